import math
import random
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate, product

import pytest

import pathround
from pathround import InputError, LimitError, OptionError
from tests.formats.support import saved
from tests.shared_data import shared
from tests.tariffs.feeds import (
    LINEAR,
    Planner,
    distances,
    feed_at,
    feed_files,
    members,
    new_notices,
    on_integers,
    random_town,
)

ODD = '=1+1, "Odd" </b>'
STOPS = {"a": (ODD, 0, 0), "b": ("Birch", 3, 0), "b2": ("Birch", 3, 0.05), "c": ("Cedar", 3, 4)}
STOPS |= {"d": ("Dale", 3.1, 4), "e": ("Elm", 7, 4)}
LINES = {"red": [("a", 0), ("b", 4)], "blue": [("b2", 0), ("c", 6)], "bus": [("d", 0), ("e", 8)]}
TOWN = feed_files(STOPS, LINES, [("c", "d", 2)])


def published(folder, files=TOWN, **options):
    tariff = pathround.fares(feed_at(folder, files), **{"unit": 2, "link_stops": 0, **LINEAR, **options})
    tariff.save(folder / "out.zip")
    return tariff, Planner(folder / "out.zip")


@pytest.mark.parametrize("seed", range(24))
def test_every_trip_and_every_figure_against_plain_arithmetic(tmp_path, seed):
    rng = random.Random(seed)
    directed = seed % 3 == 0
    files, edges = random_town(seed)
    cents = list(accumulate(rng.choice([0, 10, 30, 150]) for _ in range(rng.randrange(3, 15))))
    counts = [*range(len(cents) - 1), f"{len(cents) - 1}+"]
    prices = {str(count): Fraction(amount, 100) for count, amount in zip(counts, cents, strict=True)}
    options = {"prices": prices, "base_fare": None, "step_fare": None, "mode": ("weak", "distance")[seed % 2]}
    tariff, planner = published(tmp_path, files, unit=5, directed=directed, **options)

    def price(units):
        low, high = (Fraction(cents[min(k, len(cents) - 1)], 100) for k in (math.floor(units), math.ceil(units)))
        return low + (high - low) * (units % 1)

    true = distances([(u, v, Fraction(w, 5)) for u, v, w in edges], directed)
    ours = on_integers(tariff.result)
    nearest = distances([(u, v, (2 * w + 5) // 10) for u, v, w in edges], directed)
    stops = {stop for stop, _ in true}
    for trip in product(stops, stops):
        due = price(ours[trip]) if trip in true else None
        assert planner.ticket("p" if "p" in planner.network else "q", *trip) == tariff.price(*trip) == due

    figures = tariff.to_dict()
    for counts, charges in ((ours, figures), (nearest, figures["nearest"])):
        excess = {trip: price(counts[trip]) - price(true[trip]) for trip in true}
        for key, sign in (("overcharge", 1), ("undercharge", -1)):
            most = max(sign * amount for amount in excess.values())
            assert Fraction(charges[f"{key}_exact"]) == most
            assert sign * excess[tuple(charges[f"{key}_trip"])] == most if most else charges[f"{key}_trip"] is None
    assert (tariff.overcharge, tariff.undercharge) == tuple(
        Fraction(figures[f"{k}charge_exact"]) for k in ("over", "under")
    )

    savings = {
        (planner.area[start], planner.area[end]): max(
            price(ours[start, end]) - price(ours[start, halt]) - price(ours[halt, end])
            for halt in stops
            if (start, halt) in ours and (halt, end) in ours
        )
        for start, end in ours
    }
    assert figures["cheaper_when_split"] == sum(saving > 0 for saving in savings.values())
    assert Fraction(figures["split_saving_exact"]) == max(0, *savings.values())
    assert ("The price list makes" in str(tariff)) == (max(savings.values()) > 0)
    assert not new_notices(tmp_path / "feed.zip", tmp_path / "out.zip")


def test_a_list_that_rewards_two_tickets_is_named_with_a_trip(tmp_path):
    prices = {0: 1, 1: 1, 2: 1, 3: 1, "4+": 5}
    tariff, _ = published(tmp_path, prices=prices, base_fare=None, step_fare=None)
    assert f"cheaper on two tickets, by up to 3.00 EUR: {ODD} to Cedar, split at Birch." in str(tariff)


def test_a_journey_with_changes_is_one_ticket(tmp_path):
    legs = ("red", "a", "b"), ("blue", "b2", "c"), ("bus", "d", "e")
    tariff, planner = published(tmp_path, transfers=True, count_walks=True)
    assert planner.journey(*legs) == tariff.price("a", "e") == Decimal("4.00")
    assert planner.journey(*((route, end, start) for route, start, end in reversed(legs))) == Decimal("4.00")
    assert not new_notices(tmp_path / "feed.zip", tmp_path / "out.zip")

    tariff, planner = published(tmp_path)
    assert (tariff.price("a", "e"), planner.journey(*legs)) == (None, Decimal("2.75") + Decimal("2.50"))
    assert "walks between 1 pair of stations" in tariff.notes[-1]
    tariff, planner = published(tmp_path, join_stops=0)
    assert (tariff.price("a", "c"), planner.journey(*legs[:2])) == (None, Decimal("2.00") + Decimal("2.25"))
    with pytest.raises(InputError, match="'z' is not the stop_id"):
        tariff.price("a", "z")


@pytest.mark.parametrize("kind", ["zip", "folder in a zip", "folder"])
def test_every_other_file_stays_byte_for_byte(tmp_path, kind):
    files = {name: text.encode("utf-8-sig") for name, text in TOWN.items()}
    files |= {"Logo.PNG": bytes(range(256)), "fare_rules.txt": b"fare_id\r\nold\r\n", "empty.txt": b""}
    feed = feed_at(tmp_path, {f"town/{name}" if " " in kind else name: contents for name, contents in files.items()})
    if kind == "folder":
        feed = tmp_path / "town"
        feed.mkdir()
        for name, contents in files.items():
            saved(feed, contents, name)
    tariff = pathround.fares(feed, **LINEAR)
    tariff.save(tmp_path / "out.zip")
    assert files.items() <= members(tmp_path / "out.zip").items()
    assert "older fares in fare_rules.txt remain" in tariff.notes[-1]
    with pytest.raises(OptionError, match="is the feed, or lies in it"):
        tariff.save(feed / "out.zip" if kind == "folder" else feed)


def test_fares_v2_are_replaced_only_on_request_and_then_whole(tmp_path):
    old = {"fare_transfer_rules.txt": "from_leg_group_id,fare_transfer_type\nold,0\n"}
    with pytest.raises(InputError, match=r"has Fares v2 already, in fare_transfer_rules.txt; --replace"):
        published(tmp_path, TOWN | old)
    tariff, planner = published(tmp_path, TOWN | old, replace_fares=True)
    assert "fare_transfer_rules.txt" not in planner.files
    assert "Replaced the Fares v2 of 3 routes" in tariff.notes[-1]
    assert published(tmp_path, TOWN | {"areas.txt": "area_id,area_name\r\n\r\n"})[1].area


@pytest.mark.parametrize(
    ("currency", "step", "amount"), [("usd", 1, "4.00"), ("JPY", 10, "22"), ("KWD", "0.125", "2.250")]
)
def test_amounts_have_the_decimals_of_their_currency(tmp_path, currency, step, amount):
    _, planner = published(tmp_path, currency=currency, base_fare=2, step_fare=step)
    assert str(planner.ticket("red", "a", "b")) == amount
    assert not new_notices(tmp_path / "feed.zip", tmp_path / "out.zip")


def test_names_stay_text(tmp_path):
    assert f"Zone 1: {ODD}" in [row["area_name"] for row in published(tmp_path)[1].rows("areas.txt")]


def test_routes_of_other_types_get_no_fare(tmp_path):
    files = feed_files(STOPS, LINES | {"bus": [("a", 0), ("b", 9)]})
    _, planner = published(tmp_path, files, route_types="subway")
    assert (planner.ticket("red", "a", "b"), planner.ticket("bus", "a", "b")) == (Decimal("2.00"), None)


@pytest.mark.parametrize(
    ("networks", "used"), [(("x", "x"), "x"), (("x", "y"), "distance_fares"), (("x", ""), "distance_fares")]
)
def test_the_priced_routes_get_one_network_in_routes_txt(tmp_path, networks, used):
    routes = "route_id,agency_id,route_short_name,route_type,network_id\nred,a,R,1,{}\nblue,a,B,1,{}\nbus,a,U,3,x\n"
    tariff, planner = published(tmp_path, feed_files(STOPS, LINES) | {"routes.txt": routes.format(*networks)})
    assert planner.journey(("red", "a", "b"), ("blue", "b2", "c")) == Decimal("2.75")
    assert set(planner.network.values()) == {used}
    assert ("3 routes moved to the network" in tariff.notes[-1]) == (used != "x")
    assert not new_notices(tmp_path / "feed.zip", tmp_path / "out.zip")


def test_the_written_feed_gives_its_integers_back(tmp_path):
    tariff, _ = published(tmp_path, weight="km", unit="2/3", transfers=True)
    again = pathround.read(tmp_path / "out.zip", transfers=True)
    assert (again.columns["weight"], again.column("rounded")) == ("median km", tariff.result.weights)
    assert pathround.check(again, unit="2/3").error == tariff.result.error
    with pytest.raises(InputError, match="no attribute 'rounded'"):
        pathround.check(pathround.read(tmp_path / "out.zip", weight="minutes"))


def test_too_many_rules_are_refused_after_the_search_if_the_estimate_was_low(tmp_path):
    with pytest.raises(LimitError, match="needs 13 rules, and may have 12"):
        published(tmp_path, unit="auto", max_weight=4, max_rules=12)
    assert not (tmp_path / "out.zip").exists()


def test_only_a_feed_will_do(tmp_path):
    with pytest.raises(InputError, match="but this is csv"):
        pathround.fares(saved(tmp_path, "a,b,1\n"), **LINEAR)
    feed = pathround.read(feed_at(tmp_path, TOWN))
    assert pathround.fares(feed, **LINEAR).price("a", "b") == Decimal("2.50")
    with pytest.raises(OptionError, match="read already, so weight"):
        pathround.fares(feed, weight="km", **LINEAR)


@pytest.mark.parametrize("name", ["bart", "berlin-bus", "nyc-subway"])
def test_real_feeds_price_every_pair_from_the_written_files(tmp_path, name):
    path = shared(f"raw/{name}-gtfs.zip")
    options = {"weight": "km", "unit": 2, "transfers": name == "nyc-subway"}
    tariff = pathround.fares(path, mode="distance", epsilon=3, **options, **LINEAR)
    tariff.save(tmp_path / "out.zip")
    assert members(path).items() <= members(tmp_path / "out.zip").items()
    assert not new_notices(path, tmp_path / "out.zip")

    planner = Planner(tmp_path / "out.zip")
    counts = on_integers(tariff.result)
    data = tariff.result.dataset
    route = next(iter(planner.network))
    calls = planner.rows("stop_times.txt")
    served = {row["stop_id"] for row in calls if (row["pickup_type"], row["drop_off_type"]) != ("1", "1")}
    station = {stop: data.names[data.vertex_of[stop]] for stop in served}
    for start, end in product(served, served):
        count = counts.get((station[start], station[end]))
        assert planner.ticket(route, start, end) == (None if count is None else Decimal(150 + 25 * count) / 100)
        assert station[start] != station[end] or planner.is_joined((route, None, start), (route, end, None))
