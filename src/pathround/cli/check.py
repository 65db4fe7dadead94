"""`pathround check`."""

from typing import Annotated

import typer

from pathround.cli import terminal
from pathround.cli.options import Epsilon, Json, Rules, Scheduler, Seed, Unit, Workers
from pathround.cli.reading import Reading
from pathround.cli.terminal import ExitCode
from pathround.model.errors import OptionError
from pathround.model.terms import Baseline


def command(
    reading: Reading,
    *,
    rounded: Annotated[
        str | None, typer.Option("--rounded", metavar="COLUMN", help="The integers to check.", show_default="rounded")
    ] = None,
    baseline: Annotated[
        Baseline | None,
        typer.Option("--baseline", case_sensitive=False, help="Check what rounding each edge by itself would give."),
    ] = None,
    unit: Unit = "1",
    epsilon: Epsilon = None,
    sample: Annotated[
        int | None,
        typer.Option("--sample", metavar="N", help="Audit only N random sources. A pass is then not a proof."),
    ] = None,
    as_json: Json = False,
    rules: Rules,
    seed: Seed = 0,
    workers: Workers = None,
    executor: Scheduler = None,
) -> None:
    """Audit a rounding over all pairs and all ties.

    Names the path with the worst error, and a route that changed. Without --epsilon, the error is only reported.
    """
    if rounded is not None and baseline is not None:
        raise OptionError("give --rounded or --baseline, not both")
    dataset = reading.load()
    with terminal.live_progress() as progress:
        from pathround.api import check

        audit = check(
            dataset,
            rounded,
            baseline=baseline,
            unit=unit,
            epsilon=epsilon,
            sample=sample,
            seed=seed,
            workers=workers,
            executor=executor,
            progress=progress,
            **rules.keywords(),
        )

    from pathround.cli import summary

    if as_json:
        terminal.print_json(audit.to_dict() | summary.read_dict(reading.path, dataset))
    else:
        terminal.say(summary.audit_lines(reading.path, dataset, audit))
    raise typer.Exit(ExitCode.YES if audit.valid else ExitCode.NO)
