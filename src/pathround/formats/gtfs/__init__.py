"""GTFS feeds. This package reads the files and words what is amiss in them; `transit/` holds what they mean.

In the order in which data flows:

- `feed`: the files of a zip or a folder, each as a table.
- `fields`: the values in a table's columns.
- `routes`: routes.txt and trips.txt.
- `published`: the fares that pathround wrote into a feed.
- `fares_v1`: fares in GTFS's older form, whoever wrote them.
- `stops`: stops.txt.
- `runs` and `transfers`: stop_times.txt as runs, and transfers.txt as walks.
- `lengths`: their metres, from `shape_dist_traveled`, shapes.txt and the stops' positions.
- `changes`: all changes between two stations, for `--link-stops`.
- `timetable`: the network that comes of it all.
- `doubts`: warnings about that network.
- `reading`: `read`, which takes these steps.
"""
