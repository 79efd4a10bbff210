"""Parts that every view uses."""
