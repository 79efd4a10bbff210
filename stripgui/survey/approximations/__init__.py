"""Approximate coordinates, from which the iteration starts."""
