"""Whether the control is enough and well placed, and the precision that it gives."""
