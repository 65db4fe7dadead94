"""Tables as people save them."""

import csv
import gzip
import io
import subprocess
import sys
from fractions import Fraction

import pytest

import pathround
from pathround import InputError, LimitError
from pathround.formats import read_nodes
from tests.formats.support import edges, exactly, integers, read, saved, written

CLEAN = "source,target,weight\nZürich HB,007,1.5\n007,NA,0.1\nNA,1e5,1200\n"
EDGES = exactly(("Zürich HB", "007", 1.5), ("007", "NA", 0.1), ("NA", "1e5", 1200))
HEADER = "source,target,weight\n"

SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "gzip": gzip.compress(CLEAN.encode()),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "excel's hint": "sep=|\n" + CLEAN.replace(",", "|"),
    "capitals": CLEAN.replace(HEADER, "SOURCE,Target,WEIGHT\n"),
    "spaces": CLEAN.replace(",", " ,\u00a0").replace("\n", " \n"),
    "no-break space": CLEAN.replace(" ", "\u00a0"),
    "spaces around quotes": CLEAN.replace("007", ' "007" '),
    "blank rows": "\n,,\n" + CLEAN.replace("\n", "\n\n , ,\n"),
    "titles": "Distances, by rail\nExported 2024\n\n" + CLEAN,
    "comments": "# one, two, three\n" + CLEAN,
    "empty columns": CLEAN.replace("\n", ",,\n"),
    "empty columns in the rows only": HEADER + CLEAN.removeprefix(HEADER).replace("\n", ",,\n"),
    "no header": CLEAN.removeprefix(HEADER),
    "list": '# from to km\n"Zürich HB"  007\t1.5\n007 NA 0.1\n\n% aside\n NA 1e5 1200\n',
    "other order": "km,note,To,From\n1.5,x,007,Zürich HB\n1/10,,NA,007\n1.2e3,,1e5,NA\n",
    "index column": ",source,target,weight\n0,Zürich HB,007,1.5\n1,007,NA,.1\n2,NA,1e5,+1200.\n",
    "thousands": CLEAN.replace("1200", '"1,200.00"'),
    "thousands with decimal commas": CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200,0"),
}


@pytest.mark.parametrize("contents", SAVED.values(), ids=SAVED)
def test_every_form_gives_the_same_network_and_reads_back(tmp_path, contents):
    dataset = read(tmp_path, contents)
    assert (edges(dataset), dataset.warnings) == (EDGES, ())
    for name in ("out.csv", "out.tsv", "out.txt"):
        again = pathround.read(written(tmp_path, dataset, [2, 0, 1200], name))
        assert (edges(again), integers(again)) == (EDGES, [2, 0, 1200])


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", ("Zürich", "Genève")),
        ("cp1252", ("São Paulo", "A Coruña")),
        ("cp1252", ("Malmö", "King’s Cross")),
        ("cp1250", ("Łódź", "Wrocław Główny")),
        ("cp1251", ("Москва", "Нижний Новгород")),
    ],
)
def test_a_code_page_is_guessed_aloud(tmp_path, page, names):
    contents = f"{HEADER}{names[0]},{names[1]},1\n".encode(page)
    guessed, told = read(tmp_path, contents), read(tmp_path, contents, encoding=page)
    assert tuple(guessed.names) == tuple(told.names) == names
    assert "--encoding" in guessed.warnings[0]
    assert not told.warnings


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("Station from (A),Station to (B),Distance (Kms),Line", (0, 1, 2)),
        ("line,FromNodeId,ToNodeId,cost", (1, 2, 3)),
        ("u,v,key,length", (0, 1, 3)),
        ("node1,node2,id,fare", (0, 1, 3)),
        ("source,from,to,km", (1, 2, 3)),
        ("from,to,length,weight", (0, 1, 3)),
        ("origin,dest,km,2019", (0, 1, 2)),
    ],
)
def test_usual_names(tmp_path, header, expected):
    dataset = read(tmp_path, f"{header}\n0,1,2,3\n")
    assert edges(dataset) == [(str(expected[0]), str(expected[1]), expected[2])]


