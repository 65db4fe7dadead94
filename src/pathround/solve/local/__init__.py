"""Local search, which finds roundings and proves nothing.

The constraints on paths and routes are far too many to list. So a search repairs those that it has met so far, asks a
separator for violated ones when all are repaired, and lowers its aim when there are none.

- `loop` is that loop, and the place to start reading. `search` fills it in.
- `aims` chooses the error to aim at, and `patience` says when to give an aim up. On a large network, `glide` does.
- `ideals` has the fractional values that the integers are kept near.
- `starts` finds the values to start from. On hub labels `descent` does, by `vertex_moves` on `path_sums`.
- `separators` finds violated constraints, and has roundings verified.
- `pool` decides which constraints to keep, and `rows` stores them for the kernels.
- `moves` lists the ways to change the values, and `walk` takes them until the pool is satisfied.
- `polish` tidies the best rounding after the search, without raising its error.
"""
