"""A result on a matplotlib Figure."""
