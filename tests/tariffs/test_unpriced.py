"""Every journey has a fare, or is named."""

import csv
from decimal import Decimal

import pytest

import pathround
from tests.cli.running import run
from tests.tariffs.feeds import LINEAR, Planner, altered, feed_at, feed_files, new_notices, text_of
from tests.tariffs.test_audit import failures

LINES = {"red": [("a", 0), ("b", 4)], "blue": [("c", 0), ("d", 6)]}
LEGS = (("red", "a", "b"), ("blue", "c", "d"))
TRANSFERS = "from_stop_id to_stop_id from_trip_id to_trip_id transfer_type"


def town(gap, lines=LINES):
    """Two lines whose ends lie so many km apart."""
    places = {"a": ("Ash", 0, 0), "b": ("Box", 3, 0), "c": ("=Cob", 3 + gap, 0), "d": ("Dun", 9, 0)}
    return feed_files(places, lines)


def priced(folder, files, **options):
    tariff = pathround.fares(feed_at(folder, files), unit=2, mode="weak", **LINEAR, **options)
    tariff.save(folder / "out.zip")
    tariff.save_unpriced(folder / "unpriced.csv")
    assert not new_notices(folder / "feed.zip", folder / "out.zip")
    assert run("check", folder / "out.zip").code == 0
    with (folder / "unpriced.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == tariff.unpriced_pairs == tariff.to_dict()["unpriced_pairs"]
    return tariff, {row["from_stop_id"] + row["to_stop_id"]: row["reason"] for row in rows}


@pytest.mark.parametrize("weight", ["minutes", "km"])
@pytest.mark.parametrize(
    ("gap", "transfer"),
    [
        pytest.param(0.08, None, id="across the street"),
        pytest.param(0.6, ("b", "c", "", "", 0), id="a listed change without a time"),
        pytest.param(0.6, ("", "", "red", "blue", 4), id="in seat"),
    ],
)
def test_a_change_between_two_stations_is_one_ticket(tmp_path, gap, transfer, weight):
    files = town(gap) | {"transfers.txt": text_of(TRANSFERS, [transfer] if transfer else [])}
    tariff, unpriced = priced(tmp_path, files, weight=weight)
    assert unpriced == {}
    assert Planner(tmp_path / "out.zip").journey(*LEGS) == tariff.price("a", "d") > tariff.price("c", "d")
    assert "Every pair of stations has a fare." in str(tariff)
    assert "One ticket covers a change between 1 pair of stations" in " ".join(tariff.notes)
    without_the_change = altered(tmp_path, "fare_leg_join_rules.txt", lambda rows: rows.pop())
    assert "no rule makes one ticket of the change from 'c' to 'b'" in failures(without_the_change)


def test_a_change_that_the_feed_forbids_is_not_made(tmp_path):
    forbidden = text_of(TRANSFERS, [("b", "c", "", "", 3), ("c", "b", "", "", 3)])
    assert len(priced(tmp_path, town(0.08) | {"transfers.txt": forbidden})[1]) == 8


def test_a_walk_is_no_short_cut_where_rides_join_the_stations(tmp_path):
    files = town(0.08, LINES | {"loop": [("b", 0), ("c", 20)]})
    tariff, _ = priced(tmp_path, files)
    assert Planner(tmp_path / "out.zip").journey(*LEGS) == tariff.price("a", "d") == Decimal("5.25")


def test_parts_that_nothing_joins_are_counted_listed_and_remarked_on(tmp_path):
    tariff, unpriced = priced(tmp_path, town(0.45))
    assert unpriced == dict.fromkeys(["ac", "ad", "bc", "bd", "ca", "cb", "da", "db"], "no ride or change joins them")
    (note,) = (note for note in tariff.notes if note.code == "trips-unpriced")
    assert note.startswith("8 of the 12 trips between two stations have no fare")
    assert "\n'=Cob," in (tmp_path / "unpriced.csv").read_text()
    assert "8 trips between two stations have no fare" in run("check", tmp_path / "out.zip").out

    metres = int(note.partition("--link-stops ")[2].split()[0])
    assert priced(tmp_path, town(0.45), link_stops=metres)[1] == {}
    assert len(priced(tmp_path, town(0.45), link_stops=metres - 2)[1]) == 8


def test_a_shuttle_is_priced_with_the_rest_or_named_as_the_reason(tmp_path):
    files = town(2, LINES | {"bus": [("b", 0), ("c", 8)]})
    assert priced(tmp_path, files)[1] == {}
    _, unpriced = priced(tmp_path, files, route_types="subway")
    assert (len(unpriced), set(unpriced.values())) == (8, {"only routes that are not priced join them"})


def test_one_way_rides_leave_the_way_back_unpriced(tmp_path):
    _, unpriced = priced(tmp_path, town(2, {"red": [("a", 0), ("b", 4), ("c", 8)]}), directed=True)
    assert unpriced == dict.fromkeys(["ba", "ca", "cb"], "rides lead only the other way")


@pytest.mark.parametrize(
    ("measure", "end", "km"), [("km", 4, 4), ("miles", 4, 6.437), ("metres", 11000, 11), ("feet", 11000, 3.353)]
)
def test_the_user_may_state_the_measure_of_the_shapes(tmp_path, measure, end, km):
    files = town(2, {"red": LINES["red"]})
    header, *calls = files["stop_times.txt"].split()
    files["stop_times.txt"] = f"{header},shape_dist_traveled\n{calls[0]},0\n{calls[1]},{end}\n"
    tariff, _ = priced(tmp_path, files, weight="km", shape_measure=measure)
    assert float(tariff.result.dataset.weights[0]) == km
    assert float(pathround.read(tmp_path / "out.zip").weights[0]) == km
