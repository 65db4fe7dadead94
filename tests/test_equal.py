"""Edges that must get one integer, and clashes by parity. The oracle's tests draw the rule too."""

import random
from fractions import Fraction
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from benchmarks import networks
from pathround import InputError, check, read, round_weights
from pathround.model.errors import LimitError
from pathround.model.network import MAX_ROUNDED_TICKS
from pathround.model.tolerance import ANY_ERROR
from pathround.runtime.budget import Budget
from tests.cli.running import run
from tests.oracle import Oracle
from tests.solve.support import problem_of

pytestmark = pytest.mark.usefixtures("as_if_large")

LINE = [(vertex, vertex + 1, 1.4) for vertex in range(4)]
TIED = [("s", "a", 1.5), ("a", "t", 1.5), ("s", "b", 1), ("b", "c", 1), ("c", "t", 1)]
ODD = {"equal": ["x", "x", "y", "y", None], "fixed": {4: 1}}
"""The two routes of `TIED` must stay tied, so 2x = 2y + 1."""


@pytest.mark.parametrize("column", ["km", "KM", "3", "weight"])
def test_the_weight_column_is_compared_as_numbers(column, tmp_path):
    (path := tmp_path / "line.csv").write_text("from,to,km\na,b,1.4\nb,c,1.40\nc,d,14e-1\nd,e,1.4000000000000001\n")
    ended = run("round", path, "--equal", column, "-o", "-")
    assert [line.split(",")[-1] for line in ended.out.splitlines()] == ["rounded", *"1111"]
    assert run("round", path, "--json").json["error"] < 1


@pytest.mark.parametrize("flag", ["--equal", "--keep-total"])
@pytest.mark.parametrize(("other", "how"), [("Trunk", "letter case"), ("trunk.", "spaces or punctuation")])
def test_groups_that_look_alike_stay_apart_with_a_note(flag, other, how, tmp_path):
    (path := tmp_path / "line.csv").write_text(f"from,to,weight,part,rounded\na,b,1,trunk,1\nb,c,2,{other},2\n")
    note = f"'trunk' and '{other}' differ only in {how}; they are different groups for {flag}."
    for command in (["round"], ["round", "--unit", "auto", "--max-weight", "2"], ["check"], ["scan", "--units", "1"]):
        ended = run(*command, path, flag, "part")
        assert (ended.code, (ended.out + ended.err).count(note)) == (0, 1), command
    assert run("round", path, flag, "part", "--json").json["error"] == 0
    path.write_text(path.read_text().replace(f"{other},2", "branch,2"))
    assert not any("differ only" in note for note in run("round", path, flag, "part", "--json").json["notes"])


def test_any_other_column_is_compared_as_text(tmp_path):
    (path := tmp_path / "line.csv").write_text(
        "from,to,km,part,rounded\na,b,1,1.1,1\nb,c,2,1.10,2\nc,d,3,,3\nd,e,4,,4\n"
    )
    assert run("check", path, "--weight", "km", "--equal", "part").code == 0
    path.write_text(path.read_text().replace("1.10", "1.1"))
    (failure,) = run("check", path, "--weight", "km", "--equal", "part", "--json").json["failures"]
    assert failure == "row 3 is rounded to 2, but must equal row 2, which is 1, as both have the value '1.1'"
    missing = run("round", path, "--weight", "km", "--equal", "line")
    assert (missing.code, "there is no column" in missing.err) == (2, True)


def test_a_column_named_weight_that_is_not_the_weight_is_a_column(tmp_path):
    (path := tmp_path / "line.csv").write_text("from,to,km,weight\na,b,1.4,\nb,c,1.4,\nc,d,1.4,\n")
    assert round_weights(read(path, weight="km"), equal="weight").weights == [1, 2, 1]


def test_the_weights_can_be_named_in_every_kind_of_input(tmp_path):
    graph = nx.Graph()
    graph.add_weighted_edges_from(LINE, "length")
    (tree := tmp_path / "line.nwk").write_text("((((a:1.4):1.4):1.4):1.4);")
    matrix = np.ma.masked_equal(1.4 * (np.eye(5, k=1) + np.eye(5, k=-1)), 0)
    frame = pd.DataFrame(LINE, columns=["u", "v", "km"])
    for network, name in (
        (LINE, "weight"),
        (graph, "length"),
        (frame, "km"),
        (matrix, "weight"),
        (read(tree), "weight"),
    ):
        result = round_weights(network, equal=name, workers=1)
        assert result.weights == [1] * 4
        assert not check(result.dataset, [1, 2, 1, 1], **result.rules).valid
    with pytest.raises(InputError, match="none named 'line'"):
        round_weights(LINE, equal="line")


