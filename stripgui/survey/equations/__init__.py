"""Condition and observation equations, as they are written."""
