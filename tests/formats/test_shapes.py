"""What is not a table of edges goes to its own reader or is refused by its name, and what is one does not."""

import random

import pandas
import pytest

import pathround
from pathround import InputError
from tests.formats.support import edges, exactly, read, warning, zipped

READ = [
    (",Ulm,Bonn,Kiel\nUlm,0,4.1,7.5\nBonn,4.1,0,5.2\nKiel,7.5,5.2,0\n", 3, 3),
    ("km,A,B,C\nA,0,4,7\nB,4,0,5\nC,7,5,0\n", 3, 3),
    ("Fares\n\nfrom/to;P;Q\nP;-;1,5\nQ;2,5;-\n", 2, 2),
    ("0,4.1,7.5\n4.1,0,5.2\n7.5,5.2,0\n", 3, 3),
    ("0 4 7 1\n4 0 5 2\n7 5 0 3\n1 2 3 0\n", 4, 6),
    ("id,1,2,3\n1,0,4,7\n2,4,0,5\n3,7,5,0\n", 3, 3),
    ("Ulm\n4.1,Bonn\n7.5,5.2,Kiel\n1,2,3,Jena\n", 4, 6),
    ("line,station,km\nS1,Ulm,0\nS1,Bonn,4.1\nS1,Kiel,9\nS2,Ulm,0\nS2,Jena,2\n", 4, 3),
    ("station,km\nUlm,0\nBonn,4.1\nKiel,9\n", 3, 2),
]
SHAPES = [
    ("id,x,y\n1,0.5,3\n2,4,1.5\n3,2,2\n", "a list of points"),
    ("name,lat,lon\nUlm,48.4,9.9\nBonn,50.7,7.1\n", "a list of points"),
    ("1 565.5 575.0\n2 25.5 185.0\n3 345.5 750.0\n4 945.5 685.0\n", "a list of points"),
    ("to,line,km\nUlm,S1,1.5\nBonn,S1,0.7\nKiel,S2,3\n", "source column is missing"),
    ("to,line,km,to_lon,to_lat\nUlm,S1,1.5,9.9,48.4\n", "source or target column is missing"),
]


@pytest.mark.parametrize(("contents", "vertices", "count"), READ)
@pytest.mark.parametrize("skip", [False, True])
def test_an_unmistakable_shape_needs_no_option(tmp_path, contents, vertices, count, skip):
    dataset = read(tmp_path, contents, skip_missing=skip)
    assert (len(dataset.names), len(dataset.tails)) == (vertices, count)


@pytest.mark.parametrize(("contents", "name"), SHAPES)
@pytest.mark.parametrize("skip", [False, True])
def test_other_shapes_are_named_whatever_is_skipped(tmp_path, contents, name, skip):
    with pytest.raises(InputError, match=name):
        read(tmp_path, contents, skip_missing=skip)


def test_a_matrix_is_named_where_it_is_not_read(tmp_path):
    rows = [["town", "A", "B"], ["A", 0, 1.5], ["B", 2.5, 0]]
    frame = pandas.DataFrame(rows[1:], columns=rows[0])
    frame.to_parquet(tmp_path / "input.parquet")
    with pytest.raises(InputError, match="a distance matrix"):
        pathround.read(tmp_path / "input.parquet")
    with pytest.raises(InputError, match="a distance matrix"):
        pathround.check(frame, baseline="nearest")


def test_named_columns_overrule_a_list_with_a_warning(tmp_path):
    dataset = read(tmp_path, "id,x,y\n1,0.5,3\n2,4,1.5\n", source="id", target="x", weight="y")
    assert "looks like a list of points" in warning(dataset)


@pytest.mark.parametrize("header", ["", "source,target,weight\n", "a,b,km\n"])
def test_random_tables_of_edges_are_taken_for_nothing_else(tmp_path, header):
    rng = random.Random(header)
    for _ in range(300):
        names = rng.choice(
            [[*"123456"], [*"012345"], [*"ABCDEF"], ["source", "a", "7", "q", "2", "x"]][: 3 + bool(header)]
        )
        rows = [(*rng.sample(names, 2), rng.randint(1, 99) / rng.choice([1, 10])) for _ in range(rng.randint(1, 7))]
        assert edges(read(tmp_path, header + "".join(f"{u},{v},{w}\n" for u, v, w in rows))) == exactly(*rows)


@pytest.mark.parametrize(
    ("contents", "name"),
    [
        ('// roads\nstrict digraph "G" {\n a -> b [weight=1.5]\n}', "DOT"),
        ('*Vertices 2\n1 "a"\n2 "b"\n*Edges\n1 2 1.5\n', "Pajek"),
        ("#NEXUS\nbegin trees;\ntree t = (a:1,b:2);\nend;", "NEXUS"),
        ("# a cell\n1 1 0 0 0 2.5 -1\n2 3 1.5 0 0 1 1\n", "SWC"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), r"\.xls"),
        ('<?xml version="1.0"?>\n<!-- made -->\n<net version="1.9"><edge/></net>', "SUMO"),
        ('<osm version="0.6"><node id="1"/></osm>', "OpenStreetMap"),
        ("<!DOCTYPE html><html><body>Not found</body></html>", "HTML"),
        (zipped({"mimetype": "x", "content.xml": "<a/>"}), "OpenDocument"),
    ],
    ids=lambda value: value if len(value) < 15 else "",
)
@pytest.mark.parametrize("file", ["input", "input.csv", "input.txt", "input.xlsx", "input.graphml"])
def test_other_formats_are_named_whatever_their_extension(tmp_path, contents, name, file):
    with pytest.raises(InputError, match=f"this is [^;]*{name}[^;]*; .{{20}}"):
        read(tmp_path, contents, file)


@pytest.mark.parametrize(
    ("contents", "said"),
    [
        ("from,to,length\n,,km\na,b,1.5\nb,c,2\n", "units in row 2"),
        ("from,to,length\n,,-\na,b,1.5\nb,c,2\n", "units in row 2"),
        ("from,to,length\n-,-,Minuten\na,b,1.5\nb,c,2\n", "units in row 2"),
        ("from,to,length\n-,-,[m]\na,b,1.5\nb,c,2\n", "units in row 2"),
        ("from,to,length\na,b,1.5\nb,c,2\nTotal,,3.5\n", "totals was not read as an edge, starting at row 4"),
        ("from,to,length\na,b,1.5\nb,c,2\n\n,,3.5\n", "totals was not read as an edge, starting at row 5"),
        ("from,to,length\na,b,1.5\n,Subtotal,1.5\nb,c,2\n,Sum,3.5\n", "2 rows of totals"),
    ],
)
def test_units_and_totals_are_set_aside_and_kept(tmp_path, contents, said):
    dataset = read(tmp_path, contents)
    assert edges(dataset) == exactly(("a", "b", 1.5), ("b", "c", 2))
    assert said in warning(dataset)
    pathround.write(dataset, [1, 2], tmp_path / "out.csv")
    assert [line.rpartition(",")[0] for line in (tmp_path / "out.csv").read_text().split()] == contents.split()
    assert pathround.check(pathround.read(tmp_path / "out.csv"), "rounded").error == 0.5


def test_a_last_row_that_is_no_sum_is_not_dropped(tmp_path):
    with pytest.raises(InputError, match="row 4: the source is missing"):
        read(tmp_path, "from,to,length\na,b,1.5\nb,c,2\n,,9\n")
    assert len(read(tmp_path, "from,to,length\na,b,1.5\nb,c,2\nc,Total,9\n").tails) == 3
