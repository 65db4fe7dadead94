"""Every writer and reader round-trips, and a damaged file gives a network or a clear error."""

import json
import os
import random
from collections import Counter
from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pathround
from pathround import InputError
from pathround.formats import load, read_rounded
from tests.formats import test_lines, test_matrix_files, test_matrix_tables, test_tntp, test_topologies
from tests.formats.support import FEED, edges, integers, read, written, zipped

SUFFIXES = ["csv", "tsv", "txt", "xlsx", "parquet", "graphml", "gr", "nwk", "geojson"]
EFFORT = int(os.environ.get("PATHROUND_EFFORT", "1"))

names = st.sampled_from(["007", "NA", "1e5", "=A1", "source", "#1", "1,5", "_x0041_", "node#1"]) | st.text(
    "ab1 ,;|\t\"'#%()[]:<>&\\é東😀", min_size=1, max_size=5
).filter(lambda name: name == name.strip())
weights = st.floats(0, 1e30) | st.fractions(0, 100, max_denominator=50) | st.decimals(0, 10**4, places=3)


@st.composite
def networks(draw, tree):
    vertices = draw(st.lists(names, min_size=2, max_size=5, unique=True))
    if tree:
        pairs = [(draw(st.sampled_from(vertices[:at])), vertices[at]) for at in range(1, len(vertices))]
    else:
        pairs = draw(st.lists(st.tuples(*[st.sampled_from(vertices)] * 2), min_size=1, max_size=6))
    dataset = load([(u, v, draw(weights)) for u, v in pairs], directed=not tree and draw(st.booleans()))
    positions = {name: (at / 7, 50.0) for at, name in enumerate(dataset.names)}
    return replace(dataset, positions=positions, crs="EPSG:4326"), [draw(st.integers(0, 2**60)) for _ in pairs]


def contents(dataset, rounded):
    return dataset.directed, Counter(zip(edges(dataset), rounded, strict=True))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_round_trips(tmp_path, suffix):
    @settings(max_examples=25 * EFFORT, derandomize=True, deadline=None, database=None)
    @given(networks(tree=suffix == "nwk"), st.sampled_from(["csv", "xlsx", "graphml", suffix]))
    def round_trip(network, onward):
        dataset, rounded = network
        expected = contents(dataset, rounded)
        for name in (f"first.{suffix}", f"second.{onward}"):
            dataset = pathround.read(written(tmp_path, dataset, rounded, name))
            rounded = integers(dataset)
            assert contents(dataset, rounded) == expected

    round_trip()


PIECES = [
    *(bytes([byte]) for byte in b"\0\xff\r\n\t ,;\"'()[]{}<>&:-#.e9"),
    *(b"null", b"true", b"[]", b"{}", b'""', b"1e999999999", b"9" * 30, b"1/0", b"\\ud800", b"rounded", b"\xc2\xa0"),
]


def mutated(data, rng):
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(data) + 1)
        end = start + rng.choice([0, 0, 1, 1, 1, 3, 20, 200])
        other = rng.randrange(len(data) + 1)
        data = data[:start] + rng.choice([b"", rng.choice(PIECES), data[other : other + end - start]]) + data[end:]
    return data


@pytest.mark.parametrize("suffix", [*SUFFIXES, "zip"])
def test_mutated_files_give_a_network_or_a_clear_error(tmp_path, suffix):
    rng, refused = random.Random(suffix), 0
    if suffix != "zip":
        stations = read(tmp_path, zipped(FEED), "feed.zip", route_types="subway")
        sound = written(tmp_path, stations, [3, 1], f"sound.{suffix}").read_bytes()
    for _ in range(100 * EFFORT):
        if suffix == "zip":
            member = rng.choice(["stops.txt", "stop_times.txt", None])
            data = (
                zipped(FEED | {member: mutated(FEED[member].encode(), rng)}) if member else mutated(zipped(FEED), rng)
            )
        else:
            data = mutated(sound, rng)
        try:
            dataset = read(tmp_path, data, f"damaged.{suffix}")
        except InputError as error:
            assert str(error).startswith(str(tmp_path))  # noqa: PT017
            refused += 1
            continue
        assert all(weight >= 0 for *_, weight in edges(dataset))
        with suppress(InputError):
            dataset.number_column("rounded")
        rounded = list(range(len(dataset.tails)))
        try:
            path = written(tmp_path, dataset, rounded, f"out.{suffix.replace('zip', 'csv')}")
        except InputError:
            continue
        again = pathround.read(path)
        assert (edges(again), integers(again)) == (edges(dataset), rounded)
    assert refused


SAMPLES = {
    "named.csv": test_matrix_tables.NAMED,
    "bare.csv": test_matrix_tables.FOUR,
    "chart.csv": "Ulm\n4.1,Bonn\n7.5,5.2,Kiel\n1,2,3,Jena\n",
    "posts.csv": test_lines.POSTS,
    "trip.csv": test_lines.TRIP,
    "points.vrp": test_matrix_files.CVRP,
    "explicit.tsp": test_matrix_files.explicit("UPPER_ROW", "1.25 2.5 3.75\n4.25 5.5\n6.75"),
    "sparse.mtx": "%%MatrixMarket matrix coordinate real symmetric\n% a note\n3 3 3\n2 1 1.5\n3 1 2\n3 3 0.5\n",
    "dense.mtx": "%%MatrixMarket matrix array real general\n2 2\n0\n1.5\n2.5\n0\n",
    "table.json": json.dumps(test_matrix_files.osrm()),
    "net.tntp": test_tntp.network([(1, 2, 1.25), (2, 3, 4), (2, 1, 2)], first=2),
    "zoo.gml": test_topologies.ZOO.replace('5 label "None"', "5 Longitude 3 Latitude 1"),
    "links.json": '{"nodes": [{"id": "a"}, {"id": [1, 2]}], "links": [{"source": "a", "target": [1, 2], "km": 1.5}]}',
    "streets.gpkg": None,
    "streets.shp": None,
}


@pytest.mark.parametrize("name", SAMPLES)
def test_a_mutated_file_that_is_read_comes_back_with_its_integers(tmp_path, name):
    rng, outcomes, suffix = random.Random(name), Counter(), name.partition(".")[2]
    if (text := SAMPLES[name]) is None:
        written(tmp_path, read(tmp_path, zipped(FEED), "feed.zip"), [3, 1, 2], name)
    sound = (tmp_path / name).read_bytes() if text is None else text.encode()
    for _ in range((20 if text is None else 150) * EFFORT):
        try:
            dataset = read(tmp_path, mutated(sound, rng), name)
            rounded = list(range(11, 11 + len(dataset.tails)))
            path = written(tmp_path, dataset, rounded, f"out.{suffix}")
        except InputError:
            outcomes["refused"] += 1
            continue
        assert all(weight >= 0 for *_, weight in edges(dataset))
        outcomes["read"] += 1
        assert read_rounded(path, dataset, {}) == rounded, (tmp_path / name).read_bytes()[:999]
    assert len(outcomes) == 2
