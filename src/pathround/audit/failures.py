"""The sentences in which the audit says why a rounding fails. Each is worded from figures alone.

A broken rule words its own failure, in `Rule.failure`.
"""

from fractions import Fraction

from pathround.model.numbers import about, counted, show
from pathround.model.terms import Mode, route_margin


def routes_changed(pairs: int, mode: Mode, *, is_estimate: bool) -> str:
    if not is_estimate:
        subject = counted(pairs, "pair")
    elif pairs == 1:  # The sample had none, but a witness shows one.
        subject = "at least 1 pair"
    else:
        subject = f"about {about(pairs)} pairs"
    verb = "lost or gained" if route_margin(mode) else "lost"
    return f"{subject} of vertices {verb} a shortest path"


def error_not_below(error: Fraction, epsilon: Fraction) -> str:
    return f"the error of {show(error)} units is not below {show(epsilon)}"


def detour_not_verified() -> str:
    return "edges that are rounded to 0 form too many paths to verify the maximum detour"


def ties_not_verified() -> str:
    return "edges that are rounded to 0 form too many paths to verify that no route ties with a shortest one"
