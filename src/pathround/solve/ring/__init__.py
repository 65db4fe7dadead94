"""Optimal roundings of a single cycle. docs/trees.md explains the method."""
