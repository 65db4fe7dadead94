"""Hub labels: all shortest paths of a road-like network, in space and time that are nearly linear.

They give the exact errors of a network that is too large to sweep from every source. A *hub* of a node is the highest
node, in a contraction hierarchy, of some shortest path from it or to it.

- `contraction` builds that hierarchy, on the shrinking graph of `remaining`.
- `labels` lists each node's hubs with their distances, from which `queries` gives the distance between any two nodes.
- `branching` finds the shortest paths that lead to and from each hub, and stores them as `branches`.
- `index` runs these three steps on the true weights, within the limits of an `effort`.
- `rounded` makes a far smaller index of some integers, from the `links` of a contraction and the `trees` of its top.
- `store` keeps both. `heap` serves the searches that build them.
- `pairs` searches the paths for the greatest sum of given arc values, with the kernel in `bounding`.
- `audit` asks it for a rounding's errors and violated constraints. Other packages start from its class `Hubs`.
"""
