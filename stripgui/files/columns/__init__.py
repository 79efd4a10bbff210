"""Cells to meanings: which column holds what, and its values."""
