"""Every option, spelled once. The functions' keywords, their docstrings and the command's flags are made from here.

Options come in groups, which are typed dictionaries, and each function or command takes a union of groups.
`api/question.py` turns what the user has given into a `Question`. This loads no NumPy, so that `--help` is quick.
"""

import functools
import inspect
from collections.abc import Callable, Hashable, Iterable, Mapping
from os import PathLike
from threading import Event
from typing import Annotated, Any, Literal, NamedTuple, TypedDict, TypeVar, cast, get_type_hints

from pathround.model.errors import OptionError
from pathround.model.terms import Mode, Number, PerEdge
from pathround.runtime.progress import Progress

_Function = TypeVar("_Function", bound=Callable[..., Any])


class Option(NamedTuple):
    """How one option is shown and typed."""

    heading: str | None
    """What `--help` lists it under; None for the command's main options."""
    metavar: str | None
    """What stands for its value there; None for a switch."""
    help: str
    default: object = None
    default_means: str | None = None
    """What `--help` shows in place of the default."""
    flags: str | None = None
    """Its flags, if not `--` and its keyword. The empty string means that it has none."""


NEAR = 200
"""Metres between stops of one name that are likely to be one station."""

main_option = functools.partial(Option, None)
_rule = functools.partial(Option, "Rules")
_run = functools.partial(Option, "Running")
_read = functools.partial(Option, "Reading")
_aim = functools.partial(Option, "Trips and earlier integers")
_price = functools.partial(Option, "Prices")

_Price = Number | Mapping[str, Number]
"""An amount, or one for each rider category."""
_PriceList = str | PathLike[str] | Mapping[Any, _Price]
_Vertices = str | PathLike[str] | Iterable[Hashable]
ModeName = Literal["oblivious", "distance", "fare", "weak", "strong", "auto"]
_MODES = (
    "oblivious: bound the change in each shortest path. distance: and in each distance. fare: in each distance alone. "
    "weak: shortest paths stay shortest. strong: and no others join them. auto: weak where that costs little, else "
    "distance."
)


class RuleOptions(TypedDict, total=False):
    """Each is validated and applied by the module of its name in `model/rules/`. Failures are listed in this order."""

    relative: Annotated[Number | None, _rule("R", "Keep each shortest path within a factor of 1+R, or one unit.")]
    max_detour: Annotated[Number | None, _rule("D", "No route chosen on the integers is over D units too long.")]
    max_distance: Annotated[Number | None, _rule("K", "No shortest path, or in fare mode no distance, exceeds K.")]
    fixed: Annotated[PerEdge | None, _rule("COLUMN", "A filled cell pins that edge's integer.")]
    min_weight: Annotated[Number, _rule("K", "The least integer allowed; 1 forbids zeros.", 0)]
    max_weight: Annotated[Number | None, _rule("K", "The greatest integer allowed.")]
    allowed: Annotated[Iterable[Number] | None, _rule("K1,K2,...", "Every integer is one of these.")]
    levels: Annotated[
        int | str | Iterable[int] | None, _rule("N", "At most N different integers, which the search chooses.")
    ]
    symmetric: Annotated[bool, _rule(None, "Opposite arcs of equal weight get equal integers.", default=False)]
    equal: Annotated[PerEdge | None, _rule("COLUMN", "Edges that share a value, or a weight, get the same integer.")]
    ultrametric: Annotated[bool, _rule(None, "A tree's tips stay equally far from its root.", default=False)]
    metric: Annotated[
        bool, _rule(None, "Keep the triangle inequality: no edge exceeds another way round.", default=False)
    ]
    keep_total: Annotated[PerEdge | None, _rule("COLUMN", "Edges that share a value add up to their rounded total.")]


class Promise(TypedDict, total=False):
    """What a rounding is to promise."""

    epsilon: Annotated[Number | None, main_option("E", "Demand an error strictly below this many units.")]
    mode: Annotated[Mode | ModeName, _rule("MODE", _MODES, Mode.WEAK)]
    precision: Annotated[Number | None, _read("STEP", "Snap weights to multiples of this, to make float noise tie.")]


class Scope(TypedDict, total=False):
    """Which trips count, and how much."""

    between: Annotated[_Vertices | None, _aim("FILE", "Promise only the paths between these vertices; or zones.")]
    demand: Annotated[Any, _aim("FILE", "The trips between vertices, which weigh the mean error; or equal.")]


