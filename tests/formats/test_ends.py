"""Which columns are the ends, which make the weight, and what the cells mean."""

import random
from itertools import permutations

import pandas
import pytest

import pathround
from pathround import InputError
from tests.formats.support import collection, edges, exactly, feature, integers, read, warning, workbook, written

NAMED, NUMBERED = (["p", "q", "r"], ["q", "r", "s"]), (["1", "2", "3"], ["2", "3", "4"])
LENGTHS = ["4.5", "2", "6.25"]
FRACTIONS = (["0.5", "0.75", "0.5"], ["0.25", "0.5", "0.75"])


def table(ends, titles, others, seed=0):
    columns = list({**dict(zip(titles, ends, strict=True)), "length": LENGTHS, **others}.items())
    random.Random(seed).shuffle(columns)
    return "\n".join(map(",".join, zip(*([title, *values] for title, values in columns), strict=True)))


@pytest.mark.parametrize("ends", [NAMED, NUMBERED])
@pytest.mark.parametrize(
    ("titles", "others"),
    [
        (("start", "end"), {"u": ["13.9", "8.3", "13.9"], "kappa": FRACTIONS[0]}),
        (("start", "end"), {"u": ["20", "30", "20"]}),
        (("start", "end"), dict(zip("uv", FRACTIONS, strict=True))),
        (("start", "finish"), {"u": ["20", "30", "20"], "v": ["0", "0", "1"]}),
        (("from", "to"), {"source": ["survey", "map", "map"]}),
        (("from", "to"), {"start": ["1990", "1995", "1995"], "end": ["1995", "2001", "2020"]}),
        (("from", "to"), {"from_platform": ["1", "2", "1"], "to_platform": ["2", "1", "1"]}),
        (("stop_a", "stop_b"), {"from": ["8:00", "8:05", "8:10"], "to": ["8:05", "8:10", "8:20"]}),
        (("node1", "node2"), dict(zip(("from", "to"), FRACTIONS, strict=True))),
        (("from_node", "to_node"), {"start": ["2026-01-01"] * 3, "end": ["2026-12-31"] * 3}),
        (("u", "v"), {"from": ["", "", "Town"], "to": ["", "", "Port"]}),
        (("Node A", "Node Z"), {"Link ID": ["7", "8", "9"]}),
        (("A-End", "Z-End"), {"Circuit": ["x", "y", "z"]}),
    ],
)
def test_the_ends_are_chosen_as_a_pair(tmp_path, ends, titles, others):
    for seed in range(3):
        data = read(tmp_path, table(ends, titles, others, seed))
        assert edges(data) == exactly(*zip(*ends, LENGTHS, strict=True))
    frame = pandas.read_csv(tmp_path / "input.csv")
    assert pathround.round_weights(frame).dataset.columns["source"] == titles[0]


@pytest.mark.parametrize("ends", [NAMED, NUMBERED])
@pytest.mark.parametrize(("one", "other"), list(permutations([("from", "to"), ("u", "v"), ("node1", "node2")], 2)))
def test_two_plausible_readings_are_refused_by_name(tmp_path, ends, one, other):
    ring = dict(zip(other, (["7", "8", "9"], ["8", "9", "7"]), strict=True))
    with pytest.raises(InputError, match="several pairs of columns") as raised:
        read(tmp_path, table(ends, one, ring))
    assert all("'{}' and '{}'".format(*pair) in str(raised.value) for pair in (one, other))
    assert len(read(tmp_path, table(ends, one, ring), source=one[0]).names) == 4


def test_a_stored_file_opens_though_two_readings_are_plausible(tmp_path):
    data = read(tmp_path, table(NAMED, ("from", "to"), {"u": [*"789"], "v": [*"897"], "rounded": [*"426"]}))
    assert (data.names, integers(data), "'u' and 'v'" in warning(data)) == ([*"pqrs"], [4, 2, 6], True)


def test_features_choose_their_ends_in_the_same_way(tmp_path):
    lines = [feature([[at, 0], [at + 1, 0]], start=f"n{at}", end=f"n{at + 1}", u=8.5, length=2) for at in range(2)]
    assert read(tmp_path, collection(*lines), "in.geojson").names == ["n0", "n1", "n2"]


@pytest.mark.parametrize(
    ("titles", "cells", "weight"),
    [("miles,chains", "1,20", "5/4"), ("miles,yards", "2,440", "9/4"), ("time_h,time_min", "1,20", "4/3")],
)
def test_two_columns_may_make_one_weight(tmp_path, titles, cells, weight):
    data = read(tmp_path, f"from,to,{titles}\na,b,{cells}\nb,c,0,0\nc,d,3,0\n")
    assert (edges(data), "were added up" in warning(data)) == (
        exactly(("a", "b", weight), ("b", "c", 0), ("c", "d", 3)),
        True,
    )
    for name in ("out.csv", "out.graphml", "out.parquet"):
        assert edges(pathround.read(written(tmp_path, data, [1, 0, 3], name))) == edges(data)


