"""Point clouds and meshes, carried to the ground chunk by chunk."""
