"""Lines on the Earth."""
