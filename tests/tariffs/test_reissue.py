"""A tariff with a demand, and one that is issued again, against a plain planner that reads the written feeds."""

import random
from fractions import Fraction
from itertools import combinations, pairwise, permutations

import pytest

import pathround
from pathround import InputError
from tests.cli.running import run
from tests.formats.support import saved, zipped
from tests.oracle import Oracle, backtrack
from tests.tariffs.feeds import LINEAR, distances, feed_files, members, on_integers, random_town

STOPS = {name: (name.upper(), 2 * place, place % 2) for place, name in enumerate("abcdefxy")}
CALLS = [("a", 0), ("b", 1), ("c", 8), ("d", 13), ("e", 14), ("f", 23)]


def feed(folder, calls, name="feed.zip"):
    return saved(folder, zipped(feed_files(STOPS, {"red": calls})), name)


def areas_in(path):
    rows = members(path)["stop_areas.txt"].decode().split()[1:]
    return {stop: area for area, stop in (row.split(",") for row in rows)}


def price(units):
    return Fraction(3, 2) + Fraction(units) / 4


@pytest.mark.parametrize("seed", range(4))
def test_the_revenue_of_a_demand(tmp_path, seed):
    files, edges = random_town(seed)
    rng = random.Random(seed)
    true = distances(edges, directed=False)
    demand = {pair: Fraction(rng.randint(0, 90), 10) for pair in true}
    path = saved(tmp_path, zipped(files), "feed.zip")
    tariff = pathround.fares(path, unit=3, demand=demand, time_limit=2, **LINEAR)
    counts = on_integers(tariff.result)
    nearest = distances([(u, v, int(Fraction(minutes, 3) + Fraction(1, 2))) for u, v, minutes in edges], directed=False)
    trips = {(u, v): count for (u, v), count in demand.items() if u != v}
    assert tariff.revenue == sum(count * price(counts[pair]) for pair, count in trips.items())
    assert tariff.true_revenue == sum(count * price(Fraction(true[pair], 3)) for pair, count in trips.items())
    expected = sum(count * price(nearest[pair]) for pair, count in trips.items())
    assert tariff.to_dict()["nearest"]["revenue_exact"] == str(expected)


@pytest.mark.parametrize("seed", range(4))
def test_an_unchanged_feed_gets_the_same_files_again(tmp_path, seed):
    path = saved(tmp_path, zipped(random_town(seed)[0]), "feed.zip")
    options = {"unit": 4, "directed": seed == 3, **LINEAR}
    pathround.fares(path, **options).save(tmp_path / "old.zip")
    again = pathround.fares(path, previous=tmp_path / "old.zip", seed=9, **options)
    again.save(tmp_path / "new.zip")
    assert (again.changed_fares, again.result.changed_edges) == (0, 0)
    assert members(tmp_path / "new.zip") == members(tmp_path / "old.zip")
    assert run("diff", tmp_path / "old.zip", tmp_path / "new.zip").code == 0


@pytest.mark.parametrize("as_file", [False, True])
def test_areas_that_stay_the_same_keep_their_ids(tmp_path, as_file):
    first = pathround.fares(feed(tmp_path, CALLS), unit=4, **LINEAR)
    first.save(tmp_path / "old.zip")
    longer = [("x", 0), *((stop, minute + 9) for stop, minute in CALLS)]
    previous = tmp_path / "old.zip" if as_file else first
    again = pathround.fares(feed(tmp_path, longer, "longer.zip"), unit=4, previous=previous, **LINEAR)
    again.save(tmp_path / "new.zip")
    old, new = areas_in(tmp_path / "old.zip"), areas_in(tmp_path / "new.zip")
    assert new == old | {"x": f"zone_{len(set(old.values())) + 1}"}
    assert again.changed_fares == 0
    assert pathround.check(pathround.read(tmp_path / "new.zip"), mode="distance").valid


