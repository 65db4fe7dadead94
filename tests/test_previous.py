"""`previous` against the oracle: the fewest changes and their bound; and how earlier outputs are matched."""

import random
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

import pathround
from pathround import InputError, OptionError, round_weights, scan
from pathround.audit import auditor
from pathround.solve.strategy import spending
from tests.formats.support import saved
from tests.oracle import FARE_RULES, MODES, RULES, SHAPES, Oracle, random_case
from tests.test_demand import mesh

ALL_MODES = (*MODES, "fare")
TINY = Fraction(1, 10**9)


def fewest_changes(edges, options, previous, epsilon):
    """Free ever more of the published edges, and pin the others, until a rounding exists."""
    published = [edge for edge, value in enumerate(previous) if value is not None]
    pins = options.get("fixed", {})
    for count in range(len(published) + 1):
        for freed in combinations(published, count):
            kept = {edge: previous[edge] for edge in published if edge not in freed}
            agrees = all(pins.get(edge, value) == value for edge, value in kept.items())
            if agrees and Oracle(edges, **options | {"fixed": kept | pins}).find(epsilon) is not None:
                return count
    return None


def hold_previous(seed, shape, mode, *, is_between=False):
    rng = random.Random(f"previous {seed}")
    names = rng.sample(FARE_RULES if mode == "fare" else RULES, seed % 2)
    edges, options = random_case(seed, shape, mode, names, edges=6)
    if is_between:
        options["between"] = rng.sample(sorted({vertex for edge in edges for vertex in edge[:2]}), 2)
    oracle = Oracle(edges, **options)
    previous = [rng.choice((None, value, value, value, value + 1, max(value - 1, 0), 9)) for value in oracle.nearest]
    least = oracle.least_error()
    cap = {"slack": rng.choice((None, 0, 1))} if seed % 3 else {"epsilon": rng.choice((Fraction(3, 4), 1, 2))}
    result = round_weights(edges, previous=previous, workers=1 + seed % 2, **options, **cap)
    if least is None or least >= cap.get("epsilon", least + 1):
        assert (result.status, result.changed_edges) == ("infeasible", None)
        return

    epsilon = cap.get("epsilon") or least + (Fraction(1, 2) if cap["slack"] is None else cap["slack"]) + TINY
    verdict = oracle.judge(result.weights, epsilon)
    assert (verdict.broken, result.error) == (frozenset(), verdict.error)
    assert result.lower_bound <= least
    changed = [edge for edge, old in enumerate(previous) if old not in (None, result.weights[edge])]
    assert [(change.edge, change.old) for change in result.changes] == [(edge, previous[edge]) for edge in changed]
    assert result.changed_edges == result.changed_edges_bound == fewest_changes(edges, options, previous, epsilon)


@pytest.mark.parametrize("mode", ALL_MODES)
@pytest.mark.parametrize("shape", SHAPES)
def test_the_fewest_changes_are_found_and_proven(shape, mode):
    for seed in range(3):
        hold_previous(seed, shape, mode, is_between=seed == 2)


def table(tmp_path, rows, name="old.csv", header="source,target,weight,rounded"):
    return saved(tmp_path, "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n", name)


LINE = [("a", "b", 3.4, 3), ("b", "c", 4.4, 5), ("c", "d", 2.4, 2), ("d", "e", 5, 5)]


def test_edges_are_matched_by_their_ends_in_any_order_and_direction(tmp_path):
    today = [("d", "c", 2.4), ("x", "a", 1.2), ("a", "b", 3.4), ("c", "b", 4.4)]
    result = round_weights(today, previous=table(tmp_path, LINE))
    assert result.weights == [2, 1, 3, 5]
    assert (result.changed_edges, result.added_edges, result.removed_edges) == (0, 1, 1)
    assert "None of 3 published integers changes. 1 edge is new, and 1 gone." in str(result)


def test_parallel_edges_pair_off_by_weight(tmp_path):
    old = table(tmp_path, [("a", "b", 1.4, 1), ("a", "b", 7.5, 7), ("a", "b", 9.5, 10)])
    result = round_weights([("b", "a", 9.5), ("a", "b", 1.4)], previous=old)
    assert (result.weights, result.removed_edges) == ([10, 1], 1)


