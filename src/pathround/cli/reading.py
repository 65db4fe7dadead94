"""The options that say how to read the input."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from pathround.cli import terminal
from pathround.cli.options import in_panel

if TYPE_CHECKING:
    from pathround.model.dataset import Dataset

_reading = in_panel("Reading")


@dataclass(frozen=True, kw_only=True)
class Reading:
    """The input, and the keywords of `formats.read`."""

    path: Annotated[str, typer.Argument(metavar="INPUT", help="The network's file, or - for standard input.")]
    format: Annotated[str | None, _reading("--format", "NAME", "The input's format.", show_default="by extension")] = (
        None
    )
    source: Annotated[str | None, _reading("--source", "COLUMN", "Where each edge starts, by name or position.")] = None
    target: Annotated[str | None, _reading("--target", "COLUMN", "Where each edge ends.")] = None
    weight: Annotated[str | None, _reading("--weight", "COLUMN", "Each edge's true length.")] = None
    directed: Annotated[bool, _reading("--directed", None, "Edges lead from source to target only.")] = False
    skip_missing: Annotated[bool, _reading("--skip-missing", None, "Leave out rows that have no weight.")] = False
    decimal: Annotated[str | None, _reading("--decimal", "MARK", "point or comma, where 1,234 is ambiguous.")] = None
    delimiter: Annotated[str | None, _reading("--delimiter", "CHAR", "Between cells, if not detected.")] = None
    encoding: Annotated[str | None, _reading("--encoding", "NAME", "Such as cp1250, if not detected.")] = None
    sheet: Annotated[str | None, _reading("--sheet", "NAME", "A workbook's sheet, by name or position.")] = None
    tree: Annotated[int | None, _reading("--tree", "N", "One of several Newick trees, from 1.")] = None
    route_types: Annotated[
        str | None, _reading("--route-types", "T1,T2,...", "The GTFS routes to keep, such as subway,tram or 3.")
    ] = None
    transfers: Annotated[bool, _reading("--transfers", None, "Also join GTFS stations by their transfer times.")] = (
        False
    )

    def load(self) -> "Dataset":
        """Read the network, and show the reader's warnings at once."""
        from pathround import formats

        dataset = formats.read(**asdict(self))
        for warning in dataset.warnings:
            terminal.warn(warning)
        return dataset
