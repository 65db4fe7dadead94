"""Matrices in text tables and workbooks."""

import random
from fractions import Fraction
from itertools import product

import numpy as np
import openpyxl
import pytest

import pathround
from pathround import InputError
from tests.cli.running import run
from tests.formats.support import edges, exactly, read, saved, warning, workbook, written

TOWNS = ["Ulm", "Bonn", "Kiel", "Jena", "Hof", "Suhl"]
NAMED = ",Ulm,Bonn,Kiel\nUlm,0,4.1,7.5\nBonn,4.1,0,5.2\nKiel,7.5,5.2,0\n"
FOUR = "0,4.1,7.5,1\n4.1,0,5.2,2\n7.5,5.2,0,3\n1,2,3,0\n"


def pairs(data):
    return {(u, v) if data.directed else frozenset((u, v)): weight for u, v, weight in edges(data)}


def laid_out(values, names, part, diagonal, labels):
    """The rows of a matrix as someone might keep it."""
    size, rows = len(values), []
    for i in range(size):
        row = [diagonal if i == j else values[i][j] for j in range(size)]
        row[i] = names[i] if labels == "diagonal" else row[i]
        keeps = row[i] is not None
        sides = {"lower": row[: i + keeps], "upper": [""] * (i + 1 - keeps) + row[i + 1 - keeps :]}
        row = (sides | {"pushed": row[i + 1 - keeps :]}).get(part, ["" if cell is None else cell for cell in row])
        rows.append([names[i]] * (labels in ("both", "side", "no corner")) + row)
    return {"both": [["km", *names]], "top": [names], "no corner": [names]}.get(labels, []) + rows


SHAPES = [
    shape
    for shape in product(
        ["symmetric", "directed", "lower", "upper", "pushed"],
        [0, "-", None],
        ["both", "side", "top", "no corner", "diagonal", "none"],
    )
    if not (shape[2] == "diagonal" and (shape[0] == "pushed" or shape[1] != 0))
    and not (shape[2] == "top" and shape[1] is None and shape[0] not in ("symmetric", "directed"))
]


@pytest.mark.parametrize(("part", "diagonal", "labels"), SHAPES)
def test_every_layout_is_read_and_comes_back(tmp_path, part, diagonal, labels):
    rng = random.Random(f"{part}{diagonal}{labels}")
    for size, container in product((4, 6), ("csv", "padded", "titled", "xlsx")):
        names = TOWNS[:size] if labels != "none" else [str(at + 1) for at in range(size)]
        values = [[rng.randint(10, 400) + 0.25 for _ in names] for _ in names]
        values = (
            values if part == "directed" else [[values[min(i, j)][max(i, j)] for j in range(size)] for i in range(size)]
        )
        key = tuple if part == "directed" else frozenset
        wanted = {key((names[i], names[j])): values[i][j] for i, j in product(range(size), repeat=2) if i != j}
        rows = laid_out(values, names, part, diagonal, labels)
        if container == "xlsx":
            path = workbook(tmp_path, km=[["Distances"], [], *([None, *row] for row in rows)])
        else:
            width = max(map(len, rows)) * (container == "padded")
            lines = [";".join(map(str, row + [""] * (width - len(row)))) for row in rows]
            path = saved(tmp_path, "\n".join(["Road distances", ""] * (container == "titled") + lines))
        data = pathround.read(path, format="matrix")
        assert (pairs(data), data.directed) == (wanted, part == "directed"), (container, rows)
        if labels in ("both", "no corner", "diagonal") or (diagonal == 0 and part != "pushed"):
            assert pairs(pathround.read(path)) == wanted, (container, rows)
        rounded = [int(weight) for *_, weight in edges(data)]
        again = pathround.read(written(tmp_path, data, rounded, f"out{path.suffix}"), format="matrix")
        assert pairs(again) == {pair: int(weight) for pair, weight in wanted.items()}
        assert pathround.check(data, again, mode="oblivious") == pathround.check(data, rounded, mode="oblivious")