def test_columns_by_name_or_position(tmp_path):
    contents = "p,q,r,s\nx,y,1,2\n"
    assert edges(read(tmp_path, contents, source="Q", target="p", weight="s")) == [("y", "x", 2)]
    assert edges(read(tmp_path, contents, source=2, target="1", weight=3)) == [("y", "x", 1)]
    assert edges(read(tmp_path, "0 5 6 2.5\n", "roads.cedge")) == [("5", "6", 2.5)]


def test_ids_beside_names_are_ambiguous_only_if_they_disagree(tmp_path):
    contents = "from_id,from_name,to_id,to_name,km\n1,Ash,2,Elm,1\n2,Elm,3,{},1\n"
    assert read(tmp_path, contents.format("Oak")).names == ["Ash", "Elm", "Oak"]
    with pytest.raises(InputError, match="different networks: 'from_id' and 'to_id'; 'from_name'"):
        read(tmp_path, contents.format("Ash"))


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ("", "empty"),
        (HEADER, "no rows"),
        ("source,target\na,b\n", "weight column is missing"),
        ("target,weight,line\na,1,x\n", "source or target column is missing"),
        ("from,to,km,minutes\na,b,1,2\n", "'km', 'minutes'; choose one with --weight"),
        ("0 1 2 3.5\n1 2 3 4.5\n", "ambiguous.*--source, --target, --weight by position"),
        ("source,target,weight,Weight\na,b,1,2\n", "several columns"),
        (HEADER + "a,b,1\n\nb,c,-2\n", "row 4: the weight is -2, which is negative"),
        (HEADER + "a,b,inf\n", "row 2: the weight is infinite"),
        (HEADER + "a,b,1\nb,c,3 km\n", "row 3: the weight is '3 km', which is not a number"),
        (HEADER + "a,b,1\nb,c\nc,d,NaN\n", "row 3: the weight is missing; 2 rows.*--skip-missing"),
        ("a,b,\nb,c,1\nc,d,2\n", "row 1: the weight is missing"),
        (HEADER + "a,b,1\nc,,1\n", "row 3: the target is missing"),
        (HEADER + 'a,b,"1,234"\nb,c,5\n', "row 2: 1,234 is ambiguous; use --decimal"),
        ("from;to;km\na;b;1,234\n", "1,234 is ambiguous"),
        ("from;to;km\na;b;1.234\nb;c;2,5\n", "row 3 has '2,5' and row 2 has '1.234'"),
        (HEADER + "a,b,1,234\n", "row 2 has 4 cells where the table has 3"),
        ("a b 1\nb c 1\nNew York c 1\n", "ambiguous"),
        (HEADER + 'a,b,1\n"b,c,1\nc,d,1\n', "row 3: a quote"),
        ((HEADER + "Zürich,Genève,1\nMalmö,").encode() + b"\xe9,1\n", "line 3 has a byte that is not UTF-8"),
        (b"\x89PNG\r\n\x1a\n\0\0", "not text"),
    ],
)
def test_refusals_name_place_and_cause(tmp_path, contents, message):
    with pytest.raises(InputError, match=rf"input\.csv: .*{message}"):
        read(tmp_path, contents)


@pytest.mark.parametrize("number", ["1e999999999", "1e-999999999", "9" * 5000])
def test_absurd_numbers(tmp_path, number):
    with pytest.raises(LimitError, match="row 2"):
        read(tmp_path, f"{HEADER}a,b,{number}\n")


