"""`pathround map`: finds or audits the integers, draws them as `zone_map` does, and saves the map."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from pathround.cli import terminal
from pathround.cli.errors import ExitCode, exit_code
from pathround.cli.flags import ChosenMode, Input, Json, Search, Verbose, is_given
from pathround.model.errors import InputError, OptionError
from pathround.model.terms import Choice
from pathround.options import FileOptions, Option, PriceOptions, Unit, Zoning, main_option

if TYPE_CHECKING:
    from pathround.cli.progress import Display
    from pathround.maps.api import ZoneMap
    from pathround.maps.brief import Brief
    from pathround.maps.scene import Scene
    from pathround.model.dataset import Dataset
    from pathround.model.outcome import Judgement, Outcome
    from pathround.model.question import Question
    from pathround.report.results import Audit, Result
    from pathround.tariffs.prices import Prices

_drawing = partial(Option, "Drawing")
_MAP = main_option("OUT", "The map: .html, .svg, .png, .pdf or .geojson. Repeatable.", flags="--output -o")


class _Options(Unit, Search, ChosenMode):
    """The options that the command hands on to the library."""


class _Drawn(NamedTuple):
    report: "Audit | Result"
    zones: "ZoneMap | None"
    code: ExitCode


_Draw = Callable[["Judgement", list[int]], "Scene"]


def command(
    *,
    path: Input,
    output: Annotated[list[str] | None, _MAP],
    table: Annotated[str | None, main_option("FILE", "The count between every two stations: .csv or .tsv.")],
    rounded: Annotated[
        str | None, main_option("COLUMN|FILE", "Draw these integers.", default_means="rounded, if it exists")
    ],
    afresh: Annotated[bool, main_option(None, "Round anew, though there is a column rounded.", default=False)],
    nodes: Annotated[str | None, _drawing("FILE", "Positions: a table of names with lon and lat, or x and y.")],
    title: Annotated[str, _drawing("TEXT", "The map's heading.", "Zone map")],
    measure: Annotated[str, _drawing("WORD", "What the weights are in, such as km or min.", "")],
    true_scale: Annotated[bool, _drawing(None, "Do not enlarge crowded areas.", default=False)],
    colour_column: Annotated[str | None, _drawing("COLUMN", "Each edge's colour.", None, "colour or color")],
    style: Annotated[str | None, _drawing("FILE", "The sheet's paper, short names and wording, in TOML.")],
    pricing: PriceOptions,
    options: _Options,
    zoning: Zoning,
    reading: FileOptions,
    verbose: Verbose,
    as_json: Json,
    context: typer.Context,
) -> None:
    """Draw a zone map, on which the boundaries crossed give a trip's length.

    The network is rounded first. If it already has a column rounded, that is checked and drawn instead; give the
    --unit that it was made for, and its --mode if that is not weak. A feed that "pathround fares" wrote is drawn with
    its own zones and prices.
    """
    _check_one_source(rounded, afresh=afresh, has_previous=options["previous"] is not None)
    maps = output or []
    _check_files(maps, table, path, nodes, style, str(pricing["prices"] or ""), rounded)
    terminal.spare_side_inputs(options, None, *maps, table)

    prices = _read_prices({**pricing, **options})
    dataset = terminal.load(path, reading)

    from pathround.api.checking import integers_for
    from pathround.api.limits import timed
    from pathround.api.question import ask
    from pathround.api.zones import search_for_zones
    from pathround.cli import summary
    from pathround.cli.checkpoint import Checkpoint
    from pathround.cli.progress import Display
    from pathround.maps.brief import Brief

    brief = Brief.of(dataset, nodes, None, colour_column, prices, style)
    may_reuse = rounded is None and not afresh and options["previous"] is None
    brief, defaults, rounded = _as_found(dataset, brief) if may_reuse else (brief, {}, rounded)
    if rounded is None:
        defaults["mode"] = Choice.TARIFF
    checkpoint = Checkpoint(dataset, next(iter(maps), None), options, as_table=True)
    display = Display(checkpoint)
    untyped = {name: value for name, value in defaults.items() if not is_given(context, name)}
    asked = {**options, **untyped, **terminal.previous(options, dataset, reading), "progress": display.update}
    question = ask(dataset, asked, may_choose_unit=rounded is None)
    if rounded is None or prices is not None:
        brief.check_unit(question.unit)
    brief.check_paper(question.unit, title)

    draw = partial(brief.scene, title=title, measure=measure, true_scale=true_scale or _only_geojson(maps))
    if rounded is None:
        with display:
            outcome = search_for_zones(
                *timed(question, options), brief.routes.on_foot, count_walks=zoning["count_walks"]
            )
        report, zones, code = _draw_outcome(outcome, draw)
    else:
        integers = integers_for(dataset, terminal.integers(rounded, dataset, reading))
        report, zones, code = _draw_given(question, integers, draw, display)

    summary.warn_if_far_short(report, as_json=as_json)
    files, notes = _save(zones, maps, table)
    checkpoint.remove()
    if as_json:
        written = {"map": None if zones is None else _map_dict(zones), "output": files}
        terminal.print_json(terminal.with_notes(report.to_dict(), notes) | summary.read_dict(path, dataset) | written)
    else:
        lines = [*summary.lines(report, dataset, verbose=verbose, measure=measure), *_map_lines(zones)]
        written_lines = summary.output_lines(", ".join(files), found=zones is not None)
        terminal.say([*lines, summary.read_line(path, dataset, report), *written_lines])
    raise typer.Exit(code)


def _as_found(dataset: "Dataset", brief: "Brief") -> tuple["Brief", dict[str, Any], str | None]:
    """The brief, the default options and the column of the integers, for an input that may have been rounded."""
    from pathround.api.maps import published_options
    from pathround.formats.gtfs.timetable import published_in

    column = "rounded" if _has_rounding(dataset) else None
    published = published_in(dataset)
    if published is None:
        return brief, {}, column
    return brief.as_published(), published_options(published), column


def _check_one_source(rounded: str | None, *, afresh: bool, has_previous: bool) -> None:
    if rounded is not None and afresh:
        raise OptionError("give --rounded or --afresh, not both")
    if rounded is not None and has_previous:
        raise OptionError("--previous starts a new search, and --rounded draws given integers; give one of them")


def _draw_outcome(outcome: "Outcome", draw: _Draw) -> _Drawn:
    """The report is about the integers that are drawn, which drawing may have tidied."""
    from pathround.maps.api import ZoneMap
    from pathround.maps.content.rounding import judgement_of
    from pathround.report.making import result_of

    zones = None
    if outcome.rounding is not None:
        with terminal.uninterrupted():
            scene = draw(judgement_of(outcome), outcome.rounding.weights.tolist())
        zones = ZoneMap(scene)
        if scene.rounding.mended or scene.rounding.simplified:
            outcome = outcome.with_rounding(scene.rounding.weights, scene.rounding.judgement.facts)
    result = result_of(outcome)
    return _Drawn(result, zones, exit_code(result))


def _draw_given(question: "Question", integers: list[int], draw: _Draw, display: "Display") -> _Drawn:
    """The same for integers that the user has given, which are drawn only if they are valid."""
    from pathround.maps.api import ZoneMap
    from pathround.maps.content.rounding import judge_for_a_map
    from pathround.report.making import audit_of

    with display:
        judgement = judge_for_a_map(replace(question, executor=None), integers)
    if not judgement.facts.valid:
        return _Drawn(audit_of(judgement), None, ExitCode.NO)
    with terminal.uninterrupted():
        zones = ZoneMap(draw(judgement, integers))
    return _Drawn(zones.audit, zones, ExitCode.YES)


def _read_prices(options: dict[str, Any]) -> "Prices | None":
    from pathround.tariffs.prices import prices_of

    prices = prices_of(options)
    if prices is not None:
        for warning in prices.warnings:
            terminal.warn(warning)
    return prices


def _only_geojson(maps: list[str]) -> bool:
    """GeoJSON is always to scale, so no other layout is needed."""
    return all(Path(file).suffix.lower() == ".geojson" for file in maps)


def _save(zones: "ZoneMap | None", maps: list[str], table: str | None) -> tuple[list[str], list[str]]:
    """Returns the files that were written, and what their writers had to say."""
    if zones is None:
        return [], []
    with terminal.uninterrupted(), terminal.saving() as notes:
        for file in maps:
            zones.save(file)
        if table is not None:
            zones.save_table(table)
    return maps if table is None else [*maps, table], notes


def _map_dict(zones: "ZoneMap") -> dict[str, Any]:
    from pathround.report.objects import notes_dict

    bridges = [[str(tail), str(head)] for tail, head in zones.bridges]
    return {"zones": zones.zones, "bridges": bridges, **notes_dict(zones.notes)}


def _map_lines(zones: "ZoneMap | None") -> list[str]:
    from pathround.model.numbers import counted
    from pathround.report.text import paragraph

    if zones is None:
        return []
    size = f"{counted(zones.zones, 'zone')}, {counted(len(zones.bridges), 'bridge')}."
    return paragraph("Map", [size, *zones.notes])


def _check_files(maps: list[str], table: str | None, *read: str | None) -> None:
    """Fail before the search, not after it."""
    from pathround.formats.common.sources import spare_inputs
    from pathround.formats.common.writing import output_kind
    from pathround.formats.distance_table import delimiter_of
    from pathround.maps.api import MAP_KINDS, require_extra

    if not maps and table is None:
        raise OptionError("say where the map goes, such as -o map.html")
    require_extra()
    for path in maps:
        output_kind(path, MAP_KINDS, "a map")
    if table is not None:
        delimiter_of(table)
    spare_inputs([*maps, table], read)


def _has_rounding(dataset: "Dataset") -> bool:
    try:
        return any(cell is not None for cell in dataset.column("rounded"))
    except InputError:
        return False
