"""Turn a public network's file, as published, into the table that the benchmarks read.

    python -m benchmarks.prepare oldenburg OL.cedge    # writes networks/oldenburg.csv under PATHROUND_DATA

Self-loops are dropped, the lightest of parallel edges is kept, and weights get at most three decimals.
"""

import argparse
import csv
from decimal import Decimal

import pathround
from benchmarks.harness import DATA
from benchmarks.networks import is_directed

_METRO = {"source": "STATION 1", "target": "STATION 2", "weight": "KILOMETERS"}
READING = {
    "boston": _METRO,
    "london": _METRO,
    "belgium": {"source": "source_name", "target": "target_name", "weight": "distance"},
    "piedmont": {"weight": "length"},
    "scheveningen-directed": {"weight": "length"},
    "liechtenstein": {"weight": "length"},
    "oldenburg": {},
    "san-joaquin": {},
}


def clean(name, path):
    """Edges `(u, v, weight)`, in the order in which their ends first appear."""
    data, lightest = pathround.read(path, **READING[name]), {}
    states = data.column("DEPRECATION") if READING[name] is _METRO else ["Active"] * len(data.tails)
    for edge, state in enumerate(states):
        ends = data.names[data.tails[edge]], data.names[data.heads[edge]]
        if state == "Active" and ends[0] != ends[1]:
            weight = Decimal(round(1000 * data.weights[edge])).scaleb(-3).normalize()
            key = ends if is_directed(name) else frozenset(ends)
            *first, least = lightest.get(key, (*ends, weight))
            lightest[key] = (*first, min(least, weight))
    return [(u, v, f"{weight:f}") for u, v, weight in lightest.values()]


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.prepare", description=__doc__.partition("\n")[0])
    parser.add_argument("name", choices=READING)
    parser.add_argument("file")
    arguments = parser.parse_args()
    try:
        edges = clean(arguments.name, arguments.file)
    except pathround.InputError as error:
        parser.error(str(error))
    path = DATA / "networks" / f"{arguments.name}.csv"
    if path.exists():
        parser.error(f"{path} exists already")
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([("source", "target", "weight"), *edges])
    print(f"Wrote {len(edges):,} edges to {path}.")


if __name__ == "__main__":
    main()
