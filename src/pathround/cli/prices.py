"""`pathround prices`: calls `price_table` on a feed, and saves the table in each form that is asked for."""

from typing import Annotated

import typer

from pathround.cli import terminal
from pathround.cli.flags import Json
from pathround.model.errors import OptionError
from pathround.options import FeedOptions, main_option


def command(
    *,
    path: Annotated[str, typer.Argument(metavar="FEED", help="A feed that pathround fares has written.")],
    output: Annotated[
        list[str] | None, main_option("FILE", "Save the table as .xlsx or .pdf. Repeatable.", flags="--output -o")
    ],
    station: Annotated[str | None, main_option("NAME", "List the fares from this station alone, on one page.")],
    title: Annotated[str, main_option("TEXT", "What stands on every page.", default="Fares")],
    paper: Annotated[str | None, main_option("SIZE", "Such as A3, letter landscape or 500x700mm.", default_means="A4")],
    reading: FeedOptions,
    as_json: Json,
) -> None:
    """Print a tariff's fares, by the names of its stations.

    The table has the fare between every two stations, for each rider category and with any surcharge. It is made from
    the feed's own files, after an audit of them.
    """
    if not output:
        raise OptionError("say where the table goes, such as -o prices.xlsx -o prices.pdf")

    from pathround.api.price_tables import price_table
    from pathround.formats.common.sources import spare_inputs
    from pathround.price_tables.api import checked_kind
    from pathround.report.objects import notes_dict
    from pathround.report.text import line
    from pathround.runtime import __version__

    files = list(dict.fromkeys(output))
    for file in files:
        checked_kind(file)
    spare_inputs(files, [path])
    table = price_table(path, station=station, title=title, paper=paper, **reading)
    for warning in table._content.data.warnings:
        terminal.warn(warning)
    with terminal.saving():
        for file in files:
            table.save(file)
    if as_json:
        terminal.print_json(table._to_dict() | notes_dict(table.notes) | {"outputs": files, "version": __version__})
    else:
        notes = [line("Note", note) for note in table.notes]
        terminal.say([line("Table", str(table)), *notes, line("Output", f"Wrote {', '.join(files)}.")])
