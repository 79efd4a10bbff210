"""What the panels share: the open project, background work and preferences."""
