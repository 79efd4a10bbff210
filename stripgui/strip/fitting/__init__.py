"""The interface of a solution, and least squares for a strip and for a block."""
