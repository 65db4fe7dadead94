"""Networks that are already in memory.

`kinds` tells what an object is, and reads a sequence of triples itself. It hands NetworkX graphs to `graphs`, those
of igraph and rustworkx to `indexed`, three arrays to `arrays`, NumPy's and SciPy's matrices to `matrices`, and data
frames to `tables.frames`.
"""
