"""From `Option`s to flags. Whatever the library takes as text stays text, so numbers are read exactly."""

import functools
import inspect
from collections.abc import Callable
from enum import StrEnum
from typing import Annotated, Any, get_args, is_typeddict

import typer

from pathround.options import Limit, Option, Shared, flag_of, keyword, own, table

Input = Annotated[str, typer.Argument(metavar="INPUT", help="The network's file, or - for standard input.")]
Json = Annotated[bool, own(None, "Print one JSON object, and nothing else, on standard output.", False, flags="--json")]


class Search(Shared, Limit): ...


def _flag(name: str, kind: Any, option: Option) -> inspect.Parameter:
    kinds = set(get_args(kind) or [kind]) - {type(None)}
    choices = [one for one in kinds if isinstance(one, type) and issubclass(one, StrEnum) and str not in kinds]
    parsed = choices[0] if choices else kinds.pop() if kinds in ({bool}, {int}, {float}, {list[str]}) else str
    flags = (option.flags or flag_of(name)).split()
    shown: dict[str, Any] = {"show_default": option.default_means or True, "rich_help_panel": option.heading}
    flag = typer.Option(*flags, metavar=option.metavar, help=option.help, case_sensitive=False, **shown)
    default = str(option.default) if parsed is str and option.default is not None else option.default
    return keyword(name, Annotated[parsed, flag], default)


def is_given(context: typer.Context, name: str) -> bool:
    """Whether the user has typed this option, which may be at its default all the same."""
    source = context.get_parameter_source(name)
    return source is not None and source.name != "DEFAULT"


def with_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Make a flag of each parameter that has an `Option`. One whose type is a group of options gets them all."""
    groups = {}
    flat: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command, eval_str=True).parameters.items():
        if is_typeddict(hint := parameter.annotation):
            groups[name] = [key for key, (_, option) in table(hint).items() if option.flags != ""]
            flat += (_flag(key, *table(hint)[key]) for key in groups[name])
        elif get_args(hint) and isinstance(get_args(hint)[1], Option):
            flat.append(_flag(name, *get_args(hint)))
        else:
            flat.append(parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY))

    @functools.wraps(command)
    def spread(**values: Any) -> None:
        gathered = {name: {key: values.pop(key) for key in group} for name, group in groups.items()}
        command(**values, **gathered)

    spread.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    spread.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return spread
