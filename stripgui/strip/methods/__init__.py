"""The methods of adjustment, their registry, and their comparison."""
