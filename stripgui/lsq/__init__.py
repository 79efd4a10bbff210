"""Weighted least squares and its statistics."""
