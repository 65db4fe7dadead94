"""`pathround diff`: calls `diff` on two files, and exits with whether they differ."""

from typing import Annotated

import typer

from pathround.cli import terminal
from pathround.cli.errors import ExitCode
from pathround.cli.flags import Json
from pathround.options import FileOptions, main_option


def command(
    *,
    old: Annotated[str, typer.Argument(metavar="OLD", help="An earlier output of round or fares.")],
    new: Annotated[str, typer.Argument(metavar="NEW", help="A later one.")],
    output: Annotated[
        str | None, main_option("FILE", "Save all that differs as a table: .csv or .tsv.", flags="--output -o")
    ],
    reading: FileOptions,
    as_json: Json,
) -> None:
    """Compare two roundings, or two feeds with fares.

    Counts the links, the trips and the fares that rise and fall, and names the largest of each. Exits with 0 if
    nothing differs, and else with 1.
    """
    from pathround.api.diff import diff
    from pathround.formats.common.sources import spare_inputs
    from pathround.formats.distance_table import delimiter_of
    from pathround.report.text import line

    if output is not None:
        delimiter_of(output)
        spare_inputs([output], [old, new])
    found = diff(old, new, **reading)
    with terminal.uninterrupted(), terminal.saving() as notes:
        if output is not None:
            found.save(output)
    if as_json:
        terminal.print_json(terminal.with_notes(found.to_dict(), notes) | {"old": old, "new": new, "output": output})
    else:
        terminal.say(found._lines() if output is None else [*found._lines(), line("Output", f"Wrote {output}.")])
    raise typer.Exit(ExitCode.NO if found.differs else ExitCode.YES)
