"""TSPLIB, Matrix Market and JSON, each held to the library that its users have."""

import json
import math
from fractions import Fraction

import numpy as np
import pytest
import pyvrp
import scipy.io
import scipy.sparse
import vrplib

import pathround
from pathround import InputError
from tests.cli.running import run
from tests.formats.support import edges, exactly, read, saved, warning, written

TRUE = np.array([[0, 1.25, 2.5, 3.75], [1.25, 0, 4.25, 5.5], [2.5, 4.25, 0, 6.75], [3.75, 5.5, 6.75, 0]])
LAYOUTS = {
    "FULL_MATRIX": "9999 1.25 2.5 3.75 1.25 9999\n4.25 5.5 2.5 4.25 9999 6.75 3.75 5.5 6.75 9999",
    "UPPER_ROW LOWER_COL": "1.25 2.5 3.75\n4.25 5.5\n6.75",
    "LOWER_ROW UPPER_COL": "1.25 2.5 4.25 3.75 5.5 6.75",
    "UPPER_DIAG_ROW LOWER_DIAG_COL": "0 1.25 2.5 3.75 0 4.25 5.5 0 6.75 0",
    "LOWER_DIAG_ROW UPPER_DIAG_COL": "0 1.25 0 2.5 4.25 0 3.75 5.5 6.75 0",
}
CVRP = """NAME : four
TYPE : CVRP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 1 1
3 23 23
4 3 -4
DEMAND_SECTION
1 0
2 4
3 4
4 4
DEPOT_SECTION
1
-1
EOF
"""


def dense(data):
    matrix = np.zeros((len(data.names),) * 2)
    matrix[data.tails, data.heads] = data.weights.floats()
    return matrix if data.directed else matrix + matrix.T


def explicit(layout, body):
    head = f"NAME: x\nTYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout} \n"
    return f"{head}EDGE_WEIGHT_SECTION\n{body}\nDISPLAY_DATA_SECTION\n1 0 0\nEOF\n"


@pytest.mark.parametrize(("layout", "body"), [(name, LAYOUTS[both]) for both in LAYOUTS for name in both.split()])
def test_tsplib_explicit(tmp_path, layout, body):
    data = read(tmp_path, explicit(layout, body), "x.txt")
    assert (dense(data).tolist(), data.directed, data.warnings) == (TRUE.tolist(), False, ())
    output = written(tmp_path, data, data.weights.floats().astype(int), "out.tsp")
    assert dense(pathround.read(output)).tolist() == TRUE.astype(int).tolist()
    assert output.read_text().endswith("\nDISPLAY_DATA_SECTION\n1 0 0\nEOF\n")
    if layout in ("FULL_MATRIX", "LOWER_ROW"):
        assert vrplib.read_instance(output)["edge_weight"].tolist() == TRUE.astype(int).tolist()


def test_cvrplib_coordinates_become_a_matrix_that_pyvrp_reads(tmp_path):
    path, output = saved(tmp_path, CVRP, "four.vrp"), tmp_path / "out.vrp"
    assert dense(pathround.read(path)) == pytest.approx(vrplib.read_instance(path)["edge_weight"], abs=2e-9)
    assert run("round", path, "--metric", "-o", output).code == 0
    assert run("check", path, "--metric", "--rounded", output).code == 0
    problem = pyvrp.read(output)
    assert problem.distance_matrix(0)[0].tolist() == [0, 1, 32, 5]
    assert [client.delivery for client in problem.clients()] == [[4]] * 3


@pytest.mark.parametrize(
    ("kind", "points", "length"),
    [
        ("CEIL_2D", "0 0|1 1", math.sqrt(2)),
        ("EUC_2D", "0.1 0.7|1 1.9", 1.5),
        ("EUC_3D", "0 0 0|1 2 2", 3),
        ("MAN_2D", "0 0|1.5 -2", 3.5),
        ("MAX_2D", "0 0|1.5 -2", 2),
        ("ATT", "0 0|30 10", 10),
        ("GEO", "0 10.30|0 11.00", 6378.388 * 3.141592 / 360),
    ],
)
def test_tsplib_measures(tmp_path, kind, points, length):
    one, other = points.split("|")
    data = read(tmp_path, f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 {one}\n2 {other}\n", "x.tsp")
    assert data.weights[0] == Fraction(math.ceil(length * 10**9), 10**9)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (explicit("UPPER_ROW", "1 2 3 4 5"), "line 6: the EDGE_WEIGHT_SECTION has 5 entries, but .* has 6"),
        (explicit("UPPER_ROW", "1 2 3\n4 b 6"), "line 8: the weight is 'b'"),
        (explicit("SPIRAL", "1"), "line 5: 'SPIRAL' is none of"),
        (CVRP.replace("4 3 -4\n", ""), "line 6: the NODE_COORD_SECTION has 3 nodes, but the DIMENSION is 4"),
        (CVRP.replace("3 23 23", "3 23"), "line 9: expected a node and 2 coordinates"),
        (CVRP.replace("3 23 23", "2 23 23"), "line 9: the node '2' comes a second time"),
        (CVRP.replace("EUC_2D", "XRAY1"), "line 4: 'XRAY1' is none of"),
        (CVRP.replace("DIMENSION : 4\n", ""), "lacks its DIMENSION"),
        (CVRP.replace("DIMENSION : 4", "DIMENSION : 85900"), "the limit is"),
    ],
)
def test_tsplib_faults(tmp_path, text, said):
    with pytest.raises(InputError, match=said):
        read(tmp_path, text, "x.tsp")


