"""`pathround map`."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pathround.cli import terminal
from pathround.cli.options import Epsilon, Json, Rules, Search, Unit, in_panel
from pathround.cli.reading import Reading
from pathround.cli.terminal import ExitCode
from pathround.model.errors import InputError, OptionError

if TYPE_CHECKING:
    from pathround.model.dataset import Dataset
    from pathround.model.results import Audit, Result

_drawing = in_panel("Drawing")


@dataclass(frozen=True, kw_only=True)
class Drawing:
    """What goes on the map, and which files it goes to."""

    output: Annotated[
        list[str] | None,
        typer.Option("--output", "-o", metavar="OUT", help="The map: .html, .svg, .png, .pdf or .geojson. Repeatable."),
    ] = None
    table: Annotated[
        str | None, typer.Option("--table", metavar="FILE", help="The count between every two stations: .csv or .tsv.")
    ] = None
    nodes: Annotated[
        str | None, _drawing("--nodes", "FILE", "Positions: a table of names with lon and lat, or x and y.")
    ] = None
    title: Annotated[str, _drawing("--title", "TEXT", "The map's heading.")] = "Zone map"
    measure: Annotated[str, _drawing("--measure", "WORD", "What the weights are in, such as km or min.")] = ""
    true_scale: Annotated[bool, _drawing("--true-scale", None, "Do not enlarge crowded areas.")] = False

    @property
    def files(self) -> list[str]:
        return [*(self.output or []), *([] if self.table is None else [self.table])]


def command(
    reading: Reading,
    *,
    drawing: Drawing,
    unit: Unit = "1",
    epsilon: Epsilon = None,
    rounded: Annotated[
        str | None,
        typer.Option("--rounded", metavar="COLUMN", help="Draw these integers.", show_default="rounded, if it exists"),
    ] = None,
    afresh: Annotated[bool, typer.Option("--afresh", help="Round anew, though there is a column rounded.")] = False,
    as_json: Json = False,
    rules: Rules,
    search: Search,
) -> None:
    """Draw a zone map, on which the boundaries crossed give a trip's length.

    The network is rounded first. If it already has a column rounded, that is checked and drawn instead; give the
    --unit that it was made for.
    """
    if rounded is not None and afresh:
        raise OptionError("give --rounded or --afresh, not both")
    _check_files(drawing, reading.path)
    dataset = reading.load()

    from pathround.api import check, round_weights
    from pathround.cli import summary
    from pathround.maps import ZoneMap, positions, rounding
    from pathround.maps.sheet import Sheet
    from pathround.model.report import count, line
    from pathround.model.results import Result

    if rounded is None and not afresh and _has_rounding(dataset):
        rounded = "rounded"
    rounding.check_size(dataset)
    if rounded is None:
        rounding.check_unit(dataset, unit)
    places = positions.locate(dataset, drawing.nodes, None)

    outcome: Audit | Result
    weights: list[int] | str | None
    options: dict[str, Any] = {"unit": unit, "epsilon": epsilon, "workers": search.workers, **rules.keywords()}
    with terminal.live_progress() as progress:
        if rounded is None:
            outcome = round_weights(dataset, progress=progress, **options | search.keywords())
            weights, code = outcome.weights, terminal.exit_code(outcome)
        else:
            outcome = check(dataset, rounded, progress=progress, **options)
            weights, code = (rounded, ExitCode.YES) if outcome.valid else (None, ExitCode.NO)

    drawn, said = None, summary.output_lines("", found=False)
    if weights is not None:
        with terminal.uninterrupted():
            verified = rounding.verify(dataset, weights, options | {"unit": outcome.unit})
            true_scale = drawing.true_scale or all(
                Path(path).suffix.lower() == ".geojson" for path in drawing.output or []
            )
            zones = ZoneMap(Sheet(verified, places, drawing.title, drawing.measure, true_scale))
            for path in drawing.output or []:
                zones.save(path)
            if drawing.table is not None:
                zones.save_table(drawing.table)
        if verified.mended and isinstance(outcome, Result):
            outcome = replace(outcome, weights=zones.weights, error=verified.audit.error, audit=verified.audit)
        elif verified.mended:
            outcome = verified.audit
        drawn = {
            "zones": zones.zones,
            "bridges": [list(map(str, ends)) for ends in zones.bridges],
            "notes": zones.notes,
        }
        said = [line("Map", f"{count(zones.zones, 'zone')}, {count(len(zones.bridges), 'bridge')}.")]
        said += [line("", note) for note in zones.notes] + summary.output_lines(", ".join(drawing.files), found=True)

    if as_json:
        written = {"map": drawn, "output": drawing.files if drawn else []}
        terminal.print_json(outcome.to_dict() | summary.read_dict(reading.path, dataset) | written)
    else:
        terminal.say([*_outcome_lines(reading.path, dataset, outcome), *said])
    raise typer.Exit(code)


def _check_files(drawing: Drawing, source: str) -> None:
    """Fail before the search, not after it."""
    from pathround.maps.api import MAP_KINDS, TABLE_KINDS, output_kind, require_extra

    if not drawing.files:
        raise OptionError("say where the map goes, such as -o map.html")
    require_extra()
    for path in drawing.output or []:
        output_kind(path, MAP_KINDS, "a map")
    if drawing.table is not None:
        output_kind(drawing.table, TABLE_KINDS, "a table")
    inputs = {Path(path).resolve() for path in (source, drawing.nodes) if path is not None}
    for path in drawing.files:
        if Path(path).resolve() in inputs:
            raise OptionError(f"{path} is an input; writing there would destroy it")


def _has_rounding(dataset: "Dataset") -> bool:
    try:
        return any(cell is not None for cell in dataset.column("rounded"))
    except InputError:
        return False


def _outcome_lines(path: str, dataset: "Dataset", outcome: "Audit | Result") -> list[str]:
    from pathround.cli import summary
    from pathround.model.results import Audit

    if isinstance(outcome, Audit):
        return summary.audit_lines(path, dataset, outcome)
    return summary.result_lines(path, outcome)
