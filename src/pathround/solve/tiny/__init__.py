"""Exhaustive search for a tiny network, where setting up the general methods would take longer than the answer.

- `rows` lists every constraint on a shortest path or a route, with its edges as the bits of one integer.
- `branching` decides a bound by depth-first search with propagation, and finds the best rounding within it.
- `search` is the method, which tries one bound after another.
"""
