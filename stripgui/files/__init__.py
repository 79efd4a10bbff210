"""Bytes to and from values."""
