"""`pathround check`."""

from typing import Annotated

import typer

from pathround.cli import terminal
from pathround.cli.flags import Input, Json
from pathround.cli.terminal import ExitCode
from pathround.model.errors import OptionError
from pathround.model.terms import Baseline
from pathround.options import FileOptions, Shared, Unit, own


class _Options(Unit, Shared): ...


def command(
    path: Input,
    rounded: Annotated[str | None, own("COLUMN", "The integers to check.", default_means="rounded")],
    baseline: Annotated[Baseline | None, own(None, "Check what rounding each edge by itself would give.")],
    sample: Annotated[int | None, own("N", "Audit only N random sources. A pass is then not a proof.")],
    options: _Options,
    reading: FileOptions,
    as_json: Json,
) -> None:
    """Audit a rounding over all pairs and all ties.

    Names the path with the worst error, and a route that changed. Without --epsilon, the error is only reported.
    """
    if rounded is not None and baseline is not None:
        raise OptionError("give --rounded or --baseline, not both")
    dataset = terminal.load(path, reading)

    from pathround import api
    from pathround.cli import summary
    from pathround.cli.progress import Display

    with Display() as progress:
        audit = api.check(dataset, rounded, baseline=baseline, sample=sample, **options | {"progress": progress})
    if as_json:
        terminal.print_json(audit.to_dict() | summary.read_dict(path, dataset))
    else:
        terminal.say(summary.lines(path, dataset, audit))
    raise typer.Exit(ExitCode.YES if audit.valid else ExitCode.NO)
