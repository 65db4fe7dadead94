"""The summaries that commands end with: what was read, then the library's own words or JSON."""

from dataclasses import replace
from typing import Any, TypeVar

from pathround.model import report
from pathround.model.dataset import Dataset
from pathround.model.results import Audit, Result

_Report = TypeVar("_Report", Audit, Result)


def read_line(path: str, dataset: Dataset, outcome: Audit | Result) -> str:
    """What was read, so that a wrong guess at a column or at the direction shows at once."""
    facts = [
        report.count(outcome.vertices, "vertex", "vertices"),
        report.count(outcome.edges, "edge"),
        report.count(outcome.components, "component"),
        "directed" if outcome.directed else "undirected",
    ]
    text = f"{'standard input' if path == '-' else path}: {', '.join(facts)}"
    if dataset.columns:
        named = (name if name == role else f'{role} "{name}"' for role, name in dataset.columns.items())
        text += f"; columns: {', '.join(named)}"
    return report.line("Read", f"{text}.")


def read_dict(path: str, dataset: Dataset) -> dict[str, Any]:
    return {"input": path, "columns": dict(dataset.columns)}


def result_lines(path: str, result: Result) -> list[str]:
    words = report.result_lines(_unwarned(result, result.dataset), _as_flag)
    return [read_line(path, result.dataset, result), *words]


def output_lines(output: str | None, *, found: bool) -> list[str]:
    if not found:
        return [] if output is None else [report.line("Output", "Nothing was written.")]
    if output is None:
        return [report.line("Output", "Not saved; add -o FILE, such as -o rounded.csv, to keep the integers.")]
    return [report.line("Output", f"Wrote {'standard output' if output == '-' else output}.")]


def audit_lines(path: str, dataset: Dataset, audit: Audit) -> list[str]:
    return [read_line(path, dataset, audit), *report.audit_lines(_unwarned(audit, dataset), dataset.labels)]


def _unwarned(outcome: _Report, dataset: Dataset) -> _Report:
    """Leave out the reader's warnings, which were shown before the run began."""
    return replace(outcome, notes=tuple(note for note in outcome.notes if note not in dataset.warnings))


def _as_flag(name: str, value: object) -> str:
    flag = "--" + name.replace("_", "-")
    return flag if value is True else f"{flag} {value}"
