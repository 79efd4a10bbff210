"""Before any method runs: which way is up, the hand of the axes, and what z measures."""
