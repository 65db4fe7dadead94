"""Finding roundings, and proving that no better one exists."""