@pytest.mark.parametrize(
    "text",
    [
        ",Ulm,Bonn\nBonn,4.1\nKiel,7.5,5.2\n",
        ",Bonn,Kiel\nUlm,4.1,7.5\nBonn,,5.2\n",
        ",Ulm,Bonn,Kiel\nKiel,7.5,5.2,0\nUlm,0,4.1,7.5\nBonn,4.1,0,5.2\n",
        "3\nUlm\nBonn 4.1\nKiel 7.5 5.2\n",
        "Distances,in km\nfrom/to,Ulm,Bonn,Kiel\nUlm,x,4.1,7.5\nBonn,4.1,x,5.2\nKiel,7.5,5.2,x\n\nSource: a map\n",
        ";Ulm;Bonn;Kiel\nUlm;0;4,1;7,5\nBonn;4,1;0;5,2\nKiel;7,5;5,2;0\n",
        ",Ulm,Bonn,Kiel\nUlm,0,0,0\nBonn,4.1,0,0\nKiel,7.5,5.2,0\n",
        NAMED.replace(",Ulm,Bonn", ",ULM,BONN"),
        NAMED.replace("Bonn,4.1,", "Bonn,4.1000000000000005,"),
    ],
)
def test_other_ways_to_write_one_matrix(tmp_path, text):
    assert pairs(read(tmp_path, text, format="matrix")) == pairs(read(tmp_path, NAMED))


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("id,1,2,3\n1,0,4,7\n2,4,0,5\n3,7,5,0\n", "123"),
        (",0,1,2\n0,0,4,7\n1,4,0,5\n2,7,5,0\n", "012"),
        ("0,1,2\n0,4,7\n4,0,5\n7,5,0\n", "012"),
        (",X,Y,Z\nX,0,4,7\nY,4,0,5\nZ,7,5,0\n", "XYZ"),
        (",4,7\n4,,5\n7,5,\n".replace("4", "9"), "123"),
    ],
)
def test_names_that_look_like_entries(tmp_path, text, names):
    data = read(tmp_path, text, format="matrix")
    assert (data.names, len(data.tails), edges(data)[-1][2]) == (list(names), 3, 5)


@pytest.mark.parametrize("marker", ["", "-", "?", "null", "XXX", "inf", "NA"])
def test_markers_mean_no_edge_and_stay(tmp_path, marker):
    text = NAMED.replace("7.5", marker)
    data = read(tmp_path, text)
    assert (edges(data), data.warnings) == (exactly(("Ulm", "Bonn", 4.1), ("Bonn", "Kiel", 5.2)), ())
    assert written(tmp_path, data, [4, 5], "out.csv").read_text() == text.replace(".1", "").replace(".2", "")


def test_guesses_are_said_and_options_settle_them(tmp_path):
    zeros, lopsided = NAMED.replace("7.5", "0"), NAMED.replace("Bonn,4.1", "Bonn,4.7")
    assert "row 2, column 4. If 0 means no edge, give --no-edge 0" in warning(read(tmp_path, zeros))
    for text, marker in ((zeros, 0), (NAMED.replace("7.5", "-1"), "-1")):
        data = read(tmp_path, text, no_edge=marker)
        assert (len(data.tails), data.warnings) == (2, ())
    assert "row 2, column 3 has 4.1, and row 3, column 2 has 4.7" in warning(read(tmp_path, lopsided))
    for text, count in ((NAMED, 6), (lopsided, 6)):
        data = read(tmp_path, text, directed=True)
        assert (len(data.tails), data.directed, data.warnings) == (count, True, ())
    assert not read(tmp_path, lopsided, undirected=True).directed


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (NAMED.replace("4.1,0,5.2", "4.1,0"), "row 3: the matrix is ragged; this row has 2 entries where there are 3"),
        (NAMED.replace("4.1,0,5.2", "4.1,0,5,2"), "row 3: the matrix is ragged; this row has 4 entries"),
        (FOUR.replace("5.2,0,3", "5.2,0"), "row 3: the matrix is ragged"),
        (FOUR.replace("5.2,0,3", "5.2,0,3,8"), "row 3: the matrix is ragged"),
        (FOUR.replace("1,2,3,0", "1,2,3"), "row 4: the matrix is ragged"),
        ("Ulm\n4.1,Bonn\n7.5,Kiel\n1,2,3,Jena\n", "row 3: the chart is ragged"),
        (
            NAMED.replace("\nKiel", "\nKeil"),
            r"'Keil' \(row 4\) has no column, and 'Kiel' \(row 1, column 4\) has no row",
        ),
        (NAMED.rpartition("Kiel")[0], r"row names differ .* 'Kiel' \(row 1, column 4\) has no row"),
        (",Ulm,Bonn,Kiel\nA,0,4.1,7.5\nB,4.1,0,5.2\nC,7.5,5.2,0\n", r"'A' \(row 2\) has no column"),
        ("Ulm\n4.1,Bonn\n7.5,5.z,Kiel\n1,2,3,Jena\n", "row 3, column 2: the weight is '5.z'"),
        (NAMED.replace("Kiel", "Ulm"), "the name 'Ulm' is also that of row 1, column 2"),
        (NAMED.replace("0,5.2", "0,5.2km"), "row 3, column 4: the weight is '5.2km'"),
        (NAMED.replace("0,5.2", "0,-5.2"), "row 3, column 4: the weight is -5.2, which is negative"),
    ],
)
@pytest.mark.parametrize("format", [None, "matrix"])
def test_faults_have_a_place_and_a_cause(tmp_path, text, said, format):
    with pytest.raises(InputError, match=said):
        read(tmp_path, text, format=format)


