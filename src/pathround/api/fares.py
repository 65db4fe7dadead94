"""`fares`. Its command takes the same two steps, and warns and checks its outputs between them."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Unpack

from pathround import formats
from pathround.api.answering import answer
from pathround.api.limits import raise_if_interrupted, timed
from pathround.api.question import ask
from pathround.api.zones import search_for_zones
from pathround.formats import registry
from pathround.formats.common.files import FilePath
from pathround.formats.gtfs.timetable import Timetable
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError, OptionError
from pathround.model.numbers import natural
from pathround.model.question import Question
from pathround.model.terms import Choice
from pathround.options import NEAR, FareOptions, FileOptions, TariffOptions, complete, takes
from pathround.tariffs.api import Tariff
from pathround.tariffs.draft import Draft
from pathround.tariffs.prices import prices_of
from pathround.tariffs.reissue import published_fares


@takes(FareOptions)
def fares(feed: FilePath | Dataset, **options: Unpack[FareOptions]) -> Tariff:
    """Round a GTFS feed, and price every trip by its distance on the integers.

    `feed` is a zip or a folder, for which `join_stops` and `link_stops` are 200 m by default; or what `read` returned
    for one. Give `currency`, and either `prices` or both `base_fare` and `step_fare`. `prices` may also be a mapping
    from a count or a band to a price, and `surcharge` one from a station to an amount. In both, a value may be a
    mapping such as `{"price": 2, "child": 1}`. Without `mode`, every route is kept where that costs little. Otherwise
    the mode is distance, or fare where that charges clearly closer.

    With `previous`, which may be an earlier tariff or its feed, the fewest fares change, and areas keep their ids.

    Raises:
        InputError: The feed, the prices or an option cannot be used, or the search ends without a rounding.
    """
    draft, question = prepare(feed, {"mode": Choice.TARIFF, **options})
    count_walks = bool(options.get("count_walks"))
    question, budget = timed(question, options)
    outcome = search_for_zones(question, budget, draft.data.on_foot, count_walks=count_walks)
    tariff = Tariff(draft, answer(outcome), question)
    raise_if_interrupted(question, options, tariff)
    return tariff


def prepare(feed: FilePath | Dataset, options: Mapping[str, Any]) -> tuple[Draft, Question]:
    """Read the feed and the prices, and raise all that can be raised before the search."""
    prices = prices_of(options)
    if prices is None:
        raise OptionError("give --currency, and --prices FILE or both --base-fare and --step-fare")
    data = _timetable(feed, options)
    given = complete(TariffOptions, options)
    max_rules = natural(given["max_rules"], "the limit on rules", 1)
    with registry.naming((data.path or "the feed") if isinstance(feed, Dataset) else feed):
        draft = Draft(
            data, prices, replace_fares=given["replace_fares"], fares_v1=given["fares_v1"], max_rules=max_rules
        )
    question = ask(data, options, may_choose_unit=True)
    draft.check_size(question)
    if question.previous is not None:
        published = published_fares(question.previous, data, draft.most_rules)
        if isinstance(options["previous"], Tariff):
            published = published._replace(numbers=options["previous"]._areas.numbers)
        question = replace(question, previous=replace(question.previous, fares=published))
    return draft, question


def _timetable(feed: FilePath | Dataset, options: Mapping[str, Any]) -> Timetable:
    reading = complete(FileOptions, options)
    if isinstance(feed, str | os.PathLike):
        _refuse_other_formats(feed)
        reading["format"] = "gtfs"
        for name in ("join_stops", "link_stops"):
            if reading[name] is None:
                reading[name] = NEAR
        feed = formats.read(feed, **reading)
    elif given := [name for name, default in complete(FileOptions, {}).items() if reading[name] != default]:
        raise OptionError(f"the feed has been read already, so {given[0]} cannot apply; give that to read")
    if not isinstance(feed, Timetable):
        raise InputError("fares are written into a GTFS feed; give its path, or what read returned for it")
    return feed


def _refuse_other_formats(path: FilePath) -> None:
    if os.fspath(path) == "-":  # Standard input can be read only once.
        return
    with registry.naming(path):
        name = registry.open_input(path, None).format.name
        if name != "gtfs":
            raise InputError(f"fares are written into a GTFS feed, as a zip or a folder, but this is {name}")
