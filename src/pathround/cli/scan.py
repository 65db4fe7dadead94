"""`pathround scan`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pathround.cli import terminal
from pathround.cli.options import Epsilon, Json, Rules, Search
from pathround.cli.reading import Reading
from pathround.cli.terminal import ExitCode
from pathround.model.errors import OptionError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pathround.scan_units import Scan

_PLOT_FORMATS = ("svg", "png", "pdf")


def command(
    reading: Reading,
    *,
    units: Annotated[
        str | None,
        typer.Option("--units", metavar="U1,U2,...", help="The units to compare; by default, five around the weights."),
    ] = None,
    epsilon: Epsilon = None,
    plot: Annotated[
        str | None, typer.Option("--plot", metavar="FILE", help="Draw error against unit: .svg, .png or .pdf.")
    ] = None,
    as_json: Json = False,
    rules: Rules,
    search: Search,
) -> None:
    """Compare units by their error and their bits.

    One time limit is shared among the units. Nearest rounding is shown beside each.
    """
    axes = None if plot is None else _prepare_plot(plot)
    dataset = reading.load()
    with terminal.live_progress() as progress:
        from pathround.scan_units import scan

        ladder = None if units is None else units.split(",")
        found = scan(dataset, ladder, epsilon=epsilon, progress=progress, **rules.keywords(), **search.keywords())

    from pathround.cli import summary
    from pathround.model import report, report_scan

    if plot is not None and axes is not None:
        _save_plot(found, axes, plot)
    if as_json:
        terminal.print_json(found.to_dict() | summary.read_dict(reading.path, dataset))
    else:
        terminal.say([summary.read_line(reading.path, dataset, found.results[0]), ""])
        terminal.say([*report_scan.table_lines(found), ""], wrap=False)
        terminal.say(report_scan.legend_lines(found, said=dataset.warnings))
        if plot is not None:
            terminal.say([report.line("Output", f"Wrote {plot}.")])
    code = terminal.exit_code(*found.results)
    raise typer.Exit(ExitCode.INTERRUPTED if found.skipped and code else code)


def _plot_format(path: str) -> str:
    return Path(path).suffix.lower().lstrip(".")


def _prepare_plot(path: str) -> "Axes":
    """Fail before the search, not after it, if the plot cannot be made."""
    from pathround.formats.files import check_writable
    from pathround.model.report_scan import new_axes

    if _plot_format(path) not in _PLOT_FORMATS:
        raise OptionError(f"{path}: a plot's name must end in .svg, .png or .pdf")
    check_writable(path)
    return new_axes(shown=False)


def _save_plot(found: "Scan", axes: "Axes", path: str) -> None:
    from pathround.formats.files import atomic_path

    figure = found.plot(axes).get_figure(root=True)
    assert figure is not None
    with atomic_path(path) as temporary:
        figure.savefig(temporary, format=_plot_format(path), dpi=160)
