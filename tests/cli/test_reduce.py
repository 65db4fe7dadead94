import csv
import json

import pytest
from typer.testing import CliRunner

from pathround import reduce_formula
from pathround.cli import app
from pathround.model.numbers import exact


@pytest.fixture(autouse=True)
def _example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "example.cnf").write_text("p cnf 4 3\n1 2 -3 0\n1 3 -4 0\n-1 -3 4 0\n")
    (tmp_path / "swapped.cnf").write_text("p cnf 4 3\n1 3 -4 0\n1 2 -3 0\n-1 -3 4 0\n")
    (tmp_path / "other.cnf").write_text("p cnf 3 1\n1 2 3 0\n")


def run(line, code=0):
    result = CliRunner().invoke(app, line.split())
    assert result.exit_code == code, result.output
    return result


@pytest.mark.parametrize("nonagon", ["3.6", "3.75,3.25,3.75", "25/7"])
def test_the_file_holds_the_graph_exactly(tmp_path, nonagon):
    assert "78 vertices and 1,421 edges" in run(f"reduce example.cnf --nonagon {nonagon} -o graph.csv").stdout
    rows = csv.DictReader((tmp_path / "graph.csv").read_text().splitlines())
    edges = [(row["source"], row["target"], exact(row["weight"], "weight")) for row in rows]
    assert edges == reduce_formula("example.cnf", nonagon=nonagon).edge_list()


def test_solving_a_formula_by_rounding_its_graph():
    run("reduce example.cnf -o graph.csv")
    run("round graph.csv --epsilon 1 --workers 1 -o rounded.csv")
    true = set(json.loads(run("reduce example.cnf --decode rounded.csv --json").stdout)["assignment"])
    assert sorted(map(abs, true)) == [1, 2, 3, 4]
    assert all(true & clause for clause in ({1, 2, -3}, {1, 3, -4}, {-1, -3, 4}))


def test_an_assignment_gives_a_rounding_that_passes_check_and_decodes():
    run("reduce example.cnf --assignment -1,2,3,-4 -o rounded.csv")
    assert json.loads(run("check rounded.csv --mode strong --epsilon 1 --json").stdout)["error_exact"] == "9/10"
    assert "-1 2 3 -4" in run("reduce example.cnf --decode rounded.csv").stdout
    assert "it has 1,421 edges, not" in run("reduce other.cnf --decode rounded.csv", 2).stderr
    assert "is not the graph of this formula: row" in run("reduce swapped.cnf --decode rounded.csv", 2).stderr


def test_standard_output_holds_only_the_table():
    assert len(run("reduce example.cnf -o -").stdout.splitlines()) == 1 + 1421


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("absent.cnf -o graph.csv", "absent.cnf: there is no such file"),
        ("example.cnf -o graph.xlsx", "written as CSV"),
        ("example.cnf -o graph.csv --nonagon 3.9", "the reduction fails"),
        ("example.cnf -o graph.csv --assignment -1,-2,3,4", "leaves clause 1 (1 2 -3) false"),
        ("example.cnf -o graph.csv --assignment yes", "'yes', which is not a literal"),
        ("example.cnf -o graph.csv --decode rounded.csv", "--decode only prints"),
        ("example.cnf -o - --json", "both need standard output"),
    ],
)
def test_bad_input_writes_nothing(tmp_path, arguments, message):
    assert message in run(f"reduce {arguments}", 2).stderr
    assert {path.suffix for path in tmp_path.iterdir()} == {".cnf"}
