"""`pathround scan`: reads a network, calls `scan`, and shows a table of the units."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pathround.cli import terminal
from pathround.cli.errors import ExitCode, exit_code
from pathround.cli.flags import Input, Json, Search
from pathround.model.errors import OptionError
from pathround.options import FileOptions, main_option

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pathround.report.scan import Scan

_PLOT_FORMATS = ("svg", "png", "pdf")


def command(
    *,
    path: Input,
    units: Annotated[
        str | None, main_option("U1,U2,...", "The units to compare; by default, five around the weights.")
    ],
    plot: Annotated[str | None, main_option("FILE", "Draw error against unit: .svg, .png or .pdf.")],
    options: Search,
    reading: FileOptions,
    as_json: Json,
) -> None:
    """Compare units by their error and their bits.

    One time limit is shared among the units. Nearest rounding is shown beside each. With a list, as in
    --levels 16,64,256, it compares those numbers of levels.
    """
    axes = None if plot is None else _prepare_plot(plot, path)
    terminal.spare_side_inputs(options, None, plot)
    dataset = terminal.load(path, reading)
    previous = terminal.previous(options, dataset, reading)

    from pathround.api.rounding import scan
    from pathround.cli import summary
    from pathround.cli.progress import Display
    from pathround.report.scan import legend_lines, table_lines
    from pathround.report.text import line

    with Display() as progress:
        asked: dict[str, Any] = {**options, **previous, "progress": progress}
        found = scan(dataset, None if units is None else units.split(","), **asked)
    if plot is not None and axes is not None:
        _save_plot(found, axes, plot)
    if as_json:
        terminal.print_json(found.to_dict() | summary.read_dict(path, dataset))
    else:
        terminal.say([summary.read_line(path, dataset, found.results[0]), ""])
        terminal.say([*table_lines(found), ""], wrap=False)
        terminal.say(legend_lines(found, said=dataset.warnings))
        if plot is not None:
            terminal.say([line("Output", f"Wrote {plot}.")])
    code = exit_code(*found.results)
    raise typer.Exit(ExitCode.INTERRUPTED if found.skipped and code else code)


def _plot_format(path: str) -> str:
    return Path(path).suffix.lower().lstrip(".")


def _prepare_plot(path: str, source: str) -> "Axes":
    """Fail before the search, not after it, if the plot cannot be made."""
    from pathround.formats.common.sources import spare_inputs
    from pathround.formats.common.writing import check_writable
    from pathround.report.plot import new_axes

    if _plot_format(path) not in _PLOT_FORMATS:
        raise OptionError(f"{path}: a plot's name must end in .svg, .png or .pdf")
    spare_inputs([path], [source])
    check_writable(path)
    return new_axes(shown=False)


def _save_plot(found: "Scan", axes: "Axes", path: str) -> None:
    from matplotlib.figure import Figure

    from pathround.formats.common.writing import atomic_path

    figure = found.plot(axes).figure
    assert isinstance(figure, Figure)
    with atomic_path(path) as temporary:
        figure.savefig(temporary, format=_plot_format(path), dpi=160)
