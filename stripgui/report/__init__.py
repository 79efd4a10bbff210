"""A result as HTML or PDF."""
