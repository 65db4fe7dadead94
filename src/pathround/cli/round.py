"""`pathround round`: reads a network, calls `round_weights`, and saves the integers."""

import os
import warnings
from typing import Annotated, Any

import typer

from pathround.cli import terminal
from pathround.cli.errors import exit_code
from pathround.cli.flags import Input, Json, Search, Verbose
from pathround.model.errors import Caution, OptionError
from pathround.options import Explain, FileOptions, Unit, main_option


class _Options(Unit, Search, Explain):
    """The options that the command hands on to the library."""


def command(
    *,
    path: Input,
    output: Annotated[
        str | None, main_option("OUT", "Save the rounding here; - is standard output.", flags="--output -o")
    ],
    output_format: Annotated[str | None, main_option("NAME", "OUT's format, if its extension does not say.")],
    table: Annotated[str | None, main_option("FILE", "Save the distance between every two vertices: .csv or .tsv.")],
    options: _Options,
    reading: FileOptions,
    verbose: Verbose,
    as_json: Json,
) -> None:
    """Find the integers with the least error.

    The error is the largest change in length, in units, over all shortest paths. With --epsilon, stop at the first
    rounding whose error is below it, or prove that there is none. Ctrl-C keeps the best rounding so far,
    and a long run saves it now and then beside OUT.
    --unit auto fits the unit to --max-weight, --max-distance, --allowed or --levels. With --previous or --demand, a
    little error is traded for the fewest changes or the least mean error.
    """
    _check_arguments(output, output_format, table, as_json=as_json)

    from pathround.formats.common.sources import spare_inputs

    spare_inputs([table], [path])
    terminal.spare_side_inputs(options, output, table)
    dataset = terminal.load(path, reading)
    previous = terminal.previous(options, dataset, reading)

    from pathround import api, formats
    from pathround.audit.distances import Distances
    from pathround.cli import summary
    from pathround.cli.checkpoint import Checkpoint
    from pathround.cli.progress import Display
    from pathround.formats import distance_table

    if output is not None:
        formats.check_output(dataset, output, output_format, has_levels=options["levels"] is not None)
    if table is not None:
        distance_table.delimiter_of(table)
        distance_table.check_size(dataset)
    checkpoint = Checkpoint(dataset, output, options, output_format)
    # Each warning is in the result too.
    with Display(checkpoint) as progress, warnings.catch_warnings(action="ignore", category=Caution):
        asked: dict[str, Any] = {**options, **previous, "progress": progress}
        result = api.round_weights(dataset, **asked)

    with terminal.uninterrupted():
        summary.warn_if_far_short(result, as_json=as_json, is_summary_on_stderr=output == "-")
        found = result.weights is not None
        with terminal.saving() as notes:
            if result.weights is not None and output is not None:
                formats.write(dataset, result.weights, output, output_format, levels=result.levels)
            if result.weights is not None and table is not None:
                distances = Distances.on_integers(dataset, result.weights)
                distance_table.write_table(table, distance_table.shown_names(dataset), distances.of)
        checkpoint.remove()
        if as_json:
            report = terminal.with_notes(result.to_dict(), notes) | summary.read_dict(path, dataset)
            terminal.print_json(report | {"output": output if found else None, "table": table if found else None})
        else:
            lines = summary.lines(result, dataset, verbose=verbose)
            lines.append(summary.read_line(path, dataset, result))
            lines += summary.output_lines(output, table, found=found)
            terminal.say(lines, stderr=output == "-")
    raise typer.Exit(exit_code(result))


def _check_arguments(output: str | None, output_format: str | None, table: str | None, *, as_json: bool) -> None:
    if output == "-" and as_json:
        raise OptionError("--json and -o - both need standard output; write the rounding to a file")
    if output is None and output_format is not None:
        raise OptionError("--output-format needs -o")
    if table is not None and output is not None and os.path.realpath(table) == os.path.realpath(output):
        raise OptionError("-o and --table name the same file")
