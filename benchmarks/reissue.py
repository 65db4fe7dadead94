"""How many published integers change after a few edits: with `previous`, rounded afresh, and by an integer program."""

import random
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import pathround
from benchmarks import baselines, large, networks
from benchmarks.harness import measure, quick, seconds, table
from pathround import formats

RULES = {"unit": 1, "min_weight": 1}
EPSILON = Fraction("2.5")
EDITS = 3
"""So many sets of edits are drawn."""
SMALL = "gabriel-40"
_LONGER = Fraction("0.4")
_LEAST_SPLIT = 4
"""A new station goes on a link that is longer than this."""
_EXTENSION = (Fraction("2.45"), Fraction("3.38"))
_TOUCHED_SHARE = 0.01
_MOST_GROWTH = 0.2


def edited(name, seed):
    """The network with one link a little longer, a new station on another, and an extension by two links."""
    rng = random.Random(seed)
    edges = [(u, v, Fraction(weight)) for u, v, weight in networks.load(name)]
    longer = rng.randrange(len(edges))
    u, v, weight = edges[longer]
    edges[longer] = (u, v, weight + _LONGER)
    u, v, weight = edges.pop(rng.choice([edge for edge, (*_, length) in enumerate(edges) if length > _LEAST_SPLIT]))
    edges += [(u, "infill", weight * 2 / 5), ("infill", v, weight * 3 / 5)]
    junction, _, _ = rng.choice(edges)
    return [*edges, (junction, "next", _EXTENSION[0]), ("next", "last", _EXTENSION[1])]


def first_issue(name, mode, time_limit):
    """A case for `measure`. Its value has the integers by their ends."""
    edges = networks.load(name)

    def call():
        result = pathround.round_weights(edges, mode=mode, time_limit=time_limit, **RULES)
        return {(u, v): value for (u, v, _), value in zip(edges, result.weights, strict=True)}

    return call


def second_issue(name, seed, published, options):
    """A case for `measure`. Without `published` integers, the edited network is rounded afresh."""
    edges = edited(name, seed)
    previous = None if published is None else [published.get((u, v)) for u, v, _ in edges]

    def call():
        result = pathround.round_weights(edges, previous=previous, epsilon=EPSILON, **RULES, **options)
        return result.weights, result.changed_edges_bound

    return call


def programming(name, seed, published, time_limit):
    """A case for `measure`."""
    edges = edited(name, seed)
    previous = [published.get((u, v)) for u, v, _ in edges]
    return lambda: baselines.fewest_changes(edges, RULES["unit"], previous, EPSILON, time_limit=time_limit)


def roads(name, touched_share, options, published=None):
    """A case for `measure`, in one byte an arc. Its value also says which arcs have become longer.

    The `published` integers are written as an output, and read again as the previous file.
    """
    data = formats.load(large.opening(name)())
    previous = None
    if published is not None:
        with TemporaryDirectory() as folder:
            path = Path(folder, "published.csv")
            pathround.write(data, published.tolist(), path)
            previous = pathround.read(path, directed=data.directed)
    rng = np.random.default_rng(0)
    lengths = data.weights.numerators
    touched = rng.random(len(lengths)) < touched_share
    growth = np.ceil(lengths * rng.uniform(0, _MOST_GROWTH, len(lengths))).astype(np.int64)
    data = replace(data, weights=replace(data.weights, numerators=np.where(touched, lengths + growth, lengths)))

    def call():
        result = pathround.round_weights(data, mode="distance", previous=previous, **large.BYTE | options)
        return np.array(result.weights), touched, result.unit, result.error

    return call


def run():
    name, time_limit = (SMALL, 2) if quick() else ("belgium", 60)
    header = ["mode", "edits", "changes", "bound", "time", "afresh", "integer program", "its bound", "its time"]
    table(header, (row for mode in ("weak", "distance") for row in _edit_rows(name, mode, time_limit)))

    name, time_limit = (large.SMALL, 5) if quick() else ("new-york-directed", 60)
    header = ["run", "error", "touched arcs", "of them changed", "others changed", "time", "share of the first"]
    table(header, _road_rows(name, time_limit))


def _edit_rows(name, mode, time_limit):
    published = measure(first_issue, name, mode, time_limit, warm=(SMALL, mode, 1)).value
    options = {"mode": mode, "time_limit": time_limit}
    warm = (SMALL, 0, first_issue(SMALL, mode, 1)(), options | {"time_limit": 1})
    for seed in range(1 if quick() else EDITS):
        ours = measure(second_issue, name, seed, published, options, warm=warm)
        weights, bound = ours.value
        afresh, _ = measure(second_issue, name, seed, None, options, warm=warm).value
        edges = edited(name, seed)
        theirs = (None, None, None)
        if mode == "weak":
            taken = measure(programming, name, seed, published, time_limit)
            theirs = _changes(edges, published, taken.value.weights), taken.value.lower_bound, seconds(taken.seconds)
        figures = _changes(edges, published, weights), bound, seconds(ours.seconds), _changes(edges, published, afresh)
        yield mode, seed + 1, *figures, *theirs


def _changes(edges, published, weights):
    if weights is None:
        return None
    return sum(published.get((u, v), value) != value for (u, v, _), value in zip(edges, weights, strict=True))


def _road_rows(name, time_limit):
    warm = (large.SMALL, 0, {"time_limit": 5})
    first = measure(roads, name, 0, {"time_limit": time_limit}, warm=warm)
    published, _, unit, error = first.value
    yield "first", error, None, None, None, seconds(first.seconds), None
    for label, previous in (("again, with `previous`", published), ("again, afresh", None)):
        options = {"time_limit": time_limit, "unit": unit}
        taken = measure(roads, name, _TOUCHED_SHARE, options, previous, warm=warm)
        weights, touched, _, error = taken.value
        changed = weights != published
        counts = (int(arcs.sum()) for arcs in (touched, changed & touched, changed & ~touched))
        yield label, error, *counts, seconds(taken.seconds), taken.seconds / first.seconds
