"""Verdicts on a rounding, the figures and paths that show them, and the constraints that it violates.

Three methods find the evidence.

- `paths` *sweeps*: it searches from each source to all vertices by PHAST. `parallel` shares the sources out.
- `hubs` finds the worst of all pairs from hub labels, where a network is too large to sweep from every source.
- `forest` audits a forest in linear time.

These modules turn it into a verdict.

- `judging` is the way in for given integers: it takes a question, and returns a judgement.
- `auditor` prepares one network for sweeps and labels, and runs them. The solver gets its constraints from it.
- `plans` chooses the steps of one audit for the budget that it has, and `verdict` takes them.
- `witnesses` reads the figures off the sweeps, and traces the paths that show them.
- `estimates` scales the counts from a sample, and says which figures are exact.
- `means` finds the figures of the typical trip, such as the mean error.
- `failures` words what is wrong.

These answer smaller questions.

- `distances` gives the exact distances from one vertex, and `extent` finds the longest shortest path.
- `shortcuts` finds the edges that are longer than another way between their ends.
- `lengths` finds the lengths that a unit must leave room for.

These notice what the user should be told, and decide nothing.

- `noise` finds lengths that differ by float noise alone, and `triangles` weights that break the triangle inequality.
- `fit` finds integers that were made for another unit, and `depths` a tree that is ultrametric.
"""