@pytest.mark.parametrize("mode", ALL_MODES)
def test_a_split_link_keeps_its_sum(tmp_path, mode):
    today = [("a", "b", 3.4), ("b", "new", 2.2), ("c", "new", 2.2), ("c", "d", 2.4), ("d", "e", 5)]
    result = round_weights(today, previous=table(tmp_path, LINE), mode=mode)
    assert (result.weights[1] + result.weights[2], result.changed_edges) == (5, 0)
    assert (result.split_links, result.split_links_kept) == (1, 1)


def test_a_split_link_gives_its_sum_up_where_the_rules_forbid_it(tmp_path):
    old = table(tmp_path, [("a", "b", 1.2, 1), ("b", "c", 3, 3)])
    result = round_weights([("a", "new", 0.6), ("new", "b", 0.6), ("b", "c", 3)], previous=old, min_weight=1)
    assert (result.weights, result.split_links_kept) == ([1, 1, 3], 0)


@pytest.mark.usefixtures("counted_time")
@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet", "graphml", "gml", "gr", "mtx", "tsv.gz"])
def test_an_unchanged_network_gives_back_the_same_integers(tmp_path, suffix):
    edges = [(str(tail).replace(",", ""), str(head).replace(",", ""), weight) for tail, head, weight in mesh(5)]
    first = round_weights(edges, mode="distance", epsilon=1.6, workers=1)
    pathround.write(first.dataset, first.weights, tmp_path / f"old.{suffix}")
    options = {"slack": 1} if suffix == "mtx" else {}  # A matrix does not record the weights.
    again = round_weights(edges, mode="distance", previous=tmp_path / f"old.{suffix}", seed=5, time_limit=1, **options)
    assert (again.weights, again.changed_edges, again.changed_edges_bound) == (first.weights, 0, 0)


def test_a_slack_that_is_given_holds_even_for_an_unchanged_network(tmp_path):
    rows = [(vertex, vertex + 1, 1.4, 1) for vertex in range(5)] + [(0, 2, 5.2, 5)]
    edges = [row[:3] for row in rows]
    assert round_weights(edges, previous=table(tmp_path, rows)).weights == [1] * 5 + [5]
    assert round_weights(edges, previous=table(tmp_path, rows), slack=0.5).error <= Fraction(13, 10)


def test_a_column_a_mapping_and_a_result(tmp_path):
    data = pathround.read(
        table(tmp_path, [("a", "b", 3.4, 4), ("b", "c", 4.4, "")], header="source,target,km,old"), weight="km"
    )
    assert round_weights(data, previous="old").weights == [4, 4]
    assert round_weights(data, previous={0: 4}).weights == [4, 4]
    assert round_weights(data, previous=np.array([4, np.nan])).weights == [4, 4]
    assert round_weights([("b", "a", 3.4)], previous=round_weights(data, previous="old")).weights == [4]


@pytest.mark.usefixtures("counted_time")
@pytest.mark.parametrize("mode", ["weak", "distance", "fare"])
def test_a_few_longer_links_change_far_fewer_integers_than_a_fresh_run(mode):
    edges = mesh(12)
    options = {"mode": mode, "time_limit": 1, "workers": 1}
    first = round_weights(edges, **options)
    today = [(tail, head, weight + Fraction(edge % 90 == 7)) for edge, (tail, head, weight) in enumerate(edges)]
    fresh = round_weights(today, seed=1, **options)
    again = round_weights(today, previous=first, **options)
    assert 3 * again.changed_edges <= sum(old != new for old, new in zip(first.weights, fresh.weights, strict=True))
    assert again.changed_edges_bound <= again.changed_edges


@pytest.mark.usefixtures("counted_time")
def leave_no_time_for_a_search(monkeypatch):
    monkeypatch.setattr(auditor, "_HUB_LABEL_SIZE", 0)
    monkeypatch.setattr(spending, "_MENDED_SHARE", 2)
    monkeypatch.setattr(spending.Spending, "_has_time_for", lambda *_: False)


