"""What `check` and `round` do on large networks, tried on small ones that are made to count as large."""

import random
import signal
from fractions import Fraction
from pathlib import Path

import pytest

from benchmarks import networks
from pathround import check, read, round_weights
from pathround.audit.hubs import store
from pathround.runtime.memory import available_memory
from tests.audit.test_hubs import streets
from tests.cli.running import run
from tests.oracle import SHAPES, Oracle, random_case
from tests.shared_data import shared
from tests.test_oracle_audit import assert_real, some_rounding

pytestmark = pytest.mark.usefixtures("counted_time")

AT_ONCE = 1e-9
ROADS = networks.road_like(400)
COUNTS = ("changed_pairs", "worst_detour", "longest_distance")


@pytest.fixture(autouse=True)
def _all_are_large(monkeypatch, as_if_large):
    monkeypatch.setattr("pathround.audit.auditor._LARGE_SIZE", -1)
    monkeypatch.setattr("pathround.audit.auditor._HUB_LABEL_SIZE", -1)
    monkeypatch.setattr("pathround.audit.auditor._SWEEP_WORK", 10**10)


@pytest.fixture
def bounded(monkeypatch):
    """The search for the distance error is given up early."""
    build = store.build_index
    monkeypatch.setattr("pathround.audit.hubs.audit.LEAST_STEPS", 1500)
    monkeypatch.setattr(store, "build_index", lambda *given: build(*given)._replace(steps=1500))


