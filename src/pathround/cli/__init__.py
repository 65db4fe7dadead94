"""The `pathround` command, with a module for each of its commands.

Commands import the library when they run, so `--help` loads neither NumPy nor Numba. They share `flags.py` and
`help.py` for their options, `progress.py`, `summary.py` and `terminal.py` for what they show, `checkpoint.py` for long
runs, and `errors.py` for how they end.
"""

import gc
import io
import signal
import sys
from importlib import import_module
from typing import Annotated

import typer

from pathround.cli.errors import reporting_errors
from pathround.cli.flags import with_flags
from pathround.cli.help import GroupedHelp
from pathround.runtime import __version__

_OBJECTS_PER_COLLECTION = 200_000

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
    epilog="Exit codes: 0 a rounding was found, or the check holds; 1 none exists, the check fails, or diff"
    " finds a difference; "
    "2 bad input or usage; 3 unknown; 130 interrupted with nothing to write.",
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"pathround {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Round a network's edge weights to small integers without changing its shortest paths."""


for _name in ("round", "check", "scan", "map", "fares", "prices", "diff", "reduce", "compile"):
    _command = import_module(f"pathround.cli.{_name}").command
    app.command(_name, cls=GroupedHelp)(reporting_errors(with_flags(_command)))


def main() -> None:
    """The entry point of the command."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name that the console cannot show must not end the run
    # A batch system or `timeout` that ends the job should get the best rounding too.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Loading the libraries makes many objects and no garbage, and looking through them takes a fifth of that time.
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        app(prog_name="pathround")
    finally:
        gc.freeze()  # or they are all looked through once more at exit
