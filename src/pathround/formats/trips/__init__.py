"""The files that say which trips count: the vertices of `--between`, and the demand of `--demand`.

- `names` finds the vertex that the user means, by its id or by its name.
- `sheet` gives any table as plain columns of text, with its titles and totals still in place.
- `between` reads a list of vertices.
- `demand` reads trips from a long table, a mapping or a TNTP file, and `matrix` from a matrix.
"""
