"""Why no rounding exists."""
