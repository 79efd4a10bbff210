"""The observation equations of a network, their solution and its precision."""