class Trade(TypedDict, total=False):
    """What a search may spend some error on."""

    previous: Annotated[Any, _aim("FILE|COLUMN", "Published integers, of which as few as can be are to change.")]
    slack: Annotated[
        Number | None, _aim("S", "Units of error that --previous and --demand may add.", default_means="1/2")
    ]


class Unit(TypedDict, total=False):
    """The unit of one search or audit."""

    unit: Annotated[Number, main_option("U", "The length that one integer stands for, such as 0.5 or 1/3.", 1)]


class Running(TypedDict, total=False):
    """How the work is done, which changes nothing that is promised."""

    seed: Annotated[int, _run("N", "Seed for random choices.", 0)]
    workers: Annotated[int | None, _run("N", "Cores to use.", default_means="all")]
    executor: Annotated[Any, _run("ADDRESS", "Run the sweeps on this Dask scheduler.", flags="--scheduler")]
    progress: Annotated[Callable[[Progress], None] | None, _run(None, "Called often, from any thread.", flags="")]


class Limit(TypedDict, total=False):
    """When a search ends."""

    time_limit: Annotated[
        float | str | None,
        _run("S", "Seconds to search; inf waits for a proof.", "auto", default_means="30, or more on a large network"),
    ]
    work: Annotated[Number | None, _run("N", "Search for N steps of about a second each; the result then repeats.")]
    patience: Annotated[Number | None, _run("S", "End after S seconds without a better error or bound.")]
    stop: Annotated[Event | None, _run(None, "Once this event is set, the call ends as after Ctrl-C.", flags="")]
    on_interrupt: Annotated[
        Literal["return", "raise"],
        _run(None, "Whether Ctrl-C returns the best result, or raises with it as `result`.", "return", flags=""),
    ]


class Explain(TypedDict, total=False):
    """What comes with a proof that no rounding exists."""

    explain: Annotated[bool, main_option(None, "If no rounding exists, show demands that clash.", default=False)]


class _Ends(TypedDict, total=False):
    """The columns that name an edge's ends."""

    source: Annotated[str | int | None, _read("COLUMN", "Where each edge starts, by name or position.")]
    target: Annotated[str | int | None, _read("COLUMN", "Where each edge ends.")]


class _Weights(TypedDict, total=False):
    """What an edge's length and direction are."""

    weight: Annotated[str | int | None, _read("COLUMN", "Each edge's true length; for GTFS, minutes or km.")]
    directed: Annotated[bool, _read(None, "Edges lead from source to target only.", default=False)]
    undirected: Annotated[bool, _read(None, "Edges lead both ways, whatever their columns say.", default=False)]


class GraphOptions(_Ends, _Weights, total=False):
    """How an object in memory is read."""

    length: Annotated[str | int | None, _read("COLUMN", "With --speed: the weight is this divided by that.")]
    speed: Annotated[str | int | None, _read("COLUMN", "Each edge's speed, which makes the weight a travel time.")]
    measures: Annotated[str | None, _read("L,S", "Those of both, such as m,km/h. The weight is then in seconds.")]
    no_edge: Annotated[Number | None, _read("VALUE", "In a matrix, the value that means no edge, such as 0.")]


class _Files(TypedDict, total=False):
    """How a file is read, whatever it holds."""

    format: Annotated[str | None, _read("NAME", "The input's format.", default_means="by extension")]
    skip_missing: Annotated[bool, _read(None, "Leave out rows that have no weight.", default=False)]
    decimal: Annotated[str | None, _read("MARK", "point or comma, where 1,234 is ambiguous.")]
    delimiter: Annotated[str | None, _read("CHAR", "Between cells, if not detected.")]
    sheet: Annotated[str | int | None, _read("NAME", "A workbook's sheet, by name or position.")]
    layer: Annotated[str | int | None, _read("NAME", "A GeoPackage's layer, by name or position.")]
    tree: Annotated[int | None, _read("N", "One of several Newick trees, from 1.")]


class FeedOptions(_Weights, total=False):
    """How a GTFS feed is read."""

    encoding: Annotated[str | None, _read("NAME", "Such as cp1250, if not detected.")]
    route_types: Annotated[Iterable[str | int] | None, _read("T1,T2,...", "GTFS routes to keep, as subway,tram or 3.")]
    routes: Annotated[Iterable[str] | None, _read("R1,R2,...", "GTFS routes to keep, by id or short name.")]
    agencies: Annotated[Iterable[str] | None, _read("A1,A2,...", "GTFS agencies to keep, by id or name.")]
    transfers: Annotated[bool, _read(None, "Also join GTFS stations by their transfer times.", default=False)]
    join_stops: Annotated[Number | None, _read("METRES", "Join GTFS stops of one name within this distance.")]
    link_stops: Annotated[
        Number | None, _read("METRES", "Link a feed's separate parts by its transfers, and by walks up to this long.")
    ]
    shape_measure: Annotated[str | None, _read("NAME", "What shape_dist_traveled is in: metres, km, miles or feet.")]


