"""The inputs and the operator's decisions, as one immutable value."""
