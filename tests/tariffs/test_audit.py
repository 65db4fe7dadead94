"""`check` on a written feed judges what a journey planner would read."""

import random

import pytest

import pathround
from tests.cli.running import run
from tests.formats.support import saved
from tests.tariffs.feeds import LINEAR, altered, feed_at, feed_files, random_town, text_of
from tests.tariffs.test_fares import STOPS, TOWN, published


def failures(path):
    ended = run("check", path, "--json")
    assert (ended.code, ended.json["valid"]) == (1, False)
    return " ".join(ended.json["failures"])


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"link_stops": 200},
        {"link_stops": 200, "transfers": True},
        {"routes": ["red", "bus"]},
        {"transfers": True},
        {"transfers": True, "unit": 9},
        {"directed": True},
        {"route_types": "subway"},
        {"weight": "km", "unit": "2/3", "transfers": True, "count_walks": True, "directed": True},
    ],
)
def test_a_feed_is_judged_as_it_was_made_with_no_option_given(tmp_path, options):
    tariff, _ = published(tmp_path, **options)
    audit = pathround.check(pathround.read(tmp_path / "out.zip"))
    result = tariff.result
    assert (audit.valid, audit.unit, audit.error, audit.edges) == (True, result.unit, result.error, result.edges)
    assert run("check", tmp_path / "out.zip", "--json").json["unit_exact"] == str(result.unit)


@pytest.mark.parametrize("seed", range(20))
def test_no_feed_fails_as_it_was_written(tmp_path, seed):
    rng = random.Random(seed)
    files = random_town(seed)[0]
    walks = [(*rng.sample([f"s{stop}" for stop in range(9)], 2), 2, 60 * rng.randint(0, 4)) for _ in range(3)]
    files["transfers.txt"] = text_of("from_stop_id to_stop_id transfer_type min_transfer_time", walks)
    lines = [row.split(",")[0] for row in files["routes.txt"].split()[1:]]
    files["routes.txt"] = text_of("route_id route_type", zip(lines, [1, 3, 1, 3], strict=False))
    options = {"directed": seed % 3 == 0, "transfers": seed % 2 == 0, "route_types": rng.choice([None, "subway"])}
    options["link_stops"] = rng.choice([0, 200, 2000])
    tariff, _ = published(tmp_path, files, unit=rng.choice([1, 3, 8]), mode="weak", **options)
    audit = pathround.check(pathround.read(tmp_path / "out.zip"))
    assert (audit.failures, audit.error <= tariff.result.error) == ((), True)


def test_another_unit_is_obeyed_and_remarked_on(tmp_path):
    published(tmp_path)
    report = run("check", tmp_path / "out.zip", "--unit", 1, "--json").json
    assert report["unit"] == 1
    assert "The feed's fares were made at a unit of 2 min." in report["notes"]


@pytest.mark.parametrize("seed", range(12))
def test_any_altered_rule_or_amount_fails_and_is_named(tmp_path, seed):
    rng = random.Random(seed)
    _, planner = published(tmp_path, random_town(seed)[0], unit=4, mode="weak")
    assert run("check", tmp_path / "out.zip").code == 0
    rules = planner.rows("fare_leg_rules.txt")
    products = [product for product, _ in planner.amounts]

    for row in rng.sample(range(len(rules)), 3):
        other = rng.choice([product for product in products if product != rules[row]["fare_product_id"]])
        path = altered(tmp_path, "fare_leg_rules.txt", lambda rows: rows[row].update(fare_product_id=other))  # noqa: B023
        assert f"row {row + 2}" in failures(path)
    gone = rules[row]["from_area_id"], rules[row]["to_area_id"]
    path = altered(tmp_path, "fare_leg_rules.txt", lambda rows: rows.pop(row))
    assert "there is no rule from '{}' to '{}'".format(*gone) in failures(path)

    row = rng.randrange(len(products))
    dearer = f"{float(planner.amount(products[row])) + 0.01:.2f}"
    path = altered(tmp_path, "fare_products.txt", lambda rows: rows[row].update(amount=dearer))
    assert f"the product '{products[row]}' costs {dearer} EUR" in failures(path)


