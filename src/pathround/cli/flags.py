"""From the `Option`s of `options.py` to Typer's flags.

Whatever the library takes as text stays text, so numbers are read exactly.
"""

import functools
import inspect
from collections.abc import Callable
from enum import StrEnum
from typing import Annotated, Any, TypedDict, get_args, is_typeddict

import typer

from pathround.model.terms import Mode
from pathround.options import Limit, ModeName, Option, Shared, Trade, flag_of, keyword, main_option, table

Input = Annotated[str, typer.Argument(metavar="INPUT", help="The network's file, or - for standard input.")]
Json = Annotated[
    bool,
    main_option(None, "Print one JSON object, and nothing else, on standard output.", default=False, flags="--json"),
]
Verbose = Annotated[bool, main_option(None, "Show all figures in the summary.", default=False, flags="--verbose -v")]

_PARSED_BY_TYPER = (bool, int, float)
_, _MODE = table(Shared)["mode"]


class Search(Trade, Shared, Limit):
    """The options of every command that searches."""


class ChosenMode(TypedDict, total=False):
    """As the last base of a command's options, it shows that the command chooses a mode where none is given."""

    mode: Annotated[Mode | ModeName, _MODE._replace(default_means="as auto, or fare where that is clearly closer")]


def is_given(context: typer.Context, name: str) -> bool:
    """Whether the user has typed this option, which may be at its default all the same."""
    source = context.get_parameter_source(name)
    return source is not None and source.name != "DEFAULT"


def with_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Make a flag of each parameter that has an `Option`. One whose type is a group of options gets them all."""
    groups: dict[str, list[str]] = {}
    flat: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command, eval_str=True).parameters.items():
        hint = parameter.annotation
        if is_typeddict(hint):
            members = table(hint)
            groups[name] = [key for key, (_, option) in members.items() if option.flags != ""]
            flat += [_flag(key, *members[key]) for key in groups[name]]
        elif get_args(hint) and isinstance(get_args(hint)[1], Option):
            flat.append(_flag(name, *get_args(hint)))
        else:
            flat.append(parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY))

    @functools.wraps(command)
    def spread(**values: Any) -> None:
        for name, keys in groups.items():
            values[name] = {key: values.pop(key) for key in keys}
        command(**values)

    spread.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    spread.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return spread


def _flag(name: str, kind: Any, option: Option) -> inspect.Parameter:
    parsed = _parsed_as(kind)
    flag = typer.Option(
        *(option.flags or flag_of(name)).split(),
        metavar=option.metavar,
        help=option.help,
        case_sensitive=False,
        show_default=option.default_means or True,
        rich_help_panel=option.heading,
    )
    default = str(option.default) if parsed is str and option.default is not None else option.default
    return keyword(name, Annotated[parsed, flag], default)


def _parsed_as(kind: Any) -> Any:
    """What Typer is to make of the value of an option that the library takes in these types."""
    kinds = set(get_args(kind) or [kind]) - {type(None)}
    if list[str] in kinds:  # It is repeatable.
        return list[str]
    if len(kinds) == 1:
        (only,) = kinds
        if only in _PARSED_BY_TYPER or (isinstance(only, type) and issubclass(only, StrEnum)):
            return only
    return str
