"""The recipe for link metrics, on real routers."""

import csv
import math
import subprocess
from fractions import Fraction
from itertools import permutations
from pathlib import Path

import networkx as nx
import pytest

from tests.cli.running import run
from tests.routers.lab import Lab

pytestmark = pytest.mark.routers

BACKBONE = Path(__file__).resolve().parents[2] / "examples/backbone.csv"
RECIPE = "--weight delay_ms --mode strong --min-weight 1 --max-weight 63 --unit auto"


def next_hops(links):
    graph = nx.Graph()
    graph.add_weighted_edges_from(links)
    return {
        pair: {path[1] for path in nx.all_shortest_paths(graph, *pair, "weight")} for pair in permutations(graph, 2)
    }


def test_routers_take_the_true_shortest_paths_on_these_costs_and_not_on_the_nearest(tmp_path):
    for name in ("rounded", "nearest"):
        (tmp_path / name).mkdir()
    with Lab(tmp_path / "rounded") as ours, Lab(tmp_path / "nearest") as theirs:
        report = run("round", BACKBONE, *RECIPE.split(), "-o", tmp_path / "metrics.csv", "--json").json
        rows = list(csv.DictReader((tmp_path / "metrics.csv").read_text().splitlines()))
        delays = [(row["source"], row["target"], Fraction(row["delay_ms"])) for row in rows]
        unit = Fraction(report["unit_exact"])
        # OSPF has no cost of 0.
        nearest = [(u, v, max(math.floor(delay / unit + Fraction(1, 2)), 1)) for u, v, delay in delays]
        ours.start([(row["source"], row["target"], int(row["rounded"])) for row in rows])
        theirs.start(nearest)
        on_rounded, on_nearest = ours.next_hops(), theirs.next_hops()

    true = next_hops(delays)
    assert (len(true), max(map(len, true.values()))) == (14 * 13, 2)
    assert on_rounded == true
    assert on_nearest == next_hops(nearest)  # So the difference is that of the costs, and not of a router that lags.
    assert sum(on_nearest[pair] != true[pair] for pair in true) == 30
    assert_gone(ours, theirs)


def test_a_lab_is_cleared_away_after_a_failure(tmp_path):
    lab = Lab(tmp_path)

    def fail():
        with lab:
            lab.start([("a", "b", 0)])
            lab.next_hops()

    with pytest.raises(AssertionError, match="a router has ended"):
        fail()
    assert_gone(lab)


def assert_gone(*labs):
    left = subprocess.run([labs[0].ip, "netns", "list"], check=True, capture_output=True, text=True).stdout.split()
    for lab in labs:
        assert len(lab.spaces) == len(lab.processes) > 0
        assert not set(lab.spaces.values()) & set(left)
        assert all(process.poll() is not None for process in lab.processes)
