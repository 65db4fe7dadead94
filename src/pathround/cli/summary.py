"""The summaries that commands end with: what was read, then the library's own words or JSON."""

from dataclasses import replace
from typing import Any

from pathround.model.dataset import Dataset
from pathround.model.numbers import counted
from pathround.options import as_flag
from pathround.report import text as report
from pathround.report.results import Audit, Result


def read_line(path: str, dataset: Dataset, outcome: Audit | Result) -> str:
    """What was read, so that a wrong guess at a column or at the direction shows at once."""
    facts = [counted(outcome.vertices, "vertex", "vertices"), counted(outcome.edges, "edge")]
    facts += [counted(outcome.components, "component"), "directed" if outcome.directed else "undirected"]
    text = f"{'standard input' if path == '-' else path}: {', '.join(facts)}"
    if dataset.columns:
        named = (name if name == role else f'{role} "{name}"' for role, name in dataset.columns.items())
        text += f"; columns: {', '.join(named)}"
    if len(dataset.terminals):
        text += f"; no path passes through {len(dataset.terminals):,} of the vertices"
    if dataset.measure is not None:
        text += f"; weights in {dataset.measure}"
    return report.line("Read", f"{text}.")


def read_dict(path: str, dataset: Dataset) -> dict[str, Any]:
    return {"input": path, "columns": dict(dataset.columns)}


def lines(path: str, dataset: Dataset, outcome: Audit | Result) -> list[str]:
    """They leave out the reader's warnings, which were shown before the run began."""
    outcome = replace(outcome, notes=tuple(note for note in outcome.notes if note not in dataset.warnings))
    if isinstance(outcome, Audit):
        return [read_line(path, dataset, outcome), *report.audit_lines(outcome, dataset.labels, as_flag)]
    said = report.result_lines(outcome, as_flag)
    said.insert(outcome.shortfall is not None, read_line(path, dataset, outcome))  # That warning comes before all.
    return said


def output_lines(*outputs: str | None, found: bool) -> list[str]:
    files = ["standard output" if output == "-" else output for output in outputs if output is not None]
    if not found:
        return [report.line("Output", "Nothing was written.")] if files else []
    if not files:
        return [report.line("Output", "Not saved; add -o FILE, such as -o rounded.csv, to keep the integers.")]
    return [report.line("Output", f"Wrote {', '.join(files)}.")]
