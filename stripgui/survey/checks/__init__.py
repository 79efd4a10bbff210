"""Misclosures, and what the operator should know about an adjusted network."""
