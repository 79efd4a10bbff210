"""The workspace for strips and blocks."""
