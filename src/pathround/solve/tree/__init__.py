"""Optimal roundings of forests, by the paper's error range sets. docs/trees.md explains the methods."""
