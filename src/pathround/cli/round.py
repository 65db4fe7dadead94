"""`pathround round`."""

from typing import Annotated

import typer

from pathround.cli import terminal
from pathround.cli.options import Epsilon, Json, Rules, Search
from pathround.cli.reading import Reading
from pathround.model.errors import OptionError


def command(
    reading: Reading,
    *,
    output: Annotated[
        str | None, typer.Option("--output", "-o", metavar="OUT", help="Save the rounding here; - is standard output.")
    ] = None,
    output_format: Annotated[
        str | None, typer.Option("--output-format", metavar="NAME", help="OUT's format, if its extension does not say.")
    ] = None,
    unit: Annotated[
        str,
        typer.Option(
            "--unit",
            metavar="U",
            help="The length that one integer stands for, such as 0.5 or 1/3; auto fits it to --max-weight.",
        ),
    ] = "1",
    epsilon: Epsilon = None,
    explain: Annotated[bool, typer.Option("--explain", help="If no rounding exists, show demands that clash.")] = False,
    as_json: Json = False,
    rules: Rules,
    search: Search,
) -> None:
    """Find the integers with the least error.

    The error is the largest change in length, in units, over all shortest paths. With --epsilon, stop at the first
    rounding whose error is below it, or prove that there is none. Ctrl-C keeps the best rounding so far.
    """
    if output == "-" and as_json:
        raise OptionError("--json and -o - both need standard output; write the rounding to a file")
    if output is None and output_format is not None:
        raise OptionError("--output-format needs -o")
    dataset = reading.load()

    from pathround import formats
    from pathround.cli import summary

    if output is not None:
        formats.check_output(dataset, output, output_format)
    with terminal.live_progress() as progress:
        from pathround.api import round_weights

        result = round_weights(
            dataset,
            unit=unit,
            epsilon=epsilon,
            explain=explain,
            progress=progress,
            **rules.keywords(),
            **search.keywords(),
        )

    with terminal.uninterrupted():
        written = None
        if result.weights is not None and output is not None:
            formats.write(dataset, result.weights, output, output_format)
            written = output
        if as_json:
            terminal.print_json(result.to_dict() | summary.read_dict(reading.path, dataset) | {"output": written})
        else:
            saved = summary.output_lines(output, found=result.weights is not None)
            terminal.say([*summary.result_lines(reading.path, result), *saved], stderr=output == "-")
    raise typer.Exit(terminal.exit_code(result))
