"""Bands, concessions, rounding, limits and surcharges, priced again from the written files in both versions."""

import random
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Decimal
from itertools import accumulate, pairwise, product

import pytest

import pathround
from pathround import OptionError
from tests.formats.support import saved
from tests.tariffs.feeds import OlderPlanner, altered, feed_files, new_notices, on_integers, random_town, rows_in
from tests.tariffs.test_audit import failures
from tests.tariffs.test_fares import TOWN, published

BY_LIST = {"base_fare": None, "step_fare": None}
WAYS = {"up": ROUND_CEILING, "down": ROUND_FLOOR, "nearest": ROUND_HALF_UP}
FAMILY = {"0-1": {"price": 2, "child": 1}, "2-4": {"price": 3, "child": "1.50"}, "5+": {"price": 4, "child": 2}}


def random_list(rng):
    """The text of a price list, and the prices by category for each count."""
    firsts = [0, *sorted(rng.sample(range(1, 9), 3))]
    adult = [Decimal(cents) / 100 for cents in accumulate(rng.randrange(20, 150) for _ in firsts)]
    columns = {"adult": adult, "child": [round(price / 2, 2) for price in adult], "senior": [Decimal(0)] * 4}
    bands = [f"{first}-{after - 1}" for first, after in pairwise(firsts)] + [f"{firsts[-1]}+"]
    rows = [",".join(map(str, row)) for row in zip(bands, *columns.values(), strict=True)]
    rng.shuffle(rows)

    def price(category, count):
        return columns[category][sum(first <= count for first in firsts) - 1]

    return "\n".join(["count,adult,child,senior", *rows]), price


@pytest.mark.parametrize("seed", range(12))
def test_every_pair_for_every_rider_in_both_versions(tmp_path, seed):
    rng = random.Random(seed)
    files, edges = random_town(seed)
    stops = sorted({stop for edge in edges for stop in edge[:2]})
    text, listed_price = random_list(rng)
    airport, harbour = rng.sample(stops, 2)
    surcharge = {airport: {"price": 4, "child": 1}, f"stop {harbour[1:]}": 2}
    on_top = {"adult": {airport: 4, harbour: 2}, "child": {airport: 1, harbour: 2}, "senior": {airport: 4, harbour: 2}}
    way = rng.choice(list(WAYS))
    options = {"round_fares": way, "round_to": "0.05", "min_fare": "1.10", "max_fare": "2.60", "surcharge": surcharge}
    options |= {"prices": saved(tmp_path, text, "prices.csv"), "directed": seed % 4 == 0, "mode": "weak", **BY_LIST}
    tariff, planner = published(tmp_path, files, unit=4, fares_v1=True, **options)

    def due(category, start, end):
        fare = (listed_price(category, counts[start, end]) * 20).to_integral_value(WAYS[way]) / 20
        if category == "adult":
            fare = max(fare, Decimal("1.10"))
        return min(fare, Decimal("2.60")) + max(on_top[category].get(stop, 0) for stop in (start, end))

    counts = on_integers(tariff.result)
    older = OlderPlanner(tmp_path / "out.zip")
    routes = list(planner.network)
    for trip, category in product(product(stops, stops), on_top):
        fare = due(category, *trip) if trip in counts else None
        assert planner.ticket(routes[0], *trip, category) == tariff.price(*trip, category) == fare
        if category == "adult":
            assert older.tickets(routes, *trip) == ([] if fare is None else [fare])
    assert planner.defaults == ["adult"]
    assert tariff.unpriced_pairs == len(stops) ** 2 - len(counts)
    assert not new_notices(tmp_path / "feed.zip", tmp_path / "out.zip")
    assert pathround.check(pathround.read(tmp_path / "out.zip")).failures == ()
    assert pathround.diff(tariff, tmp_path / "out.zip").changed_fares == 0


@pytest.mark.parametrize(
    ("options", "fares"),
    [
        ({"round_fares": "up"}, "1.00 1.03 1.07"),
        ({"round_fares": "down"}, "1.00 1.02 1.06"),
        ({"round_fares": "nearest"}, "1.00 1.03 1.06"),
        ({"round_to": "0.05"}, "1.00 1.05 1.05"),
        ({"round_fares": "up", "min_fare": "1.01", "max_fare": "1.04"}, "1.01 1.03 1.04"),
    ],
)
def test_a_rate_below_one_coin_is_rounded_once_for_the_whole_trip(tmp_path, options, fares):
    _, planner = published(tmp_path, base_fare=1, step_fare="0.0125", **options)
    assert " ".join(str(planner.ticket("red", "a", end)) for end in "abc") == fares


