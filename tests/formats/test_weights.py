"""The right number is taken as the weight, and the right text as the vertex."""

import datetime
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas
import polars
import pyarrow
import pyarrow.parquet
import pytest

import pathround
from pathround import InputError
from pathround.formats import load
from tests.formats.support import collection, edges, exactly, feature, integers, read, warning, workbook, written


def weights(dataset):
    return [weight for *_, weight in edges(dataset)]


def parquet(folder, **arrays):
    pyarrow.parquet.write_table(pyarrow.table(arrays), folder / "input.parquet")
    return pathround.read(folder / "input.parquet")


@pytest.mark.parametrize("title", ["line", "bandwidth_gbps", "speed (km/h)", "capacity", "departure_time", "lanes"])
def test_a_weight_for_want_of_a_better_one_is_said_aloud(tmp_path, title):
    contents = f"from,to,{title}\na,b,1\nb,c,2\n"
    assert f"'{title}' was taken as the weight" in warning(read(tmp_path, contents))
    assert read(tmp_path, contents, weight=title).warnings == ()


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        *[("1:25", 85), ("75:00", 4500), ("00:01:25", 85), ("25:30:00", 91_800), ("0:01:25.5", 85.5), ("１：２５", 85)],
        *[("0 days 00:01:25", 85), ('"1 day, 0:00:01"', 86_401), ("PT1M25S", 85)],
    ],
)
def test_durations_are_seconds(tmp_path, text, seconds):
    dataset = read(tmp_path, f"from,to,line,run\na,b,S1,{text}\n", weight="run")
    assert (weights(dataset), dataset.measure) == ([seconds], "seconds")
    for suffix in ("csv", "xlsx", "parquet", "graphml"):
        assert weights(pathround.read(written(tmp_path, dataset, [1], f"out.{suffix}"))) == [seconds]


def test_two_parts_are_a_guess_unless_the_title_settles_it(tmp_path):
    assert "minutes and seconds" in warning(read(tmp_path, "from,to,line,time\na,b,4,1:25\n"))
    for title, seconds in (("time (m:ss)", 85), ("time hh:mm", 5100)):
        dataset = read(tmp_path, f"from,to,{title}\na,b,1:25\n")
        assert (weights(dataset), dataset.warnings) == ([seconds], ())
    with pytest.raises(InputError, match="row 2 has the duration 1:25 and row 3 the bare number 2"):
        read(tmp_path, "from,to,time\na,b,1:25\nb,c,2\n")


def test_typed_durations(tmp_path):
    spans, ends = [datetime.timedelta(seconds=85.5), datetime.timedelta(hours=26)], {"u": ["a", "b"], "v": ["b", "c"]}
    found = [load(kind(ends | {"time": spans})) for kind in (pandas.DataFrame, polars.DataFrame)]
    found += [parquet(tmp_path, **ends, time=pyarrow.array(spans, pyarrow.duration(unit))) for unit in ("ms", "ns")]
    found.append(pathround.read(workbook(tmp_path, links=[[*ends, "time"], *zip(*ends.values(), spans, strict=True)])))
    found.append(load([("a", "b", spans[0]), ("b", "c", np.timedelta64(26, "h"))]))
    found.append(load(nx.Graph([("a", "b", {"weight": spans[0]}), ("b", "c", {"weight": spans[1]})])))
    lines = [feature([[0, 0], [1, 0]], duration="00:01:25.5"), feature([[1, 0], [2, 0]], duration="26:00:00")]
    found.append(read(tmp_path, collection(*lines), "in.geojson"))
    assert [weights(dataset) for dataset in found] == [[85.5, 93_600]] * len(found)
    assert weights(parquet(tmp_path, u=[1], v=[2], time=pyarrow.array([1], pyarrow.duration("ns")))) == [
        Fraction("1e-9")
    ]
    with pytest.raises(InputError, match="row 0"):
        load(pandas.DataFrame({"u": [1], "v": [2], "time": [-spans[0]]}))


def test_full_width_digits(tmp_path):
    assert weights(read(tmp_path, "from,to,km\n東京,品川,６．８\n品川,川崎,11.4\n")) == [
        Fraction("6.8"),
        Fraction("11.4"),
    ]


@pytest.mark.parametrize("kind", [pyarrow.float64(), pyarrow.float32(), pyarrow.decimal128(5, 1)])
def test_a_typed_id_is_one_vertex_in_any_type(tmp_path, kind):
    dataset = parquet(tmp_path, u=[1, 2], v=pyarrow.array([Decimal("2.0"), Decimal("3.0")]).cast(kind), km=[1, 2])
    assert edges(dataset) == exactly(("1", "2", 1), ("2", "3", 2))
    again = pathround.read(written(tmp_path, dataset, [1, 2], "out.csv"))
    assert (edges(again), integers(again)) == (edges(dataset), [1, 2])


def test_ids_in_json_and_in_frames(tmp_path):
    lines = feature([[0, 0], [1, 0]], u=1, v=2.0, km=1), feature([[1, 0], [2, 0]], u=2, v=3.0, km=1)
    assert read(tmp_path, collection(*lines), "in.geojson").names == ["1", "2", "3"]
    assert len(load(pandas.DataFrame({"u": [1, 2], "v": [2.0, 3.0], "km": [1, 1]})).names) == 3
    assert "differ only in type" in warning(load([(1, "2", 1), (2, 3, 1)]))


@pytest.mark.parametrize(("one", "other"), [("2", "2.0"), ("7", "007"), ("St. John's", "St. John’s"), ("A B", "A  B")])
def test_text_that_may_be_one_vertex_is_named(tmp_path, one, other):
    dataset = read(tmp_path, f"from,to,km\nx,{one},1\n{other},y,1\n")
    assert len(dataset.names) == 4
    assert f"{one!r} and {other!r} differ only in" in warning(dataset)


def test_bytes_and_half_floats(tmp_path):
    dataset = parquet(tmp_path, u=[b"a"], v=["ö".encode()], km=np.array([0.1], np.float16))
    assert edges(dataset) == exactly(("a", "ö", 0.1))


def test_a_row_of_nulls_is_a_blank_row(tmp_path):
    dataset = parquet(tmp_path, u=[None, 1, None, 2], v=[None, 2, None, 3], km=[None, 1.5, None, 2])
    assert (edges(dataset), dataset.warnings) == (exactly(("1", "2", 1.5), ("2", "3", 2)), ())
    assert polars.read_parquet(written(tmp_path, dataset, [1, 2], "out.parquet"))["rounded"].to_list() == [
        None,
        1,
        None,
        2,
    ]
