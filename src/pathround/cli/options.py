"""The options that commands share.

A command names a whole group as one parameter, and `with_groups` spreads it out for Typer:

    def command(reading: Reading, rules: Rules, search: Search, unit: Unit = "1", as_json: Json = False) -> None:
        dataset = reading.load()
        with terminal.live_progress() as progress:
            result = round_weights(dataset, unit=unit, progress=progress, **rules.keywords(), **search.keywords())

Numbers stay text here, so that the library reads them exactly and validates them in one place.
"""

import functools
import inspect
from collections.abc import Callable
from dataclasses import asdict, dataclass, is_dataclass
from typing import Annotated, Any

import typer

from pathround.model.terms import Mode


def in_panel(panel: str) -> Callable[..., Any]:
    def option(name: str, metavar: str | None, text: str, **more: Any) -> Any:
        return typer.Option(name, metavar=metavar, help=text, rich_help_panel=panel, **more)

    return option


_reading, _rule, _run = in_panel("Reading"), in_panel("Rules"), in_panel("Running")

Unit = Annotated[
    str, typer.Option("--unit", metavar="U", help="The length that one integer stands for, such as 0.5 or 1/3.")
]
Epsilon = Annotated[
    str | None, typer.Option("--epsilon", metavar="E", help="Demand an error strictly below this many units.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else, on standard output.")]
Seed = Annotated[int, _run("--seed", "N", "Seed for random choices.")]
Workers = Annotated[int | None, _run("--workers", "N", "Cores to use.", show_default="all")]
Scheduler = Annotated[str | None, _run("--scheduler", "ADDRESS", "Run the sweeps on this Dask scheduler.")]


@dataclass(frozen=True, kw_only=True)
class Rules:
    """What a rounding must meet: keywords of both `round_weights` and `check`."""

    mode: Annotated[
        Mode,
        _rule(
            "--mode",
            "MODE",
            "oblivious: only bound the error. weak: shortest paths stay shortest. strong: and no others join them.",
            case_sensitive=False,
        ),
    ] = Mode.WEAK
    relative: Annotated[
        str | None, _rule("--relative", "R", "Keep each shortest path within a factor of 1+R, or within one unit.")
    ] = None
    min_weight: Annotated[str, _rule("--min-weight", "K", "The least integer allowed; 1 forbids zeros.")] = "0"
    max_weight: Annotated[str | None, _rule("--max-weight", "K", "The greatest integer allowed.")] = None
    fixed: Annotated[str | None, _rule("--fixed", "COLUMN", "A filled cell pins that edge's integer.")] = None
    keep_total: Annotated[
        str | None, _rule("--keep-total", "COLUMN", "Edges that share a value add up to their rounded true total.")
    ] = None
    symmetric: Annotated[bool, _rule("--symmetric", None, "Opposite arcs of equal weight get equal integers.")] = False
    precision: Annotated[
        str | None, _reading("--precision", "STEP", "Snap weights to multiples of this, to turn float noise into ties.")
    ] = None

    def keywords(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True, kw_only=True)
class Search:
    """How long, and on what, to search: keywords of `round_weights`."""

    time_limit: Annotated[float, _run("--time-limit", "S", "Seconds to search; inf waits for a proof.")] = 30
    seed: Seed = 0
    workers: Workers = None
    executor: Scheduler = None

    def keywords(self) -> dict[str, Any]:
        return asdict(self)


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Replace each parameter whose type is a dataclass by that class's fields."""
    groups = {}
    flat: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command, eval_str=True).parameters.items():
        if isinstance(group := parameter.annotation, type) and is_dataclass(group):
            groups[name] = group
            flat += inspect.signature(group).parameters.values()
        else:
            flat.append(parameter.replace(kind=parameter.KEYWORD_ONLY))

    @functools.wraps(command)
    def spread(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field: values.pop(field) for field in inspect.signature(group).parameters})
        command(**values)

    spread.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    spread.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return spread