def test_the_feed_s_own_categories_are_used_and_none_is_left_without_a_fare(tmp_path):
    categories = "rider_category_id,rider_category_name,is_default_fare_category\n1,All,1\n2,Child,0\n3,Student,0\n"
    tariff, planner = published(tmp_path, TOWN | {"rider_categories.txt": categories}, prices=FAMILY, **BY_LIST)
    assert [str(planner.ticket("red", "a", "b", category)) for category in "123"] == ["3.00", "1.50", "3.00"]
    assert [row["rider_category_id"] for row in rows_in(planner.files, "rider_categories.txt")] == ["1", "2", "3"]
    assert "no column for the feed's rider categories '3'" in " ".join(tariff.notes)
    assert not new_notices(tmp_path / "feed.zip", tmp_path / "out.zip")
    with pytest.raises(OptionError, match="no rider category 'dog'; the tariff has 'Full fare', 'Child'"):
        tariff.price("a", "b", "dog")


def first(rows, **cells):
    return next(row for row in rows if cells.items() <= row.items())


def without_surcharge(rows):
    for row in rows:
        if row["from_area_id"] != row["to_area_id"]:
            row["fare_product_id"] = row["fare_product_id"].removesuffix("_plus1")


def dearer_child(rows):
    first(reversed(rows), rider_category_id="child").update(amount="99.00", fare_product_name="")


@pytest.mark.parametrize(
    ("name", "change", "said"),
    [
        ("fare_products.txt", lambda rows: rows[1].update(amount="0.90"), "for 'child' costs 0.90 EUR, but its name"),
        ("fare_products.txt", dearer_child, "more than the full fare"),
        ("fare_products.txt", lambda rows: rows.pop(1), "has no row with the rider category 'child'"),
        ("rider_categories.txt", lambda rows: rows.pop(), "lacks the category 'child'"),
        ("rider_categories.txt", lambda rows: rows[1].update(is_default_fare_category="1"), "must be the default"),
        ("fare_leg_rules.txt", without_surcharge, "does not add the surcharge of its areas"),
        ("fare_attributes.txt", lambda rows: rows[0].update(price="1.99"), "costs 1.99 EUR, but its product costs"),
        ("fare_attributes.txt", lambda rows: rows[0].update(transfers="0"), "limits the changes"),
        ("fare_attributes.txt", lambda rows: rows.pop(0), "is not in fare_attributes.txt"),
        ("fare_attributes.txt", lambda rows: rows.append(rows[0] | {"fare_id": "day"}), "'day' is no part of the"),
        ("fare_rules.txt", lambda rows: rows.pop(1), "fare_rules.txt: there is no rule from 'zone_1' to 'zone_2'"),
        ("fare_rules.txt", lambda rows: rows[1].update(fare_id=rows[0]["fare_id"]), "but Fares v2 has"),
        ("fare_rules.txt", lambda rows: rows[1].update(destination_id=""), "not just for one origin and one"),
        ("fare_rules.txt", lambda rows: rows[1].update(route_id="red"), "for the route 'blue'"),
        ("stops.txt", lambda rows: rows[0].update(zone_id=""), "the stop 'a' has no zone_id"),
        ("stops.txt", lambda rows: rows[0].update(zone_id=rows[1]["zone_id"]), "is for stops in the areas"),
    ],
)
def test_check_audits_concessions_surcharges_and_fares_v1(tmp_path, name, change, said):
    published(tmp_path, prices=FAMILY, surcharge={"Cedar": 2}, fares_v1=True, **BY_LIST)
    assert said in failures(altered(tmp_path, name, change))


def test_a_new_tariff_does_not_leave_the_old_one_standing_in_fares_v1(tmp_path):
    published(tmp_path, fares_v1=True)
    tariff = pathround.fares(tmp_path / "out.zip", unit=3, currency="EUR", base_fare=5, step_fare=1, replace_fares=True)
    tariff.save(tmp_path / "next.zip")
    assert OlderPlanner(tmp_path / "next.zip").tickets(["red"], "a", "b") == [tariff.price("a", "b")]
    assert pathround.check(pathround.read(tmp_path / "next.zip")).valid


def test_a_list_in_another_language_has_its_full_fare_first(tmp_path):
    prices = saved(tmp_path, "count;km;normalny;ulgowy\n0-1;2;4,00;2,00\n2+;4;6,00;3,00\n", "prices.csv")
    tariff, planner = published(tmp_path, prices=prices, currency="PLN", **BY_LIST)
    assert (planner.defaults, planner.ticket("red", "a", "b", "ulgowy")) == (["normalny"], Decimal(3))
    assert tariff.notes[0].endswith("so the first, 'normalny', is the full fare.")
    assert "for Normalny, Ulgowy" in str(pathround.price_table(tmp_path / "out.zip"))


def test_areas_that_share_a_zone_of_the_map_are_named(tmp_path):
    stops = {stop: (stop.upper(), 3 * number, number % 2) for number, stop in enumerate("abc")}
    one_way_ring = feed_files(stops, {"red": [("a", 0), ("b", 1), ("c", 21), ("a", 41)]})
    tariff, _ = published(tmp_path, one_way_ring, unit=10, directed=True, mode="weak")
    (note,) = (note for note in pathround.zone_map(tariff).notes if note.code == "areas-share-a-zone")
    assert "zone 1 has the areas 1, 2" in note
