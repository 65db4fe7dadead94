"""Reading the files of `--demand` and `--between`, in the shapes in which they are published."""

from fractions import Fraction

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest

from pathround import InputError, formats
from pathround.formats.trips.between import chosen_vertices
from pathround.formats.trips.demand import trips_of
from tests.formats.support import saved
from tests.shared_data import shared
from tests.tariffs.feeds import feed_at, feed_files

NETWORK = formats.load([("Alder Road", "Birch", 1), ("Birch", "Cedar", 1), ("Cedar", "7", 1)], directed=True)
TRIPS = {("Alder Road", "Birch"): 5, ("Birch", "Alder Road"): 1200, ("Birch", "Cedar"): Fraction(5, 2)}


def read(value, network=NETWORK):
    trips, warnings = trips_of(value, network)
    rows = zip(trips.origins, trips.destinations, trips.counts, strict=True)
    return {(network.names[u], network.names[v]): Fraction(count, trips.scale) for u, v, count in rows}, " ".join(
        warnings
    )


SHAPES = {
    "long": ("origin,destination,trips\nAlder Road,Birch,5\nBirch,Alder Road,1200\nBirch,Cedar,2.5\n7,7,9\n", ""),
    "long, without a header": ("Alder Road,Birch,5\nBirch,Alder Road,1200\nBirch,Cedar,2.5\n", ""),
    "long, in another order and case": (
        "Weekday riders\n\nRiders;To station;From station;Month\n5;BIRCH;alder  road;5\n1200;Alder Road;Birch;5\n"
        "2,5;Cedar;Birch;5\n1207,5;;Total;\n",
        "totals in row 7 were not read",
    ),
    "long, by the hour": (
        "hour,origin,destination,n_trips\n7,Alder Road,Birch,2\n8,Alder Road,Birch,3\n7,Birch,Alder Road,1200\n"
        "9,Birch,Cedar,2.5\n",
        "1 row repeats a pair",
    ),
    "long, in another language": (
        "départ,arrivée,voyages\nAlder Road,Birch,5\nBirch,Alder Road,1200\nBirch,Cedar,2.5\n",
        "were read as origin, destination and trips",
    ),
    "matrix": (",Alder Road,Birch,Cedar\nAlder Road,-,5,\nBirch,1200,0,2.5\n", "rows were taken for origins"),
    "matrix, with totals around it": (
        'May 2026,,,,,\nfrom \\ to,Total,Alder Road,Birch,Cedar,Entries\nTotal,"1,210.5","1,203",5,2.5,\n'
        'Alder Road,8,3,5,0,8\nBirch,"1,202.5","1,200",0,2.5,"1,202.5"\nAll riders,,"1,203",5,2.5,\nSource: gates\n',
        "The totals 'Total', 'Entries', 'All riders' were not read",
    ),
    "matrix of exits by entries": (
        "Exit stations,Entry stations ->,\n,Alder Road,Birch\nAlder Road,0,1200\nBirch,5,0\nCedar,0,2.5\n",
        "rows were taken for destinations",
    ),
    "matrix, with codes beside the names": (
        "code,name,Alder Road,Birch,Cedar\nAR,Alder Road,0,5,0\nBI,Birch,1200,0,2.5\n",
        "",
    ),
    "matrix from R": ("Alder Road\tBirch\tCedar\nAlder Road\t0\t5\t0\nBirch\t1200\t0\t2.5\n", ""),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_demand_as_it_is_published(tmp_path, shape):
    text, warning = SHAPES[shape]
    trips, warnings = read(saved(tmp_path, text, "demand.csv"))
    assert trips == TRIPS
    assert warning in warnings


def test_a_workbook_frames_an_array_and_a_mapping(tmp_path):
    rows = [[None, "Alder Road", "Birch", "Cedar"], ["Alder Road", 0, 5, None], ["Birch", 1200, 0, 2.5]]
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "demand.xlsx")
    triples = [(*pair, float(count)) for pair, count in TRIPS.items()]
    long = pd.DataFrame(triples, columns=["origin", "destination", "trips"])
    long.to_parquet(tmp_path / "demand.parquet")
    array = np.zeros((4, 4))
    array[[0, 1, 1], [1, 0, 2]] = 5, 1200, 2.5
    matrix = long.pivot(index="origin", columns="destination", values="trips")
    series = long.set_index(["origin", "destination"])["trips"]
    files = [tmp_path / "demand.xlsx", tmp_path / "demand.parquet"]
    for value in (*files, long, pl.from_pandas(long), matrix, series, array, triples, TRIPS):
        assert read(value)[0] == TRIPS


