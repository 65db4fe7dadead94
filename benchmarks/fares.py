"""From a feed to a tariff, and from that to its map: time, size, and the charges beside nearest rounding's."""

import tempfile
from pathlib import Path

import pathround
from benchmarks.harness import measure, quick, seconds, shared, table

PRICES = {"currency": "USD", "base_fare": 2, "step_fare": "0.25"}
CASES = [
    ("bart", {"weight": "km"}, {"unit": 3}),
    ("berlin-bus", {"weight": "km"}, {"unit": 2}),
    ("nyc-subway", {"weight": "km", "transfers": True}, {"unit": 2}),
    ("nyc-subway", {"weight": "km", "transfers": True}, {"unit": 2, "mode": "distance"}),
    ("nyc-subway", {"weight": "minutes", "transfers": True, "join_stops": 0}, {"unit": 5}),
]


def pricing(name, options, output):
    def price():
        tariff = pathround.fares(shared(f"raw/{name}-gtfs.zip"), **options, **PRICES)
        tariff.save(output)
        return str(tariff.result.mode), tariff.to_dict()

    return price


def drawing(feed, reading):
    def draw():
        zones = pathround.zone_map(pathround.read(feed, **reading))
        zones.save(Path(feed).with_suffix(".pdf"))
        return len(zones.bridges)

    return draw


def run():
    header = ["feed", "unit", "mode", "areas", "rules", "over", "under", "nearest: over", "under", "ratio"]
    table([*header, "time", "map: time", "bridges"], _rows())


def _rows():
    for name, reading, options in CASES[:1] if quick() else CASES:
        with tempfile.TemporaryDirectory() as folder:
            output = Path(folder, "tariff.zip")
            priced, drawn = measure(pricing, name, reading | options, output), measure(drawing, output, reading)
        mode, fares = priced.value
        ours, nearest = ([own["overcharge"], own["undercharge"]] for own in (fares, fares["nearest"]))
        figures = [f"{own:.2f}" for own in (*ours, *nearest, max(ours) / max(nearest))]
        unit, times = f"{options['unit']} {reading['weight']}", (seconds(priced.seconds), seconds(drawn.seconds))
        yield name, unit, mode, fares["areas"], fares["rules"], *figures, *times, drawn.value