@pytest.mark.parametrize("kind", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize(
    ("matrix", "symmetry"), [(TRUE, "symmetric"), (TRUE, "general"), (TRUE + np.tri(4, k=-1), "general")]
)
def test_matrix_market(tmp_path, kind, matrix, symmetry):
    scipy.io.mmwrite(path := tmp_path / "in.mtx", kind(matrix), "a note", symmetry=symmetry)
    data = pathround.read(path)
    assert (dense(data).tolist(), data.directed, data.warnings) == (matrix.tolist(), matrix is not TRUE, ())
    output = written(tmp_path, data, data.weights.floats().astype(int) - 1, "out.mtx")
    assert scipy.io.mminfo(output)[3:] == (scipy.io.mminfo(path)[3], "integer", symmetry)
    again = scipy.sparse.coo_array(scipy.io.mmread(output)).toarray()
    assert (again.tolist(), "%a note" in output.read_text()) == ((matrix.astype(int) - 1).clip(0).tolist(), True)
    assert pathround.check(data, pathround.read(output), mode="oblivious").largest_weight == again.max()


def test_one_triangle_of_a_general_matrix_is_arcs(tmp_path):
    data = read(tmp_path, "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 0.1\n2 3 0\n", "in.txt")
    assert (edges(data), data.directed) == (exactly(("1", "2", 0.1), ("2", "3", 0)), True)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("real general\n2 2 1\n1 2 1,5\n", "line 3: the weight is '1,5'"),
        ("real general\n2 2 2\n1 2 1\n", "line 2 declares 2 entries, but the file has 1"),
        ("real general\n2 2 2\n1 2 1\n1 2 3\n", "line 4 repeats the entry of line 3"),
        ("real general\n2 2 1\n0 2 1\n", "line 3: '0' is no index from 1 to 2"),
        ("real general\n2 3 1\n1 2 1\n", "line 2: a matrix must be square"),
        ("pattern general\n2 2 1\n1 2\n", "line 1: the entries of a pattern general matrix are not lengths"),
        ("real odd\n2 2 1\n1 2 1\n", "the head of the Matrix Market file"),
    ],
)
def test_matrix_market_faults(tmp_path, text, said):
    with pytest.raises(InputError, match=said):
        read(tmp_path, f"%%MatrixMarket matrix coordinate {text}", "in.mtx")


def osrm(**more):
    places = [{"name": "", "location": [13.4 + at, 52.5]} for at in range(3)]
    durations = [[0, 1.5, None], [1.7, 0, 2.5], [4.1, 2.4, 0]]
    return {"code": "Ok", "sources": places, "destinations": places, "durations": durations, **more}


def test_osrm(tmp_path):
    data = read(tmp_path, json.dumps(osrm()), "table.json")
    assert (len(data.tails), data.directed, data.positions["1"], data.warnings) == (5, True, (14.4, 52.5), ())
    output = written(tmp_path, data, [1, 2, 3, 4, 2], "out.json")
    assert json.loads(output.read_text()) == osrm(durations=[[0, 1, None], [2, 0, 3], [4, 2, 0]])
    assert pathround.read(written(tmp_path, data, [1, 2, 3, 4, 2], "edges.csv")).column("rounded") == [*"12342"]


@pytest.mark.parametrize(
    ("more", "options", "said"),
    [
        ({"distances": [[0]]}, {}, "several matrices: 'durations', 'distances'; choose one with --weight"),
        ({}, {"weight": "costs"}, "no matrix 'costs'; there are 'durations'"),
        ({"durations": [[0, 1], [1]]}, {}, r"durations\[1\] has 1 entry where there are 2 rows"),
        ({"durations": [[0, 1], [True, 0]]}, {}, r"durations\[1\]\[0\]: the weight is 'True'"),
        ({"sources": [{"location": [0, 0]}]}, {}, r"sources\[0\] is not where destinations\[0\] is"),
    ],
)
def test_json_faults(tmp_path, more, options, said):
    with pytest.raises(InputError, match=said):
        read(tmp_path, json.dumps(osrm(**more)), "table.json", **options)


def test_a_bare_list_of_rows(tmp_path):
    data = read(tmp_path, json.dumps(TRUE.tolist()), "rows")
    assert json.loads(written(tmp_path, data, [1] * 6, "out").read_text()) == (TRUE > 0).tolist()


def test_vroom_takes_the_problem_that_comes_back(tmp_path):
    import vroom

    jobs = [{"id": at, "location_index": at, "service": 5} for at in (1, 2, 3)]
    matrices = {"car": {"durations": (TRUE * 3).tolist(), "distances": (TRUE * 7).tolist()}}
    problem = {"vehicles": [{"id": 1, "start_index": 0, "end_index": 0}], "jobs": jobs, "matrices": matrices}
    path, half, whole = saved(tmp_path, json.dumps(problem), "in.json"), tmp_path / "half.json", tmp_path / "out.json"
    said = run("round", path, "--weight", "car.durations", "-o", half).err
    assert "The fractions in 'car.distances' stay" in said
    assert "'service' are not converted" in warning(pathround.read(half, weight="distances"))
    assert run("round", half, "--weight", "distances", "-o", whole).code == 0
    assert run("check", path, "--weight", "durations", "--rounded", whole).code == 0
    with pytest.raises(Exception, match="Invalid matrix entry"):
        vroom.Input.from_json(path)
    solution = vroom.Input.from_json(whole).solve(exploration_level=1, nb_threads=1)
    assert (solution.summary.unassigned, solution.summary.duration > 0) == (0, True)
