"""The first stage: what a map shows, before anything has a shape.

The input has vertices and edges. The map has nodes, each of one or more vertices, and lines, each of one or more edges.

- `size` has the limits, and says whether a map is drawn in detail or as an overview.
- `positions` says where each vertex is. If the input does not, it asks `stress`, which may ask `sparse_stress`.
- `routes` says which routes run on each edge, and in which colours.
- `areas` has the numbers that a tariff has given to its zones.
- `style` reads the user's choices for the sheet, and `wording` has every phrase that it may replace.
- `expresses` finds the edges that skip stations of another line.
- `rounding` audits the integers, and adjusts the few that could not be drawn well.
- `diagram` merges vertices into nodes and edges into lines.
- `names` chooses what is written at each node, and `landmarks` the nodes that an overview names first.
- `trips` counts the boundaries between stations, for tables, fares and charts.

`maps.brief` runs these up to the diagram, and `maps.scene` the rest.
"""