def test_one_length_in_two_units_is_not_added_up(tmp_path):
    for rows in ("a,b,1.5,1500\nb,c,0.25,250", "a,b,1,900\nb,c,0,250"):
        data = read(tmp_path, f"from,to,km,m\n{rows}\n")
        assert (data.weights[0], data.warnings) == (float(rows.split(",")[2]), ())
    assert "'chains' was ignored" in warning(read(tmp_path, "from,to,miles,chains\na,b,1.5,120\n"))


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("P2D", 172_800), ("P1W", 604_800), ("PT0.5H", 1800), ("P0Y0M1DT1M", 86_460), ('"PT1,5S"', 1.5), ("P1M", None)],
)
def test_iso_durations(tmp_path, text, seconds):
    if seconds is None:
        with pytest.raises(InputError, match=r"row 2: .*'P1M'"):
            read(tmp_path, f"from,to,time\na,b,{text}\n")
    else:
        assert read(tmp_path, f"from,to,time\na,b,{text}\n").weights[0] == seconds


@pytest.mark.parametrize(
    ("names", "page"), [("서울역 용산 노량진", "cp949"), ("강남 역삼 선릉", "cp949"), ("王府井 西单 天安门", "gbk")]
)
def test_korean_and_chinese_are_told_apart(tmp_path, names, page):
    data = read(tmp_path, "from,to,km\n{0},{1},1\n{1},{2},2\n".format(*names.split()).encode(page))
    assert data.names == names.split()


def test_a_code_page_that_could_be_korean_says_so(tmp_path):
    assert "cp949" in warning(read(tmp_path, "from,to,km\n부산,x,1\n".encode("cp949")))


@pytest.mark.parametrize("header", [["U", "B", "K"], ["Ulm", "Bonn", "Kiel"]])
@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_matrix_may_have_codes_and_names_down_its_side(tmp_path, header, kind):
    rows = [["Code", "Station", *header], ["U", "Ulm", 0, 1.5, 4], ["B", "Bonn", 1.5, 0, 3], ["K", "Kiel", 4, 3, 0]]
    text = "\n".join(",".join(map(str, row)) for row in rows)
    data = read(tmp_path, text) if kind == "csv" else pathround.read(workbook(tmp_path, fares=rows))
    assert (data.names, list(data.weights.floats())) == (header, [1.5, 4, 3])
    assert list(data.labels.values()) == ["Ulm", "Bonn", "Kiel"] * (header[0] == "U")
    assert written(tmp_path, data, [2, 4, 3], "out.csv").read_text() == text.replace("1.5", "2") + "\n"


@pytest.mark.parametrize("rows", [["1\t2\t\t1\t1.5\t;", "2\t3\t9\t1\t2\t;"], ["1\t2\t\t1\t1.5\t;", "2\t3\t\t\t2\t;"]])
def test_tntp_cells_may_be_empty(tmp_path, rows):
    head = ["<NUMBER OF LINKS> 2", "~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\t;"]
    data = read(tmp_path, "\n\t".join([*head, *rows]), "in.tntp")
    output = written(tmp_path, data, [1, 2], "out.tntp")
    assert edges(data) == edges(pathround.read(output)) == exactly(("1", "2", 1.5), ("2", "3", 2))
    assert "\t1\t2\t\t1\t1.5\t1\t;" in output.read_text()


def test_a_vast_matrix_with_few_entries_costs_only_those(tmp_path):
    head = "%%MatrixMarket matrix coordinate real general\n9000000000 9000000000 2\n"
    data = read(tmp_path, head + "5 9000000000 1.5\n7 5 2\n", "in.mtx")
    assert (edges(data), len(data.names)) == (exactly(("5", "9000000000", 1.5), ("7", "5", 2)), 3)
    output = written(tmp_path, data, [1, 2], "out.mtx")
    assert output.read_text().endswith("9000000000 9000000000 2\n5 9000000000 1\n7 5 2\n")
    assert pathround.check(data, pathround.read(output)).error == 0.5


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("c flows\np min 2 1\na 1 2 0 4 1.5\n", "minimum-cost flow"),
        ("p max 2 1\nn 1 s\nn 2 t\na 1 2 4\n", "maximum-flow"),
        ("p edge 2 1\ne 1 2\n", "DIMACS graph"),
        ("R9\r\n\r\nVEHICLE\r\nNUMBER CAPACITY\r\n 5 80\r\n\r\nCUSTOMER\r\nCUST NO. XCOORD.\r\n", "Solomon"),
    ],
)
def test_neighbouring_formats_are_refused_by_name(tmp_path, text, name):
    with pytest.raises(InputError, match=f"this is .*{name}.*, which is not read as a network; "):
        read(tmp_path, text, "in.txt")
