"""The third stage: regions such that each line crosses as many boundaries as its integer.

A line of integer k is cut at k points. The pieces of network that stay connected are the zones, and a zone's region is
what lies nearer to it than to any other.

- `bridges` settles what happens where lines meet without a station.
- `cuts` numbers the zones along each line, and says where it passes from one to the next.
- `single_cuts` stands in for both on an overview, and `bands` parts the boundaries that it has put in one place.
- `sites` samples the lines with points that each know their zone.
- `boundaries` traces the curves between zones in the Voronoi diagram of those points, and smooths them.
- `regions` makes the map's outline, and the polygons between the curves.
- `plan` runs all of that, counts the crossings again on the finished curves, and repairs what is wrong.
- `colouring` gives neighbouring zones different colours, and `numbering` gives each zone its number.
"""
