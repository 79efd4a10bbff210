"""COLMAP models and trajectories: as strips, and carried to the ground."""