@pytest.mark.parametrize("seed", range(6))
def test_the_fewest_fares_change_by_the_demand(tmp_path, seed):
    rng = random.Random(seed)
    first = pathround.fares(feed(tmp_path, CALLS), unit=2, **LINEAR)
    slower = [(stop, minute + 3 * (place > seed % 5)) for place, (stop, minute) in enumerate(CALLS)]
    pairs = list(combinations("abcdef", 2))
    demand = {pair: rng.choice((1, 1, 5, 60)) for pair in pairs}
    options = {"unit": 2, "epsilon": 1.1, "demand": demand if seed % 2 else None, **LINEAR}
    again = pathround.fares(feed(tmp_path, slower, "slower.zip"), previous=first, **options)

    old = on_integers(first.result)
    edges = [(u, v, end - start) for (u, start), (v, end) in pairwise(slower)]

    def changed(weights, counts):
        new = distances([(u, v, value) for (u, v, _), value in zip(edges, weights, strict=True)], directed=False)
        return sum(counts[pair] for pair in pairs if new[pair] != old[pair])

    counts = demand if seed % 2 else dict.fromkeys(pairs, 1)
    fewest = min(changed(weights, counts) for weights in backtrack(Oracle(edges, unit=2).rows(1.1), [0] * 5, [9] * 5))
    assert (again.changed_trips if seed % 2 else again.changed_fares) == fewest
    assert pathround.diff(first, again).changed_fares == again.changed_fares


def test_diff_compares_the_prices_of_two_feeds(tmp_path):
    path = feed(tmp_path, CALLS)
    first = pathround.fares(path, unit=4, **LINEAR)
    first.save(tmp_path / "old.zip")
    pathround.fares(path, unit=4, previous=first, **LINEAR | {"step_fare": "0.30"}).save(tmp_path / "new.zip")
    ended = run("diff", tmp_path / "old.zip", tmp_path / "new.zip", "--json", "-o", tmp_path / "list.csv")
    crossing = sum(first.price(*pair) > 1.5 for pair in permutations("abcdef", 2)) // 2
    assert (ended.code, ended.json["changed_distances"], ended.json["changed_fares"]) == (1, 0, crossing)
    count = on_integers(first.result)["a", "f"]  # Its 5.75 units may become 5 or 6 at the same error.
    old, new = {5: ("2.75", "3.00"), 6: ("3.00", "3.30")}[count]
    assert ended.json["fares"]["largest_rise"] == {"source": "a", "target": "f", "old": float(old), "new": float(new)}
    assert f"trip,A,F,{count},{count},0,{old},{new}" in (tmp_path / "list.csv").read_text()


def test_the_command_reports_the_revenue_and_the_changed_fares(tmp_path):
    prices = ["--unit", 4, "--currency", "EUR", "--base-fare", 1, "--step-fare", 1]
    path = feed(tmp_path, CALLS)
    demand = saved(tmp_path, "from,to,trips\nA,F,100\n", "demand.csv")
    first = run("fares", path, *prices, "--demand", demand, "-o", tmp_path / "old.zip")
    assert "true distances takes 675.00 EUR from 100 trips. This one takes 700.00 EUR (+3.70%)" in first.line("Revenue")
    again = run(
        "fares", tmp_path / "old.zip", *prices, "--replace-fares", "--previous", "rounded", "-o", tmp_path / "new.zip"
    )
    assert again.line("Reissue") == "Of 15 published fares, the counts move 0 to another price."
    assert areas_in(tmp_path / "new.zip") == areas_in(tmp_path / "old.zip")


def test_a_feed_of_another_unit_or_measure_or_without_fares_is_refused(tmp_path):
    path = feed(tmp_path, CALLS)
    pathround.fares(path, unit=4, **LINEAR).save(tmp_path / "old.zip")
    cases = [
        ({"unit": 5, "previous": tmp_path / "old.zip"}, "were made at unit 4, not 5"),
        ({"unit": 4, "previous": tmp_path / "old.zip", "weight": "km"}, "none that count km"),
        ({"unit": 4, "previous": path}, "no fares that pathround wrote"),
    ]
    for options, message in cases:
        with pytest.raises(InputError, match=message):
            pathround.fares(path, **options, **LINEAR)