class FileOptions(GraphOptions, _Files, FeedOptions):
    """The options of `read`."""


class PriceOptions(TypedDict, total=False):
    """What a trip costs."""

    currency: Annotated[str | None, _price("CODE", "The prices' currency, such as EUR or USD.")]
    base_fare: Annotated[Number | None, _price("P", "The price of a trip within one zone.")]
    step_fare: Annotated[Number | None, _price("Q", "What each boundary adds to it.")]
    prices: Annotated[_PriceList | None, _price("FILE", "Or a table of count, price and a column for each concession.")]
    round_fares: Annotated[str | None, _price("WAY", "Round each fare up, down or to the nearest.")]
    round_to: Annotated[Number | None, _price("P", "To a multiple of this.", default_means="one coin")]
    min_fare: Annotated[Number | None, _price("P", "The least full fare.")]
    max_fare: Annotated[Number | None, _price("P", "The greatest fare, before any surcharge.")]
    surcharge: Annotated[
        Mapping[str, _Price] | list[str] | None, _price("STATION=P", "Added to a trip from or to there. Repeatable.")
    ]


class Zoning(TypedDict, total=False):
    """How stations are put into zones."""

    count_walks: Annotated[bool, _rule(None, "Let walks within a station complex cross boundaries.", default=False)]


class TariffOptions(TypedDict, total=False):
    """How fares are written into a feed."""

    fares_v1: Annotated[bool, _price(None, "Write Fares v1 too, which most planners read.", default=False)]
    replace_fares: Annotated[bool, _price(None, "Replace the fares that the priced routes have.", default=False)]
    max_rules: Annotated[int, _price("N", "Refuse a tariff that needs more rules than this.", 1_000_000)]


class Shared(Promise, Scope, RuleOptions, Running):
    """What every search and every audit takes."""


class CheckOptions(Unit, Shared, GraphOptions):
    """The options of `check`."""


class ScanOptions(Limit, Explain, Trade, Shared, GraphOptions):
    """The options of `scan`."""


class RoundOptions(Unit, ScanOptions):
    """The options of `round_weights`."""


class MapOptions(CheckOptions, PriceOptions):
    """The options of `zone_map`."""


class FareOptions(Unit, PriceOptions, TariffOptions, Limit, Trade, Shared, Zoning, FeedOptions):
    """The options of `fares`."""


@functools.cache
def table(group: type) -> dict[str, tuple[Any, Option]]:
    """The type and the description of each option in one of the classes above."""
    hints = get_type_hints(group, include_extras=True)
    return {name: (hint.__origin__, hint.__metadata__[0]) for name, hint in hints.items()}


def complete(group: type, given: Mapping[str, Any]) -> dict[str, Any]:
    """The group's options: as given, or else at their defaults."""
    return {name: given.get(name, option.default) for name, (_, option) in table(group).items()}


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def as_flag(name: str, value: object) -> str:
    """An option with its value, as it is typed."""
    return flag_of(name) if value is True else f"{flag_of(name)} {value}"


def keyword(name: str, kind: object, default: object) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=kind)


def takes(group: type, **refused: str) -> Callable[[_Function], _Function]:
    """Spell out a function's `**options` in its signature and docstring, and refuse others, with these reasons."""

    def spell_out(function: _Function) -> _Function:
        signature = inspect.signature(function)
        parameters = [named for named in signature.parameters.values() if named.kind is not named.VAR_KEYWORD]
        doc_lines = [inspect.getdoc(function) or "", "", "Options:"]
        for name, (kind, option) in table(group).items():
            parameters.append(keyword(name, kind, option.default))
            doc_lines.append(f"    {name}: {option.help}")
        known = {parameter.name for parameter in parameters}

        @functools.wraps(function)
        def checked(*arguments: Any, **given: Any) -> Any:
            unknown = min(given.keys() - known, default=None)
            if unknown is None:
                return function(*arguments, **given)
            if unknown in refused:
                raise OptionError(refused[unknown])
            raise TypeError(f"{function.__name__}() got an unexpected keyword argument {unknown!r}")

        checked.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        checked.__doc__ = "\n".join(doc_lines)
        return cast(_Function, checked)

    return spell_out
