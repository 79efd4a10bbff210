"""Photogrammetric strip adjustment."""
