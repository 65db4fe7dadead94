"""Roundings whose integers come from a *table*: the values that are allowed, or as many levels as there may be.

A step from one value to the next is then as large as their gap, which the steps of `local` know nothing of. This
search shares that one's pool, separators and descent.

- `search` is the method, and the place to start reading.
- `design` chooses the tables of levels that it starts from.
- `walk` changes edges, and the levels themselves, until the pool is satisfied.
- `covering` has a bound on the error that holds for every table.
"""
