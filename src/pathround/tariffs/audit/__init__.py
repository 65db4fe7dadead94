"""The audit of a tariff that `fares` wrote into a feed, from the files that a journey planner reads.

In the order in which data flows:

- `planner`: the tariff as a planner sees it: its routes, the areas of its stops, and the distances between those.
- `products`, `fares_v1`: where its amounts are wrong, and where its Fares v1 differ from its Fares v2.
- `faults`: those, and where its rules contradict the feed or each other.
- `fares`: `audit_fares`, which gathers the faults and finds the integers behind the tariff.
"""