def test_numbered_zones_in_a_matrix_and_in_a_tntp_file(tmp_path):
    network = formats.load([(1, 2, 1), (2, 3, 1)], directed=True)
    expected = {(1, 2): 3, (1, 3): 1, (2, 3): 2}
    assert read(saved(tmp_path, "zone,1,2,3\n01,0,3,1\n2.0,0,0,2\n", "matrix.csv"), network)[0] == expected
    assert read(saved(tmp_path, "1,2,3\n1,3,1\n2,3,2\n", "long.csv"), network)[0] == expected
    text = "<NUMBER OF ZONES> 3\n<TOTAL OD FLOW> 60\n<END OF METADATA>\n\nOrigin 1\n 2 : 3.0; 3 : 1;\nOrigin\t2\n3:2;\n"
    trips, warnings = read(saved(tmp_path, text, "a_trips.tntp"), network)
    assert trips == expected
    assert "It states 60 trips, but has 6.0" in warnings


def test_stations_by_id_by_platform_or_by_name(tmp_path):
    stops = {"a": ("Alder", 0, 0), "b": ("Birch", 3, 0), "b2": ("Birch", 3, 0.05), "c": ("Alder", 9, 0)}
    files = feed_files(stops, {"red": [("a", 0), ("b", 4)], "blue": [("b2", 0), ("c", 6)]})
    feed = formats.read(feed_at(tmp_path, files), join_stops=200)
    assert read({("a", "Birch"): 1, ("a", "b2"): 2}, feed)[0] == {("a", "b"): 3}
    with pytest.raises(InputError, match="'Alder' names several vertices; give one of their ids, 'a', 'c'"):
        read({("Alder", "b"): 1}, feed)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "origin,destination,trips\nBirch,Cedar,1\nBirch,Ceder,2\n",
            "row 3: 'Ceder' matches no vertex.*closest is 'Cedar'",
        ),
        ("origin,destination,trips\nBirch,Cedar,-2\n", "row 2: the demand -2 is negative"),
        ("origin,destination,trips\nBirch,Cedar,many\n", "row 2: the demand"),
        ("origin,destination,am,pm\nBirch,Cedar,1,2\n", "any of 'am', 'pm' could hold the trips"),
        (",Birch,Cedar,Dale\nBirch,0,1,5\nCedar,2,0,1\n", "row 1: 'Dale' matches no vertex"),
        (",Birch,Cedar\nBirch,0,1\nCedar,2,0\nDale,4,4\n", "row 4: 'Dale' matches no vertex"),
        (",Birch,Cedar\nBirch,0,-1\nCedar,2,0\n", "row 2, under 'Cedar': the demand -1 is negative"),
        (",Birch,Cedar\nBirch,0,lots\nCedar,2,0\n", "row 2, under 'Cedar': the demand"),
        ("Birch,Cedar\n", "neither the columns origin"),
    ],
)
def test_a_faulty_demand_is_refused_with_its_place(tmp_path, text, message):
    with pytest.raises(InputError, match=f"demand.csv: .*{message}"):
        read(saved(tmp_path, text, "demand.csv"))


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ({("Birch", "Cedar"): -1}, "from 'Birch' to 'Cedar': the demand -1 is negative"),
        ({("Birch", "Dale"): 1}, "'Dale' matches no vertex"),
        ({"Birch": 1}, "not an origin and a destination"),
        (3, "not int"),
    ],
)
def test_a_faulty_mapping_is_refused(value, message):
    with pytest.raises(InputError, match=message):
        read(value)


def test_public_demands():
    anaheim = formats.read(shared("raw/Anaheim_net.tntp"))
    trips, warnings = read(shared("raw/Anaheim_trips.tntp"), anaheim)
    assert (sum(trips.values()), trips["1", "2"], warnings) == (Fraction("104694.4"), Fraction("1365.9"), "")
    assert len(chosen_vertices("zones", formats.read(shared("raw/ChicagoSketch_net.tntp")))[0]) == 387


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Alder Road\nCedar\n", ""),
        ("# Depots\nstation\nAlder Road\n\nCedar\nCedar\n", ""),
        ("name,opened\nAlder Road,1990\nCedar,2001\n", ""),
        ("Bahnhof\nAlder Road\nCedar\n", "'Bahnhof' in row 1 is no vertex, and was taken for a header"),
        ("Depot Lane\nAlder Road\nCedar\n", "'Depot Lane' in row 1 is no vertex"),
        ("Our list,\n,\nStation name,opened\nAlder Road,1990\nCedar,2001\n", "'Our list' in row 1 is no vertex"),
    ],
)
def test_a_list_of_vertices(tmp_path, text, warning):
    vertices, warnings = chosen_vertices(saved(tmp_path, text, "depots.txt"), NETWORK)
    assert vertices.tolist() == [0, 2]
    assert [warning in text for text in warnings] == [True] * bool(warning)


def test_faulty_lists_of_vertices(tmp_path):
    cases = [
        (saved(tmp_path, "Birch\nAlder Raod\n", "depots.csv"), "depots.csv: row 2: 'Alder Raod' matches no vertex"),
        (["Birch", "Dale"], "'Dale' matches no vertex"),
        (["Birch", "Birch"], "at least two different vertices"),
        ("zones", "has none"),
        (4, "not int"),
    ]
    for value, message in cases:
        with pytest.raises(InputError, match=message):
            chosen_vertices(value, NETWORK)
