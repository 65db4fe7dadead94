"""What every format builds on: bytes, text, numbers and named attributes."""
