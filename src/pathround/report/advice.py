"""What the user could try next, where a result is poor or missing. It is the line "Try" of a result's text."""

import math

from pathround.model.results import ResultFacts
from pathround.model.terms import Mode, Status, route_margin
from pathround.report.text import Spelling

_LONGER = 4
"""More time means at least this many times as long as the run took."""
_MINUTE = 60


def advice(result: ResultFacts, spell: Spelling) -> str:
    """One sentence that lists the ideas, or the empty string if there is none."""
    ideas = _ideas(result, spell)
    if not ideas:
        return ""
    *others, last = ideas
    return f"{'; '.join(others)}; or {last}." if others else f"{last}."


def _ideas(result: ResultFacts, spell: Spelling) -> list[str]:
    if result.status is Status.INFEASIBLE:
        return _after_a_refutation(result, spell)
    if _is_cut_short(result):
        return [f"{spell('unit', 'auto')}, as the true distances do not fit the maximum at this unit"]
    if result.status is Status.UNKNOWN:
        return _after_nothing(result, spell)
    if result.stopped in ("time", "work"):
        return _after_a_poor_rounding(result, spell)
    return []


def _after_a_refutation(result: ResultFacts, spell: Spelling) -> list[str]:
    ideas = []
    if result.explanation is None and result.mode is not Mode.FARE:
        ideas.append(f"{spell('explain', True)} to see why")  # noqa: FBT003 (the option's value)
    if result.epsilon is not None and result.lower_bound is not None:
        ideas.append("no epsilon, to find the least error")
    return ideas


def _after_nothing(result: ResultFacts, spell: Spelling) -> list[str]:
    more_time = _more_time(result, spell)
    if _keeps_routes(result) and _is_large(result):
        return [f"{spell('mode', mode)} with {more_time}" for mode in ("distance", "oblivious")]
    ideas = ["a finer unit", more_time]
    if result.epsilon is not None:
        ideas.append("a larger epsilon")
    if result.mode is Mode.STRONG:
        ideas.append(f"{spell('mode', 'weak')}, which allows new ties")
        ideas.append(f"{spell('mode', 'distance')}, which lets routes change")
    if result.mode not in (Mode.OBLIVIOUS, Mode.FARE):
        ideas.append(f"{spell('mode', 'oblivious')}, which bounds only the error")
    return ideas


def _after_a_poor_rounding(result: ResultFacts, spell: Spelling) -> list[str]:
    if result.error is None or result.nearest is None:
        return []
    if result.error > result.nearest.error:
        ideas = ["a finer unit, where routes are easier to keep" if _keeps_routes(result) else "a finer unit"]
        if (result.lower_bound or 0) <= result.nearest.error:
            ideas.append(_more_time(result, spell))
        return ideas
    if _is_large(result) and 2 * result.error > result.nearest.error:
        return [f"{_more_time(result, spell)}, as most of this run went into preparing a large network"]
    return []


def _keeps_routes(result: ResultFacts) -> bool:
    return route_margin(result.mode) is not None


def _is_large(result: ResultFacts) -> bool:
    """Whether there was no time to audit all pairs."""
    return result.nearest is not None and result.nearest.scaled


def _is_cut_short(result: ResultFacts) -> bool:
    """Whether the cap on distances alone forces a larger error than nearest rounding has."""
    cap = result.rules.get("max_distance")
    if not cap or result.nearest is None:
        return False
    return bool(result.nearest.longest_distance - cap > 2 * result.nearest.error + 1)


def _more_time(result: ResultFacts, spell: Spelling) -> str:
    if result.stopped == "work":
        return f"more work ({spell('work', max(math.ceil(_LONGER * result.work), 1))})"
    if result.stopped == "patience":
        return "more patience"
    minutes = max(1, math.ceil(_LONGER * result.seconds / _MINUTE))
    return f"more time ({spell('time_limit', minutes * _MINUTE)})"
