"""`pathround check`: reads a network with its integers, calls `check`, and exits with the verdict."""

from typing import TYPE_CHECKING, Annotated

import typer

from pathround.cli import terminal
from pathround.cli.errors import ExitCode
from pathround.cli.flags import Input, Json, Verbose, is_given
from pathround.model.errors import OptionError
from pathround.model.terms import Baseline
from pathround.options import FileOptions, Shared, Unit, main_option

if TYPE_CHECKING:
    from pathround.report.results import Audit


class _Options(Unit, Shared):
    """The options that the command hands on to the library."""


def command(
    *,
    path: Input,
    rounded: Annotated[str | None, main_option("COLUMN|FILE", "The integers to check.", default_means="rounded")],
    baseline: Annotated[Baseline | None, main_option(None, "Check what rounding each edge by itself would give.")],
    sample: Annotated[int | None, main_option("N", "Audit only N random sources. A pass is then not a proof.")],
    time_limit: Annotated[
        float | None, main_option("S", "Estimate the figures that need all pairs from so many seconds.")
    ],
    work: Annotated[str | None, main_option("N", "The same in steps of about a second, so that they repeat.")],
    options: _Options,
    reading: FileOptions,
    verbose: Verbose,
    as_json: Json,
    context: typer.Context,
) -> None:
    """Audit a rounding over all pairs and all ties.

    Names the path with the worst error, and a route that changed. Without --epsilon, the error is only reported.
    A feed that "pathround fares" wrote is judged at its own unit, with its rules and prices.
    """
    if rounded is not None and baseline is not None:
        raise OptionError("give --rounded or --baseline, not both")
    if not is_given(context, "unit"):  # A feed with fares has its own.
        del options["unit"]
    dataset = terminal.load(path, reading)

    from pathround import api
    from pathround.cli import summary
    from pathround.cli.progress import Display
    from pathround.report.results import Interrupted

    integers = None if rounded is None else terminal.integers(rounded, dataset, reading)
    with Display() as progress:
        try:
            asked = options | {"progress": progress}
            audit = api.check(
                dataset, integers, baseline=baseline, sample=sample, time_limit=time_limit, work=work, **asked
            )
        except Interrupted as stop:
            if stop.audit is None:
                raise
            audit = stop.audit
            code = ExitCode.INTERRUPTED
        else:
            code = _exit_code(audit, sample)
    with terminal.uninterrupted():
        if as_json:
            terminal.print_json(audit.to_dict() | summary.read_dict(path, dataset))
        else:
            terminal.say([*summary.lines(audit, dataset, verbose=verbose), summary.read_line(path, dataset, audit)])
    raise typer.Exit(code)


def _exit_code(audit: "Audit", sample: int | None) -> ExitCode:
    """A pass that is no proof counts as one only if the user has asked for a sample."""
    if not audit.valid:
        return ExitCode.NO
    return ExitCode.YES if audit.proven or sample is not None else ExitCode.UNKNOWN