def both_ways(rows):
    for row in rows:
        if {row["from_area_id"], row["to_area_id"]} == {"zone_1", "zone_3"}:
            row["fare_product_id"] = "pathround_1x2min"


@pytest.mark.parametrize(
    ("name", "change", "said"),
    [
        ("fare_leg_rules.txt", both_ways, "'zone_1' to 'zone_3' has the product 'pathround_1x2min', but the legs"),
        ("fare_leg_rules.txt", lambda rows: rows[1].update(fare_product_id="day"), "'day', which the tariff does not"),
        ("fare_leg_rules.txt", lambda rows: rows[1].update(network_id="x"), "row 3: the rule from 'zone_1' to"),
        ("fare_leg_rules.txt", lambda rows: rows[1].update(from_area_id=""), "row 3: the rule from '' to 'zone_2'"),
        ("fare_leg_rules.txt", lambda rows: rows.append(rows[1]), "repeats row 3"),
        ("fare_products.txt", lambda rows: rows[2].update(currency="USD"), "'pathround_2x2min' costs 2.00 USD"),
        ("fare_products.txt", lambda rows: rows[2].update(amount="free"), "'free', which is no price"),
        ("fare_products.txt", lambda rows: rows[2].update(amount="1", fare_product_name=""), "less than the 1.75"),
        ("fare_products.txt", lambda rows: rows.pop(2), "'pathround_2x2min', which the tariff does not have"),
        ("stop_areas.txt", lambda rows: rows.pop(0), "the stop 'a' is in no area"),
        ("stop_areas.txt", lambda rows: rows.append(rows[0] | {"area_id": "zone_2"}), "'a' is in several areas"),
        ("route_networks.txt", lambda rows: rows.pop(0), "the route 'red' is in no network"),
        ("fare_leg_join_rules.txt", lambda rows: rows.pop(0), "no rule makes one ticket"),
    ],
)
def test_other_alterations(tmp_path, name, change, said):
    published(tmp_path)
    assert said in failures(altered(tmp_path, name, change))


def test_new_prices_can_be_drawn_but_do_not_pass_for_the_old(tmp_path):
    published(tmp_path)
    path = altered(tmp_path, "fare_products.txt", lambda rows: rows[-1].update(amount="9.00"))
    assert (run("map", path, "-o", tmp_path / "map.geojson").code, run("check", path).code) == (0, 1)


def test_stops_that_were_kept_apart_are_no_failure_of_the_fares(tmp_path):
    published(tmp_path, join_stops=0)
    ended = run("check", tmp_path / "out.zip")
    assert (ended.code, "--join-stops" in ended.err) == (2, True)
    assert run("check", tmp_path / "out.zip", "--join-stops", 0).code == 0


def test_a_network_that_holds_unpriced_routes_too(tmp_path):
    routes = "route_id,agency_id,route_short_name,route_type,network_id\nred,a,R,1,x\nblue,a,B,1,x\nbus,a,U,3,x\n"
    published(tmp_path, TOWN | {"routes.txt": routes}, route_types="subway")
    assert run("check", tmp_path / "out.zip").code == 0


def test_minutes_are_not_priced_in_silence(tmp_path):
    feed = feed_at(tmp_path, feed_files(STOPS, {"red": [("a", 0), ("b", 4)]}))
    assert "--weight km prices distance" in pathround.fares(feed, **LINEAR).notes[0]
    assert not any("--weight" in note for note in pathround.fares(feed, weight="minutes", **LINEAR).notes)


def test_a_price_list_s_other_columns_are_named_and_its_float_noise_goes(tmp_path):
    prices = saved(tmp_path, "count,price,km,\n0,1.2000000000000002,0.6,\n1+,2.2999999999999998,1,\n", "prices.csv")
    tariff, planner = published(tmp_path, prices=prices, base_fare=None, step_fare=None)
    assert tariff.notes[0].endswith("Not used: 'km'.")
    assert set(planner.amounts.values()) == {"1.20", "2.30"}
    drawn = run("map", tmp_path / "feed.zip", "--currency", "EUR", "--prices", prices, "--table", tmp_path / "t.csv")
    assert "'km'" in drawn.err
