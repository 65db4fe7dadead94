"""From a feed to a tariff, its map and its price table: time, size, and the charges beside nearest rounding's."""

import tempfile
from pathlib import Path

import pathround
from benchmarks import towns
from benchmarks.harness import measure, quick, seconds, shared, table

PRICES = {"currency": "USD", "base_fare": 2, "step_fare": "0.25"}
"""The tariff of every case."""
CASES = [
    ("bart", {"weight": "km"}, {"unit": 3}),
    ("berlin-bus", {"weight": "km"}, {"unit": 2}),
    ("nyc-subway", {"weight": "km", "transfers": True}, {"unit": 2}),
    ("nyc-subway", {"weight": "km", "transfers": True}, {"unit": 2, "mode": "weak"}),
    ("nyc-subway", {"weight": "km", "transfers": True}, {"unit": 3}),
    ("nyc-subway", {"weight": "minutes", "transfers": True, "join_stops": 0}, {"unit": 5}),
    ("grid-5000", {"weight": "km"}, {"unit": 2}),
]
"""Each is a feed, the options that it is read with, and those that it is rounded with."""


def pricing(feed, options, output):
    def price():
        tariff = pathround.fares(feed, **options, **PRICES)
        tariff.save(output)
        return str(tariff.result.mode), tariff.to_dict()

    return price


def drawing(feed, reading):
    def draw():
        zones = pathround.zone_map(pathround.read(feed, **reading))
        zones.save(Path(feed).with_suffix(".pdf"))
        return len(zones.bridges)

    return draw


def printing(feed, reading):
    def print_prices():
        pathround.price_table(feed, **reading).save(Path(feed).with_name("prices.pdf"))

    return print_prices


def run():
    cases = [CASES[0]] if quick() else CASES
    charges = ["over", "under", "nearest: over", "under", "ratio"]
    header = ["feed", "unit", "mode", "areas", "rules", *charges, "time", "map: time", "bridges", "prices: time"]
    table(header, (_row(*case) for case in cases))


def _feed(name, folder):
    """A public feed, or that of a generated town such as "grid-5000"."""
    kind, _, stops = name.rpartition("-")
    if kind not in towns.KINDS:
        return shared(f"raw/{name}-gtfs.zip")
    path = Path(folder, "town.zip")
    towns.write_feed(towns.KINDS[kind](int(stops)), path)
    return path


def _row(name, reading, rounding):
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "tariff.zip")
        priced = measure(pricing, _feed(name, folder), reading | rounding, output)
        drawn = measure(drawing, output, reading)
        printed = measure(printing, output, reading)
    mode, fares = priced.value
    ours = [fares["overcharge"], fares["undercharge"]]
    nearest = [fares["nearest"]["overcharge"], fares["nearest"]["undercharge"]]
    charges = [f"{figure:.2f}" for figure in (*ours, *nearest, max(ours) / max(nearest))]
    unit = f"{rounding['unit']} {reading['weight']}"
    times = seconds(priced.seconds), seconds(drawn.seconds)
    return name, unit, mode, fares["areas"], fares["rules"], *charges, *times, drawn.value, seconds(printed.seconds)
