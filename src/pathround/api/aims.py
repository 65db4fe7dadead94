"""From the options `between`, `demand` and `previous` to their parts of a `Question`. `question.py` calls this."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pathround.audit.fit import other_unit_of
from pathround.formats import registry
from pathround.formats.previous import column_or_file, integers_of, issued_in, previous_of
from pathround.formats.trips.between import chosen_vertices
from pathround.formats.trips.demand import trips_of
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError, OptionError
from pathround.model.notes import Note
from pathround.model.numbers import non_negative, show
from pathround.model.previous import NEW, Issued, Previous
from pathround.model.question import Question
from pathround.model.trips import EQUAL, Trips
from pathround.report.results import Result
from pathround.report.text import as_typed
from pathround.tariffs.api import Tariff


def with_aims(question: Question, given: Mapping[str, Any]) -> Question:
    if given["between"] is not None:
        between, warnings = chosen_vertices(given["between"], question.data)
        is_all = len(between) == len(question.data.names)
        question = replace(question, between=None if is_all else between).with_warnings(warnings)
    demand = given["demand"]
    if isinstance(demand, str) and demand.lower() == EQUAL and not os.path.isfile(demand):
        question = replace(question, has_demand=True)
    elif demand is not None:
        trips, warnings = trips_of(demand, question.data)
        question = _with_trips(question.with_warnings(warnings), trips)
    if given["previous"] is not None:
        question = replace(question, previous=_previous(given["previous"], question.data))
    if given["slack"] is not None:
        question = replace(question, slack=non_negative(given["slack"], "the slack"))
        if not question.spends_slack:
            raise OptionError("--slack is what --previous or --demand may spend; give one of them with it")
        if question.epsilon is not None:
            question = question.with_warnings(
                [Note("slack-unused", "--epsilon is the cap on the error, so --slack has no effect.")]
            )
    return question


def _with_trips(question: Question, trips: Trips) -> Question:
    if question.between is not None:
        counts = np.isin(trips.origins, question.between) & np.isin(trips.destinations, question.between)
        if counts.any() and not counts.all():
            share = trips.shares[~counts].sum()
            question = question.with_warnings(
                [Note("trips-outside", f"{share:.1%} of the trips have an end outside --between, and do not count.")]
            )
        trips = trips.where(counts)
    if not len(trips):
        among = "" if question.between is None else " of --between"
        raise InputError(f"the demand has no trip between two different vertices{among}")
    return replace(question, has_demand=True, trips=trips)


def _previous(value: Any, data: Dataset) -> Previous:
    if isinstance(value, str | os.PathLike):
        value = column_or_file(value, data, {})
    if isinstance(value, Dataset | Result | Tariff):
        path = value.path if isinstance(value, Dataset) else None
        with registry.naming(os.path.basename(path or "") or "previous"):
            return previous_of(issued_of(value), data)
    if isinstance(value, Mapping):
        if not all(isinstance(edge, int | np.integer) and 0 <= edge < len(data.tails) for edge in value):
            raise OptionError(f"the keys of previous are edge positions, from 0 to {len(data.tails) - 1}")
        value = [value.get(edge) for edge in range(len(data.tails))]
    if not hasattr(value, "__len__") or len(getattr(value, "shape", [0])) != 1:
        raise OptionError(f"previous must be a path, a column's name, a list or a result, not {type(value).__name__}")
    if len(value) != len(data.tails):
        raise InputError(f"previous has {len(value):,} values for {len(data.tails):,} edges")
    return Previous(values=integers_of(list(value), data))


def issued_of(value: Dataset | Result | Tariff) -> Issued:
    """The network and the integers of something that pathround has made."""
    if isinstance(value, Dataset):
        return issued_in(value)
    result = value.result if isinstance(value, Tariff) else value
    if result.weights is None:
        raise InputError(f"the result is {result.status}, and has no integers")
    return Issued(
        result.dataset, np.array(result.weights, np.int64), has_true_weights=True, unit=result.unit, is_from_file=False
    )


def at_its_unit(question: Question) -> Question:
    """Raises if the previous file was made at another unit. Integers that were given one by one only get a warning."""
    previous = question.previous
    if previous is None or question.unit is None or (previous.values == NEW).all():
        return question
    other = other_unit_of(question, previous, question.unit)
    if other is None:
        return question
    is_recorded = previous.issued is not None and previous.issued.unit is not None
    unit = f"were made at unit {as_typed(other)}" if is_recorded else f"fit a unit of about {show(other, 3)}"
    text = f"the previous integers {unit}, not {as_typed(question.unit)}"
    if previous.issued is None:
        return question.with_warnings([Note("previous-at-other-unit", f"{text.capitalize()}.")])
    raise InputError(f"{text}; give the --unit that they were made at, or round afresh without --previous")


def check_units(question: Question, units: Sequence[Any]) -> None:
    """Raises unless the previous integers fit one of the units of a scan."""
    previous = question.previous
    if previous is not None and all(other_unit_of(question, previous, unit) is not None for unit in units):
        at_its_unit(question.at_unit(units[0]))
