"""A tariff for routes chosen by id or agency, beside the others' fares in either version."""

from decimal import Decimal
from itertools import permutations

import pytest

import pathround
from pathround import InputError
from tests.cli.running import run
from tests.tariffs.feeds import LINEAR, OlderPlanner, altered, feed_at, feed_files, members, new_notices, rows_in
from tests.tariffs.test_audit import failures
from tests.tariffs.test_replacing import STOPS, amounts

LINES = {"red": [("a", 0), ("b", 4)], "blue": [("b", 0), ("c", 4)], "green": [("b", 0), ("c", 9), ("d", 15)]}
TOWN = feed_files(STOPS, LINES) | {
    "agency.txt": "agency_id,agency_name,agency_url,agency_timezone\n"
    "m,Metro,https://example.org/m,Etc/UTC\nv,Valley Rail,https://example.org/v,Etc/UTC\n",
    "routes.txt": "route_id,agency_id,route_short_name,route_type\nred,m,M1,1\nblue,m,M2,1\ngreen,v,V,1\n",
}
OF_GREEN = {
    "networks.txt": "network_id\nvalley\n",
    "route_networks.txt": "network_id,route_id\nvalley,green\n",
    "rider_categories.txt": "rider_category_id,rider_category_name,is_default_fare_category\nall,All,1\nkid,Kid,0\n",
    "fare_media.txt": "fare_media_id,fare_media_name,fare_media_type\ncard,Card,2\n",
    "timeframes.txt": "timeframe_group_id,start_time,end_time,service_id\npeak,07:00:00,09:00:00,day\n",
    "fare_products.txt": "fare_product_id,amount,currency,rider_category_id,fare_media_id\n"
    "flat,1.80,EUR,all,card\nflat,0.90,EUR,kid,card\n",
    "fare_leg_rules.txt": "network_id,fare_product_id,from_timeframe_group_id\nvalley,flat,peak\n",
}
ATTRIBUTES = "fare_id,price,currency_type,payment_method,transfers,agency_id\n"


def priced(folder, files, **options):
    tariff = pathround.fares(feed_at(folder, files), unit=2, **LINEAR, **options)
    tariff.save(folder / "out.zip")
    assert not new_notices(folder / "feed.zip", folder / "out.zip")
    assert run("check", folder / "out.zip").code == 0
    return tariff


@pytest.mark.parametrize(
    "choice",
    [
        {"routes": "red,blue"},
        {"routes": ["M1", "blue"]},
        {"agencies": "m"},
        {"agencies": ["Metro"], "route_types": "1"},
    ],
)
def test_the_other_routes_keep_their_fares_riders_media_and_times(tmp_path, choice):
    tariff = priced(tmp_path, TOWN | OF_GREEN, **choice)
    before = members(tmp_path / "feed.zip")
    after = members(tmp_path / "out.zip")
    for name in ("rider_categories.txt", "fare_media.txt", "timeframes.txt", "routes.txt"):
        assert after[name] == before[name]
    for name in ("fare_products.txt", "fare_leg_rules.txt", "route_networks.txt"):
        for old, new in zip(rows_in(before, name), rows_in(after, name), strict=False):
            assert old.items() <= new.items()
    assert amounts(after, "green", "b", "c") == {"1.80", "0.90"}
    assert amounts(after, "blue", "b", "c") == {"2.00"}
    assert tariff.price("a", "c") == Decimal("2.50")


def test_routes_that_are_left_without_a_fare_are_named(tmp_path):
    assert "1 route is not priced and without a fare" in " ".join(priced(tmp_path, TOWN, agencies="m").notes)
    assert "not priced" not in " ".join(priced(tmp_path, TOWN | OF_GREEN, agencies="m").notes)


def test_a_route_that_leaves_the_tariff_s_network_is_a_fault(tmp_path):
    priced(tmp_path, TOWN, routes="red,blue")
    assert "was made for 2 routes" in failures(altered(tmp_path, "route_networks.txt", lambda rows: rows.pop()))


def with_zones(zones):
    header, *rows = TOWN["stops.txt"].split()
    return {"stops.txt": "\n".join([f"{header},zone_id", *map(",".join, zip(rows, zones, strict=True))])}


@pytest.mark.parametrize(
    "old",
    [
        {"fare_attributes.txt": ATTRIBUTES + "v,1.80,EUR,0,,v\nm,9.00,EUR,0,,m\n"},
        {
            "fare_attributes.txt": ATTRIBUTES + "v,1.80,EUR,0,,v\n",
            "fare_rules.txt": "fare_id,route_id\nv,green\n",
        },
        with_zones("1112")
        | {
            "fare_attributes.txt": ATTRIBUTES + "near,1.80,EUR,0,,v\nfar,3.00,EUR,0,,v\n",
            "fare_rules.txt": "fare_id,origin_id,destination_id\nnear,1,1\nfar,1,2\nfar,2,1\n",
        },
    ],
)
def test_the_other_routes_keep_their_fares_v1(tmp_path, old):
    tariff = priced(tmp_path, TOWN | old, agencies="m", fares_v1=True, replace_fares=True)
    before, after = (OlderPlanner(tmp_path / name) for name in ("feed.zip", "out.zip"))
    for trip in permutations("bcd", 2):
        assert after.tickets(["green"], *trip) == before.tickets(["green"], *trip) != []
    for trip in permutations("abc", 2):
        assert after.tickets(["red", "blue"], *trip) == [tariff.price(*trip)]


def test_fares_v1_are_replaced_only_on_request(tmp_path):
    with pytest.raises(InputError, match="has Fares v1 already"):
        priced(tmp_path, TOWN | {"fare_attributes.txt": ATTRIBUTES + "m,9.00,EUR,0,,m\n"}, fares_v1=True)


def test_a_zone_that_other_fares_pass_through_is_not_divided(tmp_path):
    old = {"fare_attributes.txt": ATTRIBUTES + "v,1.80,EUR,0,,v\n", "fare_rules.txt": "fare_id,contains_id\nv,1\n"}
    with pytest.raises(InputError, match="the zone '1' as a contains_id"):
        priced(tmp_path, TOWN | with_zones("1112") | old, agencies="m", fares_v1=True)


def test_each_agency_gets_its_own_fares_v1_and_that_is_said(tmp_path):
    tariff = priced(tmp_path, TOWN, fares_v1=True)
    older = OlderPlanner(tmp_path / "out.zip")
    assert older.tickets(["blue"], "b", "c") == older.tickets(["green"], "b", "c") == [tariff.price("b", "c")]
    assert "may charge two tickets" in tariff.notes[-1]


def test_a_feed_with_only_networks_txt_is_priced(tmp_path):
    priced(tmp_path, TOWN | {"networks.txt": "network_id,network_name\nnight,Night lines\n"})
    after = members(tmp_path / "out.zip")
    assert [row["network_id"] for row in rows_in(after, "networks.txt")] == ["night", "distance_fares"]
