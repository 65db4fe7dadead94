"""`pathround fares`: the steps of `fares`, with warnings and the checks of its outputs before the search."""

import os
import shlex
from collections.abc import Mapping
from typing import Annotated, Any

import typer

from pathround.cli import terminal
from pathround.cli.errors import exit_code
from pathround.cli.flags import ChosenMode, Json, Search, Verbose, is_given
from pathround.model.errors import OptionError
from pathround.model.terms import Choice, Mode
from pathround.options import NEAR, FeedOptions, PriceOptions, TariffOptions, Unit, Zoning, flag_of, main_option

_READ_WITH = ("directed", "join_stops", "encoding")
"""The options that a written feed may not tell, and without which it would be read otherwise."""


class _Options(Unit, PriceOptions, TariffOptions, Search, Zoning, FeedOptions, ChosenMode):
    """The options that the command hands on to the library."""


def command(
    *,
    path: Annotated[str, typer.Argument(metavar="FEED", help="A GTFS feed, as a zip or a folder.")],
    output: Annotated[
        str | None, main_option("OUT.zip", "Save the feed with its new fares here.", flags="--output -o")
    ],
    table: Annotated[str | None, main_option("FILE", "Save the count between every two stations: .csv or .tsv.")],
    unpriced: Annotated[str | None, main_option("FILE", "Save the trips that have no fare, and why: .csv or .tsv.")],
    options: _Options,
    verbose: Verbose,
    as_json: Json,
    context: typer.Context,
) -> None:
    """Write distance fares into a transit feed, as GTFS Fares v2 and on request v1.

    The feed is rounded as by map, and a trip is priced by its distance on the integers. Stops of one name within 200 m
    are one station, unless --join-stops says otherwise. "pathround map OUT.zip" then draws these very zones, and
    "pathround prices OUT.zip" prints their price table.
    """
    if output is None:
        raise OptionError("say where the feed goes, such as -o tariff.zip")

    from pathround.api.fares import prepare
    from pathround.api.limits import timed
    from pathround.api.zones import search_for_zones
    from pathround.cli import summary
    from pathround.cli.checkpoint import Checkpoint
    from pathround.cli.progress import Display
    from pathround.formats import distance_table
    from pathround.report.making import result_of
    from pathround.tariffs.api import Tariff

    _check_files(path, options, output, table, unpriced)
    display = Display()
    mode = options["mode"] if is_given(context, "mode") else Choice.TARIFF
    draft, question = prepare(path, {**options, "mode": mode, "progress": display.update})
    data = draft.data
    for warning in (*data.warnings, *draft.doubts):
        terminal.warn(warning)
    draft.check_output(output)
    if table is not None:
        distance_table.check_size(data)
    display.checkpoint = Checkpoint(data, output, options, as_table=True)
    with display:
        outcome = search_for_zones(*timed(question, options), data.on_foot, count_walks=options["count_walks"])

    with terminal.uninterrupted():
        result = result_of(outcome)
        summary.warn_if_far_short(result, as_json=as_json)
        tariff = None if result.weights is None else Tariff(draft, result, question)
        with terminal.saving() as notes:
            if tariff is not None:
                tariff.save(output)
                if table is not None:
                    tariff.save_table(table)
                if unpriced is not None:
                    tariff.save_unpriced(unpriced)
        display.checkpoint.remove()
        if as_json:
            files = {"output": output, "table": table, "unpriced": unpriced}
            written = dict.fromkeys(("fares", *files)) if tariff is None else {"fares": tariff.to_dict(), **files}
            terminal.print_json(terminal.with_notes(result.to_dict(), notes) | summary.read_dict(path, data) | written)
        else:
            about_fares = [] if tariff is None else tariff._lines(draft.doubts)
            lines = [*summary.lines(result, data, verbose=verbose), *about_fares, summary.read_line(path, data, result)]
            lines += summary.output_lines(", ".join(filter(None, (output, unpriced))), table, found=tariff is not None)
            if tariff is not None:
                lines += _next_steps(output, result.mode, options)
            terminal.say(lines)
    raise typer.Exit(exit_code(result))


def _check_files(path: str, options: Mapping[str, Any], output: str, table: str | None, unpriced: str | None) -> None:
    from pathround.formats.common.sources import spare_inputs
    from pathround.formats.distance_table import delimiter_of

    spare_inputs([output, table, unpriced], [path, str(options["prices"] or "")])
    terminal.spare_side_inputs(options, output, table, unpriced)
    if table is not None and table.lower().endswith((".xlsx", ".pdf")):
        command = shlex.join(["pathround", "prices", output, "-o", table])
        raise OptionError(f"--table has the counts, as .csv or .tsv; for a table of prices, run this next: {command}")
    for file in filter(None, (table, unpriced)):
        delimiter_of(file)
    if table is not None and unpriced is not None and os.path.realpath(table) == os.path.realpath(unpriced):
        raise OptionError(f"--table and --unpriced both name {table}; give each a file of its own")


def _next_steps(output: str, mode: Mode, options: Mapping[str, Any]) -> list[str]:
    """The written feed tells its unit and measure. `check` and `prices` also work out its routes and its walks."""
    from pathround.report.text import line

    def command(name: str, *keywords: str) -> str:
        flags = _flags(options, *keywords, *_READ_WITH)
        return shlex.join(["pathround", name, output, *flags])

    check = f"{command('check', 'between')} --mode {mode}"
    draw = f"{command('map', 'transfers', 'route_types', 'agencies', 'routes', 'between')} -o map.html"
    prices = f"{command('prices')} -o prices.xlsx -o prices.pdf"
    return [
        line("Check", f"To audit the feed as a planner reads it: {check}"),
        line("Map", f"To draw these zones with their fares: {draw}"),
        line("Prices", f"To print the fare between every two stations: {prices}"),
    ]


def _flags(options: Mapping[str, Any], *names: str) -> list[str]:
    """Those of these options that were given, as they were typed."""
    words = []
    for name in names:
        value = options[name]
        if value is True:
            words.append(flag_of(name))
        elif value and (name, value) != ("join_stops", str(NEAR)):
            words += [flag_of(name), value]
    return words
