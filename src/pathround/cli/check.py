"""`pathround check`."""

from typing import Annotated

import typer

from pathround.cli import terminal
from pathround.cli.flags import Input, Json, is_given
from pathround.cli.terminal import ExitCode
from pathround.model.errors import OptionError
from pathround.model.terms import Baseline
from pathround.options import FileOptions, Shared, Unit, own


class _Options(Unit, Shared): ...


def command(
    path: Input,
    rounded: Annotated[str | None, own("COLUMN|FILE", "The integers to check.", default_means="rounded")],
    baseline: Annotated[Baseline | None, own(None, "Check what rounding each edge by itself would give.")],
    sample: Annotated[int | None, own("N", "Audit only N random sources. A pass is then not a proof.")],
    time_limit: Annotated[float | None, own("S", "Estimate the figures that need all pairs from so many seconds.")],
    options: _Options,
    reading: FileOptions,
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

    code, given = None, None if rounded is None else terminal.integers(rounded, dataset, reading)
    with Display() as progress:
        try:
            asked = options | {"progress": progress}
            audit = api.check(dataset, given, baseline=baseline, sample=sample, time_limit=time_limit, **asked)
        except Interrupted as stop:
            if stop.audit is None:
                raise
            audit, code = stop.audit, ExitCode.INTERRUPTED
    with terminal.uninterrupted():
        if as_json:
            terminal.print_json(audit.to_dict() | summary.read_dict(path, dataset))
        else:
            terminal.say(summary.lines(path, dataset, audit))
    passed = ExitCode.YES if audit.proven or sample is not None else ExitCode.UNKNOWN
    raise typer.Exit(code or (passed if audit.valid else ExitCode.NO))
