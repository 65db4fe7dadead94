"""What a transit feed means. This package knows no files: `formats/gtfs/` reads them, calls it and words the warnings.

In the order in which data flows:

- `earth`: positions, and the metres between them.
- `stations`: which stops are one station.
- `runs`: a trip's calls, and its runs from one station to the next.
- `shapes`: where along a trip's course its stops lie.
- `track`: the length of each run.
- `stated`: the lengths that a feed states, and the measure that they are in.
- `links`: runs and walks, pooled into one edge for each pair of stations.
- `changes`: changes between two stations, and those of them that link a network's parts.
- `expresses`: the edges that skip stations of a line that they share.
- `complexes`: stations that short walks join, which maps and fares keep in one zone.
"""
