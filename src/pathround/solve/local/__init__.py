"""Local search, which finds roundings and proves nothing."""
