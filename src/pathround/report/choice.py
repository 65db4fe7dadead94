"""Why a result is in weak or in distance mode, and what the other of the two has to offer."""

from fractions import Fraction

from pathround.model.results import AuditFacts
from pathround.report.text import at_least, at_most

UNCOMPARED = "The run ended before it could try to keep every route."
TOO_LARGE = "Verifying that every route is kept takes all pairs, for which this network is too large in the time."
NO_ROUTES = " Only keeping routes takes that long: the modes distance and oblivious are verified far sooner."
ALL_ZERO = "Every edge is rounded to 0, so the integers tell no routes apart. Choose a finer unit."
STRETCHED = (
    "The error is many times nearest rounding's: at this unit, the rules were only met by changing lengths wholesale."
)
NEITHER = "No rounding meets the demands even where routes may change."


def kept_routes(other: Fraction | None) -> str:
    """`other` is the error in distance mode, if that was the measure of what costs little."""
    if other is None:
        return "Every route can be kept within the demands."
    return f"Keeping every route costs little: with routes free to change, the error reached was {at_most(other)}."


def gave_up_routes(most: Fraction | None, *, capped: bool, proven: bool) -> str:
    """No weak rounding is known with an error up to `most`, which is nearest rounding's if `capped`."""
    whose = "nearest rounding's " if capped else ""
    within = "" if most is None else f" with an error up to {whose}{at_least(most)}"
    if proven:
        return f"It is proven that no rounding{within} keeps every route."
    return f"No rounding{within} that keeps every route was found in its share of the time."


def fell_back(weak: Fraction | None, nearest: AuditFacts) -> str:
    return f"{_weak_outcome(weak, nearest)}."


def shortfall(weak: Fraction | None, nearest: AuditFacts | None, passes: bool, distance: Fraction | None) -> str:
    """`weak` and `distance` are the errors in those modes. `passes` says whether nearest rounding meets the rules."""
    text = _weak_outcome(weak, nearest)
    if weak is not None and not passes:
        text += ", which breaks the rules"
    offer = "--mode distance, which lets routes change but bounds every distance,"
    if distance is None:
        return f"{text}. {offer} gave no rounding in the time that was left."
    if weak is not None and distance >= weak:
        return f"{text}. {offer} did no better in a short search: {at_most(distance)}."
    return f"{text}. {offer} reached an error of {at_most(distance)} in a short search."


def cost_of_rules(error: Fraction, nearest: AuditFacts) -> str:
    """In place of `shortfall`, where it is proven that distance mode does no better."""
    errors = f"{at_most(error)}, above nearest rounding's {at_most(nearest.error)}"
    return f"Meeting the rules gave an error of {errors}, which breaks them. Letting routes change would not help."


def _weak_outcome(error: Fraction | None, nearest: AuditFacts | None) -> str:
    if error is None or nearest is None:
        return "No rounding that keeps every route was found"
    return f"Keeping every route gave an error of {at_most(error)}, above nearest rounding's {at_most(nearest.error)}"
