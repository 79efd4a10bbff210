"""The checks that warn, and their registry."""
