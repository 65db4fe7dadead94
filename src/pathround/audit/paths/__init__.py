"""The sweep, which labels and judges all shortest paths from a few sources.

A *sweep* is a one-to-all search by PHAST on a customisable contraction hierarchy. The word is PHAST's own, for its one
linear pass over all vertices. `labels` and `hierarchy` cite both methods.

- `arcs` lists the network's edges as arcs.
- `zeros` removes the cycles of length zero, so that every shortest walk is a simple path.
- `hierarchy` builds the contraction hierarchy, and customises it for one rounding.
- `labels` searches from eight sources at once, with the SIMD values of `lanes`. `rounded` finds distances alone.
- `job` says what a sweep looks for, and names the figures that it finds.
- `conditions` holds the labels to the paper's Definition 1, and `chosen` judges the routes that the integers choose.
- `fares` judges fare mode, which asks nothing of either. `between` judges the routes between chosen vertices alone.
- `tracing` recovers a path from the labels, and `separation` turns it into a violated constraint.
- `sweep` runs these steps for each batch of sources.
"""