def test_decimal_settles_the_ambiguity(tmp_path):
    for text, comma, point in (("1,234", "1.234", 1234), ("1.234", 1234, "1.234")):
        contents = f"from;to;km\na;b;{text}\n"
        assert read(tmp_path, contents, decimal="comma").weights[0] == Fraction(comma)
        assert read(tmp_path, contents, decimal=".").weights[0] == Fraction(point)
    with pytest.raises(InputError, match="'1,5' is not a number with a decimal point"):
        read(tmp_path, "from;to;km\na;b;1,5\n", decimal="point")


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (HEADER + "a,b,1\nc,d,2\nb,a,1.5\nd,c,2.00\n", "1 pair is listed in both directions"),
        (HEADER + "Bank,b,1\nb,BANK,1\n", "'Bank' and 'BANK' differ only in letter case"),
        (HEADER + "é,b,1\nb,e\u0301,1\n", "Unicode form"),
        (HEADER + '"a,b,1\nb",c,1\n', "stray quote"),
        ("from;to;km\na;b;1.234\n", "--decimal comma"),
        ("a b 1\n#tag b 2\n", "Row 2 was taken as a comment"),
        ("A,B,oops\nB,C,1\n", "taken as a header"),
        ("x,y,1\n" + HEADER + "a,b,1\n", "Ignored 1 row above the table"),
    ],
)
def test_warnings(tmp_path, contents, message):
    (warning,) = read(tmp_path, contents).warnings
    assert message in warning


def test_direction(tmp_path):
    contents = HEADER + "a,b,1\nb,a,2\n"
    assert "--directed" in read(tmp_path, contents).warnings[0]
    assert not read(tmp_path, contents, directed=True).warnings
    assert read(tmp_path, "Source,Target,Type,Weight\na,b,Directed,1\n").directed
    assert not read(tmp_path, "Source,Target,Type,Weight\na,b,Undirected,1\n").directed


def test_all_rows_and_columns_come_back(tmp_path):
    contents = 'from;to;Rounded;km;note;;\na;b;9;1,50;"x;""y""";;\nb;c;9;;shut;;\nc;a;;2; kept ;;\n'
    dataset = read(tmp_path, contents, skip_missing=True)
    assert "1 row has no weight" in dataset.warnings[0]
    assert (dataset.place(1), dataset.column("NOTE")) == ("row 4", ['x;"y"', "kept"])
    assert (dataset.number_column("km"), dataset.number_column("rounded")) == (["1.50", "2"], ["9", None])
    text = written(tmp_path, dataset, [1, 2], "out.csv").read_text()
    assert text == 'from;to;rounded;km;note\na;b;1;1,50;"x;""y"""\nb;c;;;shut\nc;a;2;2; kept \n'


def test_a_spreadsheet_gets_its_accents_back(tmp_path):
    path = written(tmp_path, read(tmp_path, CLEAN.encode("cp1252")), [1, 1, 1], "out.csv")
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    assert list(csv.reader(io.StringIO(path.read_text("utf-8-sig"))))[1][0] == "Zürich HB"


def test_a_small_csv_imports_nothing_heavy(tmp_path):
    script = "import sys, pathround as p; p.write(p.read(sys.argv[1]), [1, 1, 1], sys.argv[1]); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script, saved(tmp_path, CLEAN)], capture_output=True, check=True)
    heavy = {"numba", "scipy", "pandas", "polars", "networkx", "charset_normalizer", "pyproj", "python_calamine"}
    assert heavy.isdisjoint(done.stdout.decode().split())


def test_nodes(tmp_path):
    path = saved(tmp_path, "Stops\nID;Name;Latitude;Longitude\n007;Bank;51,513;-0,089\n8;Nowhere;;\n")
    assert read_nodes(path) == ({"007": (-0.089, 51.513)}, "EPSG:4326", {"007": "Bank", "8": "Nowhere"})
    assert read_nodes(path, ["Bank"]).positions == {"Bank": (-0.089, 51.513)}
    assert read_nodes(saved(tmp_path, "0 769.9 2982.5\n", "roads.cnode")) == ({"0": (769.9, 2982.5)}, None, {})


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ("name,lon\na,1\n", "lon and lat"),
        ("name,lon,lat\na,10,100\n", "row 2: .* not on the globe"),
        ("name,x,y\na,1,north\n", "row 2: .* not two coordinates"),
        ("name,x,y\na,1,2\na,1,3\n", "row 3: 'a' is listed twice"),
    ],
)
def test_bad_nodes(tmp_path, contents, message):
    with pytest.raises(InputError, match=message):
        read_nodes(saved(tmp_path, contents))
