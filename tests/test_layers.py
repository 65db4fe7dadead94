"""Imports run one way. Those inside functions, and those for type checkers, count too."""

import ast
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import pathround

LAYERS = (
    ("runtime",),
    ("model",),
    ("options", "transit"),
    ("audit", "formats"),
    ("solve", "report"),
    ("tariffs", "trees"),
    ("maps",),
    ("price_tables",),
    ("api",),
    ("hardness", "scan_units"),
    ("cli", ""),
    ("__main__",),
)
"""A part imports only from itself and from earlier lines. The empty name is the package's own `__init__`."""
RANK = {part: rank for rank, parts in enumerate(LAYERS) for part in parts}
SOURCE = Path(pathround.__file__).parent
MODULES = {
    ".".join(path.relative_to(SOURCE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in SOURCE.rglob("*.py")
}


@cache
def nodes_in(text):
    return tuple(ast.walk(ast.parse(text)))


def imported(text):
    names = set()
    for node in nodes_in(text):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "imports are absolute"
            whole = (f"{node.module}.{alias.name}" for alias in node.names)
            names |= {name if name in MODULES else node.module for name in whole}
    return names & set(MODULES)


def part(module):
    return [*module.split("."), ""][1]


def against_the_layers(module, text):
    return {
        other for other in imported(text) if part(other) != part(module) and RANK[part(other)] >= RANK[part(module)]
    }


def test_each_part_imports_only_from_earlier_layers():
    assert {part(module) for module in MODULES} == set(RANK)
    wrong = {module: against_the_layers(module, path.read_text("utf-8")) for module, path in MODULES.items()}
    assert {module: others for module, others in wrong.items() if others} == {}


def test_no_imports_go_round_in_a_circle():
    order = TopologicalSorter({module: imported(path.read_text("utf-8")) for module, path in MODULES.items()})
    assert len(list(order.static_order())) == len(MODULES)  # A circle raises, and names its modules.


@pytest.mark.parametrize(
    "text",
    [
        "import pathround.report.text",
        "from pathround import report",
        "from pathround import check",
        "def late():\n    from pathround.solve.strategy.run import Run",
        "if TYPE_CHECKING:\n    from pathround.report.results import Result",
    ],
)
def test_a_wrong_import_would_be_seen(text):
    assert against_the_layers("pathround.model.results", text)


def attributes_in(text):
    return {node.attr for node in nodes_in(text) if isinstance(node, ast.Attribute)}


def modules_where(holds):
    return {module.removeprefix("pathround.") for module, path in MODULES.items() if holds(path.read_text("utf-8"))}


def test_no_search_reads_a_clock():
    clocks = {"monotonic", "perf_counter", "process_time", "sleep"}
    assert modules_where(lambda text: attributes_in(text) & clocks) == {
        "runtime.budget",
        "runtime.clocks",
        "runtime.compiled",
        "cli.checkpoint",
        "cli.compile",
        "runtime.monitor",
        "audit.parallel.cluster",  # It notices a cluster that has lost its workers.
    }
    in_seconds = modules_where(lambda text: attributes_in(text) & {"seconds_left", "seconds_spent"})
    assert {module for module in in_seconds if not module.startswith(("runtime.", "solve.strategy."))} == set()


def test_one_module_makes_results_and_decides_their_status():
    def makes_a_result(text):
        calls = (node.func for node in nodes_in(text) if isinstance(node, ast.Call))
        return any(isinstance(called, ast.Name) and called.id in ("Result", "Audit", "Scan") for called in calls)

    assert modules_where(makes_a_result) == {"report.making"}
    knows_statuses = modules_where(lambda text: "Status." in text)
    assert {module.partition(".")[0] for module in knows_statuses} == {"report", "cli"}