def test_without_time_for_a_search_only_the_touched_edges_move(monkeypatch):
    edges = mesh(14, low=300, high=900)
    first = round_weights(edges, mode="distance", time_limit=1, workers=1)
    today = [(tail, head, weight + 2 * (edge % 30 == 0)) for edge, (tail, head, weight) in enumerate(edges)]
    leave_no_time_for_a_search(monkeypatch)
    again = round_weights(today, mode="distance", previous=first, workers=1)
    assert [(change.edge % 30, change.new - change.old) for change in again.changes] == [(0, 2)] * len(edges[::30])
    assert again.error == pathround.check(today, again.weights, mode="distance").error
    assert "allows no search" in again.notes[0]


def test_without_time_and_old_weights_the_integers_that_are_far_off_move(monkeypatch):
    edges = mesh(14, low=300, high=900)
    first = round_weights(edges, mode="distance", time_limit=1, workers=1)
    today = [(tail, head, weight + 9 * (edge % 30 == 0)) for edge, (tail, head, weight) in enumerate(edges)]
    leave_no_time_for_a_search(monkeypatch)
    again = round_weights(today, mode="distance", previous=first.weights, workers=1)
    assert {change.edge for change in again.changes} >= set(range(0, len(edges), 30))
    assert again.changed_edges < 2 * len(edges[::30])


def test_a_run_that_has_no_time_for_its_aims_says_so(monkeypatch):
    monkeypatch.setattr(spending.Spending, "_has_time_for", lambda *_: False)
    result = round_weights([row[:3] for row in LINE], demand="equal")
    assert result.status == "optimal"
    assert "All of it went to the largest error" in result.notes[0]


def test_the_unit_auto_and_the_mode_auto_stay_as_published(tmp_path):
    rows = [("a", "b", 30, 15), ("b", "c", 21, 11), ("a", "c", 51.5, 25), ("c", "d", 12, 6)]
    edges = [row[:3] for row in rows]
    result = round_weights(edges, unit="auto", mode="auto", max_weight=60, previous=table(tmp_path, rows))
    assert (result.unit, result.mode, result.changed_edges) == (2, "distance", 0)
    with pytest.raises(OptionError, match="at unit 2, at which the network does not fit"):
        round_weights(edges, unit="auto", max_weight=20, previous=round_weights(edges, unit=2))


def test_a_scan_uses_the_previous_integers_at_their_own_unit(tmp_path):
    edges = [row[:3] for row in LINE]
    found = scan(edges, [0.1, 1], previous=table(tmp_path, LINE))
    assert [result.changed_edges for result in found.results] == [None, 0]
    assert "of another unit" in found.results[0].notes[0]
    with pytest.raises(InputError, match=r"fit a unit of about 1, not (1/10|0\.1)"):
        scan(edges, [0.1, 0.2], previous=table(tmp_path, LINE))


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ([("p", "q", 1, 1), ("q", "r", 1, 1), ("a", "b", 3.4, 3)], {}, "old.csv: it is of another network: only 1 of"),
        (LINE, {"unit": 0.25}, "fit a unit of about 1, not 0.25"),
        (LINE, {"unit": 5}, "fit a unit of about 1, not 5"),
        ([*LINE[:3], ("d", "e", 5, 4.5)], {}, "row 5: the published integer"),
        ([*LINE[:3], ("d", "e", 5, -1)], {}, "row 5: the published integer"),
        ([*LINE[:3], ("d", "e", 5, 10**30)], {}, "row 5: the published integer is too large"),
    ],
)
def test_a_wrong_previous_file_is_refused(tmp_path, rows, options, message):
    with pytest.raises(InputError, match=message):
        round_weights([row[:3] for row in LINE], previous=table(tmp_path, rows), **options)


def test_other_wrong_previous_values(tmp_path):
    edges = [row[:3] for row in LINE]
    cases = [
        (table(tmp_path, edges, header="source,target,weight"), "no column 'rounded'"),
        ([1, 2], "2 values for 4 edges"),
        ("last_year", "neither a column of the input nor a file"),
        (7, "not int"),
        (round_weights(edges, unit=2), "made at unit 2, not 1"),
    ]
    for previous, message in cases:
        with pytest.raises(InputError, match=message):
            round_weights(edges, previous=previous)


def test_a_huge_published_integer_is_just_changed():
    assert round_weights([("a", "b", 1.25), ("b", "c", 2), ("a", "c", 9)], previous=[2**59, 2, 2**59]).weights[:2] == [
        1,
        2,
    ]
