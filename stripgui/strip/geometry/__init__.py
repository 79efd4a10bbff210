"""The lie of one strip: its shape and its flight axis."""
