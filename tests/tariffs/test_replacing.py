"""A tariff for some routes leaves the fares of the others as a planner found them."""

from itertools import permutations

import pytest

import pathround
from tests.cli.running import run
from tests.tariffs.feeds import LINEAR, feed_at, feed_files, members, new_notices, rows_in

STOPS = {stop: (stop.upper(), 3 * number, 0) for number, stop in enumerate("abcd")}
LINES = {"red": [("a", 0), ("b", 4), ("c", 8)], "bus": [("b", 0), ("c", 9), ("d", 15)]}
TOWN = feed_files(STOPS, LINES) | {
    "feed_info.txt": "feed_publisher_name,feed_publisher_url,feed_lang\nTown,https://example.org,en\n",
    "fare_products.txt": "fare_product_id,fare_product_name,amount,currency\nflat,Flat,1.80,EUR\nfar,Far,3.00,EUR\n",
    "translations.txt": "table_name,field_name,language,translation,record_id,field_value\n"
    "fare_products,fare_product_name,fr,Plat,flat,\nfare_products,fare_product_name,fr,Loin,far,\n"
    "fare_products,fare_product_name,de,Weit,,Far\nstops,stop_name,fr,Ah,a,\n",
}
APART = {"networks.txt": "network_id\nr\nb\n", "route_networks.txt": "network_id,route_id\nr,red\nb,bus\n"}
SHARED = {"networks.txt": "network_id\nall\n", "route_networks.txt": "network_id,route_id\nall,red\nall,bus\n"}
IN_ROUTES = {"routes.txt": "route_id,agency_id,route_short_name,route_type,network_id\nred,a,R,1,all\nbus,a,B,3,all\n"}
ZONES = {
    "areas.txt": "area_id\nzone_1\nzone_2\n",
    "stop_areas.txt": "area_id,stop_id\nzone_1,a\nzone_1,b\nzone_1,c\nzone_2,d\n",
}


def rules(*rows):
    header = "leg_group_id,network_id,from_area_id,to_area_id,fare_product_id"
    return {"fare_leg_rules.txt": "\n".join([header, *rows])}


def amounts(files, route, start, end):
    """What the leg costs, by the matching of the GTFS reference."""
    legs = rows_in(files, "fare_leg_rules.txt")
    networks = rows_in(files, "routes.txt") + rows_in(files, "route_networks.txt")
    wanted = {"network_id": {row.get("network_id") for row in networks if row["route_id"] == route}}
    for column, stop in (("from_area_id", start), ("to_area_id", end)):
        wanted[column] = {row["area_id"] for row in rows_in(files, "stop_areas.txt") if row["stop_id"] == stop}

    def matches(rule, column):
        if rule.get(column):
            return rule[column] in wanted[column]
        return "rule_priority" in rule or not any(other.get(column) in wanted[column] - {None} for other in legs)

    found = [rule for rule in legs if all(matches(rule, column) for column in wanted)]
    top = max((int(rule.get("rule_priority") or 0) for rule in found), default=0)
    products = {rule["fare_product_id"] for rule in found if int(rule.get("rule_priority") or 0) == top}
    return {row["amount"] for row in rows_in(files, "fare_products.txt") if row["fare_product_id"] in products}


def price(source, output, route_types, **options):
    tariff = pathround.fares(source, unit=2, route_types=route_types, replace_fares=True, **LINEAR | options)
    tariff.save(output)
    return tariff, members(output)


@pytest.mark.parametrize(
    "old",
    [
        APART | rules("bus,b,,,flat", "rail,r,,,far"),
        SHARED | rules(",all,,,flat"),
        IN_ROUTES | rules(",all,,,flat"),
        rules(",,,,flat"),
        ZONES | rules(",,zone_1,zone_1,flat", ",,zone_1,zone_2,far", ",,zone_2,zone_1,far"),
        APART | ZONES | rules(",b,zone_1,zone_1,flat", ",b,zone_1,zone_2,far", ",b,zone_2,zone_1,far", ",r,,,far"),
    ],
)
def test_the_buses_keep_their_fares(tmp_path, old):
    feed = feed_at(tmp_path, TOWN | old)
    tariff, after = price(feed, tmp_path / "out.zip", "subway")
    for trip in permutations("bcd", 2):
        assert amounts(after, "bus", *trip) == amounts(members(feed), "bus", *trip)
    assert amounts(after, "bus", "b", "c") == {"1.80"}
    for trip in permutations("abc", 2):
        assert amounts(after, "red", *trip) == {str(tariff.price(*trip))}
    assert not new_notices(feed, tmp_path / "out.zip")
    assert run("check", tmp_path / "out.zip").code == 0


def test_what_only_the_old_fares_used_goes_with_them(tmp_path):
    transfers = "from_leg_group_id,to_leg_group_id,fare_transfer_type,transfer_count\nbus,rail,0,\nbus,bus,0,1\n"
    feed = feed_at(
        tmp_path, TOWN | APART | rules("bus,b,,,flat", "rail,r,,,far") | {"fare_transfer_rules.txt": transfers}
    )
    tariff, after = price(feed, tmp_path / "out.zip", "subway")
    assert [row["translation"] for row in rows_in(after, "translations.txt")] == ["Plat", "Ah"]
    assert [row["to_leg_group_id"] for row in rows_in(after, "fare_transfer_rules.txt")] == ["rail", "bus"]
    assert {row["leg_group_id"] for row in rows_in(after, "fare_leg_rules.txt")} == {"rail", "bus"}
    assert "removed 1 leg rule and 0 transfer rules" in tariff.notes[-1]
    _, after = price(feed, tmp_path / "out.zip", None)
    assert [row["translation"] for row in rows_in(after, "translations.txt")] == ["Ah"]
    assert not rows_in(after, "fare_transfer_rules.txt")


def test_each_kind_of_route_may_get_a_tariff_in_turn(tmp_path):
    rail, _ = price(feed_at(tmp_path, feed_files(STOPS, LINES)), tmp_path / "1.zip", "subway")
    bus, second = price(tmp_path / "1.zip", tmp_path / "2.zip", "bus", base_fare=7)
    new_rail, third = price(tmp_path / "2.zip", tmp_path / "3.zip", "subway", base_fare=0)
    for files, route, tariff in (
        (second, "red", rail),
        (second, "bus", bus),
        (third, "bus", bus),
        (third, "red", new_rail),
    ):
        assert amounts(files, route, "b", "c") == {str(tariff.price("b", "c"))}
    assert len(rows_in(third, "fare_products.txt")) == len(rows_in(second, "fare_products.txt"))
    for kind, tariff in (("bus", bus), ("subway", new_rail)):
        audit = pathround.check(pathround.read(tmp_path / "3.zip", route_types=kind))
        assert (audit.valid, audit.error) == (True, tariff.result.error)


def test_networks_and_areas_are_no_fares_and_stay(tmp_path):
    feed = feed_at(tmp_path, feed_files(STOPS, LINES) | SHARED | ZONES)
    tariff = pathround.fares(feed, unit=2, **LINEAR)
    tariff.save(tmp_path / "out.zip")
    before = members(feed)
    after = members(tmp_path / "out.zip")
    assert all(after[name] == before[name] for name in SHARED)
    assert all(after[name].startswith(before[name]) for name in ["stop_areas.txt"])
    assert {row["network_id"] for row in rows_in(after, "fare_leg_rules.txt")} == {"all"}
    assert amounts(after, "bus", "b", "d") == {str(tariff.price("b", "d"))}
    assert run("check", tmp_path / "out.zip").code == 0