@pytest.fixture
def interrupting():
    """Makes a progress callback that presses Ctrl-C once a condition holds."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda condition: lambda now: condition(now) and signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, previous)


@pytest.mark.parametrize("directed", [False, True])
def test_with_no_time_a_cap_in_fare_mode_is_judged_on_the_distances(directed):
    for seed in range(4):
        edges = streets(seed, directed)
        rng = random.Random(seed)
        rounded = [rng.choice((0, 0, 1, 3)) if weight else 0 for *_, weight in edges]
        options = {"mode": "fare", "directed": directed, "time_limit": AT_ONCE}
        longest = check(edges, rounded, mode="distance", directed=directed).longest_distance
        kept = check(edges, rounded, max_distance=longest, **options)
        broken = check(edges, rounded, max_distance=longest - 1, **options)
        assert (kept.valid, kept.proven, kept.sampled, broken.valid) == (True, True, 1, False)
        assert f"is {longest} on the integers" in broken.failures[0]


@pytest.mark.parametrize("mode", ["oblivious", "distance", "fare"])
@pytest.mark.parametrize("directed", [False, True])
def test_with_no_time_the_verdict_and_the_error_are_exact_and_the_rest_is_marked(mode, directed):
    for seed in range(8):
        edges = streets(seed, directed)
        weights = [weight for *_, weight in edges]
        rounded, options = some_rounding(random.Random(seed), weights), {"mode": mode, "directed": directed}
        whole = check(edges, rounded, **options)
        assert (whole.estimated, whole.sampled, whole.proven) == ((), None, True)
        epsilon = whole.error + Fraction(seed % 2, 1000) or None
        quick = check(edges, rounded, time_limit=AT_ONCE, epsilon=epsilon, **options)
        assert (quick.error, quick.error_is_exact, quick.proven) == (whole.error, True, True)
        assert quick.valid == (epsilon != whole.error)
        assert {*COUNTS, *["distance_error"] * (mode == "oblivious")} == set(quick.estimated) - {"pairs"}
        for name in {"pairs", "distance_error"} - set(quick.estimated):
            assert getattr(quick, name) == getattr(whole, name)
        with_all_detours = check(edges, rounded, directed=directed) if mode == "fare" else whole
        for name in ("distance_error", "worst_detour", "longest_distance"):
            assert getattr(quick, name) <= getattr(with_all_detours, name)
        assert whole.worst_detour == with_all_detours.worst_detour or not whole.detour_is_exact
        if whole.worst_path:
            assert_real(quick.worst_path, edges, weights, rounded, directed)
            assert abs(quick.worst_path.error) == abs(whole.worst_path.error)


def test_one_witness_settles_that_routes_changed():
    quick = check(ROADS, baseline="nearest", unit=20, time_limit=AT_ONCE)
    assert (quick.valid, quick.proven) == (False, True)
    assert quick.failures[0].startswith("about ")
    assert quick.changed_route.new.rounded < quick.changed_route.old.rounded
    assert "estimated from 1 source" in str(quick)


@pytest.mark.parametrize("options", ["", "--mode strong", "--mode oblivious --max-detour 9"])
def test_a_pass_that_was_not_completed_is_not_proven(tmp_path, options):
    path = Path(tmp_path, "doubled.csv")
    lines = (f"{u},{v},{Fraction(weight) * 1000},{Fraction(weight) * 2000}\n" for u, v, weight in ROADS)
    path.write_text(f"source,target,weight,rounded\n{''.join(lines)}")
    assert run("check", path, *options.split()).code == 0
    ended = run("check", path, *options.split(), "--time-limit", AT_ONCE, "--json")
    assert (ended.code, ended.json["valid"], ended.json["proven"]) == (3, True, False)
    assert set(COUNTS) <= set(ended.json["estimated"]) <= set(ended.json)


def test_the_estimate_of_changed_pairs_is_near_the_count():
    whole = check(ROADS, baseline="nearest", unit=20)
    estimates = [check(ROADS, baseline="nearest", unit=20, time_limit=AT_ONCE, seed=seed) for seed in range(100)]
    assert sum(one.changed_pairs for one in estimates) / 100 == pytest.approx(whole.changed_pairs, rel=0.2)


def test_the_verdict_is_told_ahead_and_ctrl_c_keeps_it(interrupting):
    whole, told = check(ROADS, baseline="nearest", unit=20), []

    def has_the_error(now):
        told.append(now.finding or "")
        return told[-1].startswith("Error")

    with pytest.raises(KeyboardInterrupt) as stop:
        check(ROADS, baseline="nearest", unit=20, progress=interrupting(has_the_error))
    assert next(filter(None, told)).startswith("Verdict   invalid")
    audit = stop.value.audit
    assert (audit.valid, audit.error, audit.error_is_exact) == (False, whole.error, True)
    assert "changed_pairs" in audit.estimated
    assert "Interrupted" in audit.notes[-1]


def test_ctrl_c_before_the_labels_leaves_an_error_that_is_marked(interrupting):
    with pytest.raises(KeyboardInterrupt) as stop:
        check(ROADS, baseline="nearest", mode="oblivious", progress=interrupting(lambda now: now.stage == "labelling"))
    audit = stop.value.audit
    assert (audit.proven, audit.error_is_exact, audit.estimated[0]) == (False, False, "error")
    assert "At least" in str(audit)


def test_each_stage_says_how_long_it_may_take():
    states = []
    round_weights(ROADS, unit=5, mode="distance", time_limit=1, workers=1, progress=states.append)
    timed = {state.stage for state in states if state.remaining is not None}
    assert timed >= {"preparing", "auditing", "labelling", "measuring", "searching"}


@pytest.mark.parametrize("memory", [0, 90_000, 300_000])
def test_labels_beyond_the_memory_budget_give_way_to_the_sweep(monkeypatch, memory):
    whole = check(ROADS, baseline="nearest", unit=5, mode="distance")
    monkeypatch.setattr(store, "available_memory", lambda: memory)
    audit = check(ROADS, baseline="nearest", unit=5, mode="distance")
    result = round_weights(ROADS, unit=5, mode="distance", time_limit=1, workers=1)
    assert (audit.error, audit.estimated) == (whole.error, ())
    assert result.error == check(ROADS, result.weights, unit=5, mode="distance").error < whole.error
    assert ["memory budget" in note for note in (*audit.notes, *result.notes)] == [True, True]


def test_a_container_limits_the_memory(tmp_path, monkeypatch):
    (tmp_path / "max").write_text("5000\n")
    (tmp_path / "stat").write_text("anon 1200\nfile 3000\n")
    monkeypatch.setattr("pathround.runtime.memory._CGROUP_FILES", [(tmp_path / "max", tmp_path / "stat", "anon")])
    assert available_memory() == 3800
    (tmp_path / "max").write_text("max\n")
    assert available_memory() > 5000


@pytest.mark.usefixtures("bounded")
def test_an_upper_bound_is_called_one():
    seen = set()
    for unit in (3, 7, 11, 20):
        whole = check(ROADS, baseline="floor", unit=unit, mode="distance")
        quick = check(ROADS, baseline="floor", unit=unit, mode="distance", time_limit=AT_ONCE)
        assert quick.error >= whole.error
        assert quick.error == whole.error or not quick.error_is_exact
        assert ("proven upper bound" in str(quick)) != quick.distance_error_is_exact
        above = whole.error + Fraction(1, 10**6)
        assert check(ROADS, baseline="floor", unit=unit, mode="distance", time_limit=AT_ONCE, epsilon=above).valid
        seen.add(quick.error_is_exact)
    assert False in seen
    result = round_weights(ROADS, unit=20, mode="distance", time_limit=1, workers=1)
    true = check(ROADS, result.weights, unit=20, mode="distance").error
    assert result.error == true if result.error_is_exact else result.error >= true and result.status == "feasible"


@pytest.mark.parametrize("mode", ["oblivious", "distance"])
@pytest.mark.parametrize("rules", [(), ("min_weight", "max_weight"), ("fixed", "keep_total"), ("symmetric",)], ids=str)
def test_a_search_on_labels_reaches_the_least_error(mode, rules):
    for seed in range(10):
        edges, options = random_case(seed, "directed" if "symmetric" in rules else SHAPES[2 + seed % 2], mode, rules)
        oracle, result = Oracle(edges, **options), round_weights(edges, workers=1, **options)
        assert result.error == oracle.least_error()
        if result.weights is not None:
            verdict = oracle.judge(result.weights)
            assert (verdict.valid, verdict.error) == (True, result.error)


@pytest.mark.parametrize("mode", ["oblivious", "distance", "auto"])
@pytest.mark.parametrize("directed", [False, True])
def test_a_rounding_from_labels_passes_the_sweep_and_beats_nearest(mode, directed):
    edges = [*ROADS, *[(v, u, weight) for u, v, weight in ROADS if directed], (0, "twin", 0), ("twin", 7, "88.8")]
    rules = {"min_weight": 1, "max_weight": 255, "symmetric": directed, "directed": directed}
    result = round_weights(edges, unit="auto", mode=mode, time_limit=1.5, workers=1, **rules)
    audit = check(edges, result.weights, unit=result.unit, mode=result.mode, **rules)
    assert (audit.valid, audit.error) == (True, result.error)
    assert result.error < 0.7 * result.nearest.error
    assert (
        result.nearest.error
        == check(edges, baseline="nearest", unit=result.unit, mode=result.mode, directed=directed).error
    )
    assert "changed_pairs" in result.to_dict()["nearest"]["estimated"]
    assert mode != "auto" or "takes all pairs" in result.mode_reason


def test_routes_that_cannot_be_verified_in_time_are_announced_and_distance_mode_is_measured():
    result = round_weights(networks.road_like(2000), unit=40, time_limit=1, workers=1)
    assert result.status == "unknown"
    assert any("cannot cover one audit" in note for note in result.notes)
    assert result.shortfall.distance_mode_error < result.nearest.error


def test_errors_below_a_unit_together_prove_the_routes():
    result = round_weights(ROADS, unit="0.001")
    assert (result.status, result.error, result.audit.proven) == ("optimal", 0, True)
    assert result.audit.sampled is not None


def test_bremen_is_audited_as_found():
    audit = check(read(shared("large/bremen_time.gr.gz")), baseline="nearest", unit=1000, time_limit=AT_ONCE)
    assert (audit.vertices, audit.edges, audit.error) == (40_461, 86_475, Fraction("18.069"))


@pytest.mark.parametrize("directed", [False, True])
def test_the_labels_hold_every_tied_path_to_a_cap(directed):
    for seed in range(12):
        edges, options = random_case(seed, "directed" if directed else "network", "oblivious", edges=10)
        oracle = Oracle(edges, **options)
        rounded = some_rounding(random.Random(seed), oracle.weights)
        most = max(sum(rounded[edge] for edge in path) for path in oracle.lengths)
        for cap in {most, max(most - 1, 0), 0}:
            audit = check(edges, rounded, max_distance=cap, time_limit=AT_ONCE, **options)
            assert (audit.proven, audit.valid) == (True, cap == most)
            assert all(f"is rounded to {most:,}, above" in failure for failure in audit.failures)


@pytest.mark.parametrize("mode", ["oblivious", "distance"])
@pytest.mark.parametrize("cut", [1, 20])
def test_a_search_on_labels_keeps_a_cap(mode, cut, monkeypatch):
    cap = check(ROADS, baseline="nearest", unit="0.01").longest_distance // 500 - cut
    result = round_weights(ROADS, unit=5, mode=mode, max_distance=cap, epsilon=cut + 4, workers=1)
    monkeypatch.undo()
    swept = check(ROADS, result.weights, **result.rules)
    assert (swept.valid, swept.error) == (True, result.error)