def test_a_workbook_keeps_all_but_the_entries(tmp_path):
    rows = [["Fares"], [None, "=A", "B", "C"], ["=A", 0, 1.5, 2.5], ["B", 1.5, 0, "-"], ["C", 2.5, "-", 0]]
    book = openpyxl.load_workbook(path := workbook(tmp_path, km=rows, notes=[["kept"]]))
    for cell in ("B2", "A3"):
        book["km"][cell].data_type = "s"
    book["km"]["C3"].font = openpyxl.styles.Font(bold=True)
    book.save(path)
    data = pathround.read(path, sheet="km")
    again = openpyxl.load_workbook(written(tmp_path, data, [1, 3], "out.xlsx"))
    assert list(again["km"].values)[2:] == [("=A", 0, 1, 3), ("B", 1, 0, "-"), ("C", 3, "-", 0)]
    assert (again["km"]["C3"].font.bold, again["km"]["A1"].value, again["notes"]["A1"].value) == (True, "Fares", "kept")
    fresh = written(tmp_path, pathround.read(written(tmp_path, data, [1, 3], "out.csv")), [1, 3], "new.xlsx")
    assert [cell.data_type for cell in openpyxl.load_workbook(fresh).active[3]] == ["s", "n", "n", "n"]
    with pytest.raises(InputError, match="that is the input"):
        pathround.write(data, [1, 3], path)


def test_check_judges_a_second_file(tmp_path):
    original, output = saved(tmp_path, NAMED), tmp_path / "out.csv"
    assert run("round", original, "--unit", "0.5", "-o", output).code == 0
    assert run("check", original, "--unit", "0.5", "--rounded", output).code == 0
    assert "give the original as the input" in run("check", output).err
    for text, code, said in [
        ("0,4,8\n4,0,5\n8,5,0\n", 0, ""),
        (",Kiel,Ulm,Bonn\nKiel,0,8,5\nUlm,8,0,4\nBonn,5,4,0\n", 0, ""),
        ("0,4,10\n4,0,5\n10,5,0\n", 1, ""),
        ("0,4,8\n4,0,5\n7,5,0\n", 2, "entry (1, 3) is 8 and entry (3, 1) is 7"),
        ("0,4,-\n4,0,5\n-,5,0\n", 2, "no integer for entry (Ulm, Kiel)"),
        (NAMED, 2, "entry (Ulm, Bonn) is 4.1, which is not an integer"),
        (FOUR.replace(".", ""), 2, "4 rows, but the input has 3 vertices"),
        (NAMED.replace(".", "").replace("Kiel", "Hof"), 2, "lacks the vertex 'Kiel'"),
    ]:
        ended = run("check", original, "--rounded", saved(tmp_path, text, "other.csv"))
        assert (ended.code, said in ended.err) == (code, True), ended.err
    assert "no such file" in run("check", original, "--rounded", tmp_path / "lost.csv").err


@pytest.mark.parametrize(
    ("name", "format"),
    [("o.csv", "matrix"), ("o.xlsx", "matrix"), ("o.json", "matrix"), ("o.mtx", None), ("o.tsp", None)],
)
def test_any_network_can_be_written_as_a_matrix(tmp_path, name, format):
    triples = [("3", "1", 1.4), ("1", "2", 2.4), ("2", "3", 3.4)]
    pathround.write(triples, [1, 2, 3], tmp_path / name, format)
    assert pathround.check(triples, pathround.read(tmp_path / name)).error == Fraction(2, 5)
    with pytest.raises(InputError, match="are parallel"):
        pathround.write([*triples, ("1", "3", 9)], [1, 2, 3, 9], tmp_path / name, format)


def test_check_takes_a_matrix_of_integers_in_memory():
    true = np.array([[0, 1.4, 2.1], [1.2, 0, 1.4], [2.2, 1.4, 0]])
    assert pathround.check(true, np.rint(true).astype(int)) == pathround.check(true, baseline="nearest")
