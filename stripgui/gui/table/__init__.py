"""The one table, its model, and its sorting."""
