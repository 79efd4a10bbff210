"""A file of points as a strip or as control."""