@pytest.mark.parametrize(("mode", "steps"), [("weak", {1}), ("strong", {2, 3})])
def test_straight_and_diagonal_steps_on_a_grid(mode, steps):
    result = round_weights(networks.octile(144), equal="weight", mode=mode, workers=1)
    straight, diagonal = min(steps), max(steps)
    assert (result.status, set(result.weights)) == ("optimal", steps)
    assert result.error == pytest.approx(11 * max(abs(straight - 1), abs(diagonal - 2**0.5)))


def test_edges_that_are_far_apart_meet_halfway():
    result = round_weights([("a", "b", 10), ("c", "d", 1_000_011)], equal=["x", "x"], workers=1)
    assert (result.status, result.error) == ("optimal", 500_001)


def test_a_search_that_runs_out_of_bits_is_no_error_of_the_input():
    # Diagonals of sixteen digits leave the grid little room, and a search may stretch its values beyond that.
    problem = problem_of(networks.octile(16), equal="weight")
    room = MAX_ROUNDED_TICKS // problem.network.unit_ticks
    fitting = np.full(problem.network.edges, room // problem.network.edges)
    assert not problem.examine(fitting, ANY_ERROR, Budget()).hints

    finding = problem.examine(fitting + 1, ANY_ERROR, Budget())
    assert finding.weights is None
    assert not finding.violated  # A proof could rest on those, and this is no reason why a rounding cannot exist.
    assert finding.hints.met_by(fitting).tolist() == [True]
    assert finding.hints.met_by(fitting + 1).tolist() == [False]


def test_ties_that_force_more_bits_than_there_are_do_make_an_error():
    problem = problem_of(LINE, equal=["x"] * 4, fixed={0: 2 * 10**17})
    least_values, _ = problem.domains(ANY_ERROR)
    with pytest.raises(LimitError, match="the rules force integers too large"):
        problem.examine(least_values, ANY_ERROR, Budget())


@pytest.mark.parametrize(
    "more",
    [{}, {"mode": "strong"}, {"max_weight": 10**9}, {"max_distance": 2**31}, {"unit": "auto", "max_weight": 255}],
)
def test_a_clash_by_parity_is_proven_and_explained(more):
    result = round_weights(TIED, explain=True, workers=1, **ODD, **more)
    assert (result.status, result.lower_bound) == ("infeasible", None)
    kinds = sorted(reason.kind for reason in result.explanation.reasons)
    assert (kinds, result.explanation.minimal) == (["equal", "equal", "fixed", "route", "route"], True)
    assert round_weights(TIED, workers=1, **ODD | {"fixed": {4: 2}}, **more).weights is not None


@pytest.mark.parametrize("count", [100, 6000])
def test_many_pairs_cannot_add_up_to_an_odd_total(count):
    star = [("hub", leaf, 10 + Fraction(1, count)) for leaf in range(count)]
    result = round_weights(star, equal=[edge // 2 for edge in range(count)], keep_total=["all"] * count, workers=1)
    assert result.status == "infeasible"


def test_a_strip_without_integers_is_found_where_no_row_is_an_equation():
    # The middle one of three parallel ways lies strictly between 4x and 4x + 2, and is 2y.
    ways = [[3] * 4, ["6.1"] * 2, [3] * 4 + ["0.4"]]
    edges = [(*ends, weight) for at, way in enumerate(ways) for ends, weight in zip(_hops(at, way), way, strict=True)]
    # Each needs a pair of ends of its own to be compared with the next.
    edges += [(f"{u}'", f"{v}'", weight) for u, v, weight in edges[4:]]
    groups = [*"xxxxyyxxxx", None, *"yyxxxx", None]
    options = {"mode": "strong", "directed": True, "equal": groups, "workers": 1}
    assert round_weights(edges, fixed={10: 2, 17: 2}, **options).status == "infeasible"
    assert round_weights(edges, fixed={10: 3, 17: 3}, **options).status == "optimal"


def _hops(name, way):
    return pairwise(["s", *(f"{name}.{hop}" for hop in range(len(way) - 1)), "t"])


def test_routes_that_are_made_of_multiples_always_end_with_a_proof():
    statuses = []
    for seed in range(40):
        rng, edges, groups, pins = random.Random(seed), [], [], {}
        for name in range(rng.randint(2, 3)):
            way = [rng.choice("abc")] * rng.choice((2, 2, 3, 4)) + [None] * rng.randint(0, 1)
            pins |= {len(edges) + hop: rng.randint(0, 3) for hop, group in enumerate(way) if group is None}
            edges += [(*ends, Fraction(12, len(way))) for ends in _hops(name, way)]
            groups += way
        options = {"equal": groups, "fixed": pins, "directed": True, "mode": ("weak", "strong")[seed % 2]}
        result, oracle = round_weights(edges, workers=1, **options), Oracle(edges, max_weight=40, **options)
        assert result.error == oracle.least_error(), seed
        statuses.append(str(result.status))
    assert set(statuses) == {"optimal", "infeasible"}
