"""What a cap on distances, equal weights and level tips cost, each beside the same run without that rule."""

import pathround
from benchmarks import networks
from benchmarks.harness import measure, quick, seconds, shared, table

CASES = [
    ("dated-1000", {}, {"ultrametric": True}),
    ("octile-900", {"unit": "0.1"}, {"equal": "weight"}),
    ("dated-100000", {}, {"ultrametric": True}),
    ("birds", {}, {"ultrametric": True}),
    ("birds", {"min_weight": 1}, {"ultrametric": True}),
    ("birds", {}, {"max_distance": 217}),
    ("london", {}, {"max_distance": 73}),
    ("london", {}, {"max_distance": 63}),
    ("oldenburg", {"unit": 10, "mode": "distance"}, {"max_distance": 1297}),
]


def rounding(name, options):
    network = pathround.read(shared("raw/birds.newick")) if name == "birds" else networks.load(name)

    def call():
        result = pathround.round_weights(network, **options)
        return result.error, result.lower_bound, str(result.status)

    return call


def run():
    def row(name, others, rule):
        small = "dated-50" if name.startswith(("dated", "birds")) else "octile-16"
        ours, plain = (measure(rounding, name, own, warm=(small, own)) for own in (others | rule, others))
        flags = (", ".join(f"{key}={value}" for key, value in own.items()) or None for own in (others, rule))
        return name, *flags, *ours.value, seconds(ours.seconds), plain.value[0], ours.seconds / plain.seconds

    header = ["network", "options", "rule", "error", "bound", "status", "time", "error without", "times as long"]
    table(header, (row(*case) for case in CASES[: 2 if quick() else None]))
