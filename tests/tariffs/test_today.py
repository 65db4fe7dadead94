"""A new tariff against the fares that the feed has, by plain arithmetic on both feeds' files."""

import random
from decimal import Decimal
from itertools import permutations

import pytest

import pathround
from tests.shared_data import shared
from tests.tariffs.feeds import LINEAR, OlderPlanner, Planner, feed_at, feed_files, text_of

STOPS = {stop: (stop.upper(), 3 * number, 0) for number, stop in enumerate("abcde")}
LINES = {"red": [("a", 0), ("b", 4), ("c", 9)], "blue": [("c", 0), ("d", 7), ("e", 10)]}
TOWN = feed_files(STOPS, LINES)
TRIPS = list(permutations(STOPS, 2))
RIDERS = {"all": 1, "kid": 2}
ATTRIBUTES = "fare_id price currency_type payment_method transfers"


def as_v1(fares):
    header, *rows = TOWN["stops.txt"].split()
    return {
        "stops.txt": "\n".join([f"{header},zone_id", *(f"{row},{row[0]}" for row in rows)]),
        "fare_attributes.txt": text_of(ATTRIBUTES, [("".join(trip), fares[trip], "EUR", 1, "") for trip in fares]),
        "fare_rules.txt": text_of("fare_id origin_id destination_id", [("".join(trip), *trip) for trip in fares]),
    }


def as_v2(fares):
    products = [("".join(trip), fares[trip] / part, "EUR", rider) for trip in fares for rider, part in RIDERS.items()]
    return {
        "areas.txt": text_of("area_id", STOPS),
        "stop_areas.txt": text_of("area_id stop_id", zip(STOPS, STOPS, strict=True)),
        "rider_categories.txt": "rider_category_id,rider_category_name,is_default_fare_category\nall,All,1\nkid,Kid,0",
        "fare_products.txt": text_of("fare_product_id amount currency rider_category_id", products),
        "fare_leg_rules.txt": text_of("fare_product_id from_area_id to_area_id", [("".join(t), *t) for t in fares]),
    }


def assert_compared(today, old, new):
    changes = {trip: new[trip] - old[trip] for trip in old}
    assert today["compared"] == len(old)
    for sign, count, move in ((1, "dearer", "rise"), (-1, "cheaper", "fall")):
        moved = [sign * change for change in changes.values() if sign * change > 0]
        assert today[count] == len(moved) > 0
        assert today[f"mean_{move}"] == pytest.approx(float(sum(moved) / len(moved)))
        largest = today[f"largest_{move}"]
        trip = largest["source"], largest["target"]
        assert sign * changes[trip] == max(moved)
        assert (largest["old"], largest["new"]) == (float(old[trip]), float(new[trip]))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("version", "written"), [(1, as_v1), (2, as_v2)])
def test_trips_and_revenue_against_either_version(tmp_path, version, written, seed):
    rng = random.Random(seed)
    old = {trip: Decimal(rng.randrange(10, 50)) / 10 for trip in rng.sample(TRIPS, 17)}
    demand = {trip: rng.randrange(1, 500) for trip in rng.sample(TRIPS, 12)}
    feed = feed_at(tmp_path, TOWN | written(old))
    tariff = pathround.fares(feed, unit=2, demand=demand, replace_fares=True, time_limit=2, **LINEAR)
    tariff.save(tmp_path / "out.zip")
    planner = Planner(tmp_path / "out.zip")
    new = {trip: planner.ticket("red", *trip) for trip in TRIPS}

    today = tariff.to_dict()["today"]
    assert_compared(today, old, new)
    assert (today["version"], today["not_compared"], today["lost"]) == (version, 3, 0)
    riders = {trip: count for trip, count in demand.items() if trip in old}
    assert today["compared_trips"] == sum(riders.values())
    assert today["dearer_trips"] == sum(count for trip, count in riders.items() if new[trip] > old[trip])
    assert today["cheaper_trips"] == sum(count for trip, count in riders.items() if new[trip] < old[trip])
    assert today["revenue_today"] == float(sum(count * old[trip] for trip, count in riders.items()))
    assert today["revenue_change"] == float(sum(count * (new[trip] - old[trip]) for trip, count in riders.items()))
    assert all(words in str(tariff) for words in ("Largest rise: ", "Largest fall: ", "Their revenue goes from"))


@pytest.mark.parametrize(("transfers", "compared"), [("", 20), (1, 20), (0, 12)])
def test_a_flat_fare_is_compared_where_one_ticket_is_enough(tmp_path, transfers, compared):
    old = {"fare_attributes.txt": text_of(ATTRIBUTES, [("flat", "2.40", "EUR", 0, transfers)])}
    today = pathround.fares(feed_at(tmp_path, TOWN | old), unit=2, **LINEAR).to_dict()["today"]
    assert (today["compared"], today["not_compared"], today["revenue_change"]) == (compared, 20 - compared, None)


@pytest.mark.parametrize(("price", "currency", "said"), [("2.40", "USD", "is in USD"), ("free", "EUR", "'free'")])
def test_fares_that_cannot_be_compared_are_said_to_be_so(tmp_path, price, currency, said):
    old = {"fare_attributes.txt": text_of(ATTRIBUTES, [("flat", price, currency, 0, "")])}
    tariff = pathround.fares(feed_at(tmp_path, TOWN | old), unit=2, **LINEAR)
    (note,) = (note for note in tariff.notes if note.code == "today-not-compared")
    assert (tariff.to_dict()["today"], said in note) == (None, True)


def test_a_real_feed_against_its_own_fares_and_in_fares_v1(tmp_path):
    feed = shared("raw/bart-gtfs.zip")
    prices = {"currency": "USD", "base_fare": 2, "step_fare": "0.35", "surcharge": {"SFIA": 5}}
    tariff = pathround.fares(feed, weight="km", unit=3, mode="weak", fares_v1=True, replace_fares=True, **prices)
    tariff.save(tmp_path / "out.zip")
    before, after = OlderPlanner(feed), OlderPlanner(tmp_path / "out.zip")
    route = next(iter(before.agency))
    trips = list(permutations(tariff.result.dataset.names, 2))
    old = {trip: min(before.tickets([route], *trip)) for trip in trips}
    new = {trip: tariff.price(*trip) for trip in trips}
    assert all(after.tickets([route], *trip) == [new[trip]] for trip in trips)
    assert_compared(tariff.to_dict()["today"], old, new)
