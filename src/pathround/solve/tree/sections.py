"""The kernel of `sets`: taking the steps of a plan with the procedures of `ranges`, a section at a time.

A *section* is a run of steps on one strand. Only its last set is kept, with the interval of bounds that it holds for.
So a later decision skips the sections that its bound leaves unchanged, and recovery can redo any one of them.
"""

from typing import NamedTuple

from pathround.model.arrays import Ints
from pathround.runtime.compiled import helper, inner, kernel
from pathround.solve.tree.plan import FIRST, FLAGS, KIND, MOVE_UP, NARROW, ON_LEG, OPERAND, RESTRICT, UNITE, edge_of
from pathround.solve.tree.ranges import (
    INFINITE,
    NO_ROOM,
    Decision,
    NewSet,
    Rows,
    merge,
    move_up,
    move_up_among,
    narrow,
    restrict,
    thin,
)

# The columns of `SetStore.sections`. LAST is filled at a section's first step, and the others at its last.
LAST = 0
"""The section's last step."""
BEGIN = 1
"""The section's first step, or -1 at a step that ends no section."""
START, STOP, SINCE, UNTIL = range(2, 6)
"""The section's last set, as in a `NewSet`."""
IS_DEEP = 6
"""Whether `deep` has taken the section."""

# Why a kernel has returned.
PAUSED = 0
"""It has done a batch of work, or all."""
FULL = 1
"""The arena has no room."""
EMPTY = 2
"""A set is empty, so there is no rounding."""
GO_DEEP = 3
"""The next section is one for `deep`."""

MAX_ROWS = 2**21
"""A section ends, and a kernel pauses, after it has written this many rows."""
_MAX_STEPS = 256
"""A section ends after about this many steps."""
_LOOK_AHEAD = 16
"""A deep section may be this many times as long as the shortest, or longer if its set is large."""


class SetStore(NamedTuple):
    """A plan, and the sets that are kept for it."""

    steps: Ints
    sections: Ints
    """By step."""
    arena: Ints
    """Row 0 is the set of a leaf."""
    allowed: Ints
    """The integers that an edge may take, if they have gaps."""


class Halt(NamedTuple):
    """Why `advance` has returned, and where it is to go on."""

    reason: int
    step: int
    top: int
    """The arena is free from this row on."""
    detail: int
    """For EMPTY, a bound below which there is no rounding. For GO_DEEP, the number of steps."""


@kernel
def advance(store: SetStore, decision: Decision, step: int, top: int) -> Halt:
    """Take the steps from `step` on, with the arena free from the row `top`."""
    sections = store.sections
    work = 0
    while step < len(store.steps) and work < MAX_ROWS:
        if _is_up_to_date(sections, step, decision.bound):
            step = sections[step, LAST] + 1
            continue
        source = set_before(store, step)
        deep_steps = _count_deep_steps(store, decision, step, source.stop - source.start)
        if deep_steps > 0:
            return Halt(GO_DEEP, step, top, deep_steps)
        last, result = _take_section(store, decision, step, source, top)
        if result.start == NO_ROOM:
            return Halt(FULL, step, top, 0)
        if result.start == result.stop:
            return Halt(EMPTY, step, top, result.until)

        serves_lower_bounds = store.steps[step, FLAGS] & ON_LEG and decision.sample_size == INFINITE
        sections[step, LAST] = last
        sections[last, BEGIN] = step
        sections[last, START] = top
        sections[last, STOP] = thin(store.arena, result.start, result.stop, decision.sample_size, top)
        sections[last, SINCE] = 0 if serves_lower_bounds else result.since
        sections[last, UNTIL] = result.until
        sections[last, IS_DEEP] = 0
        work += result.stop - top
        top += result.stop - result.start
        step = last + 1
    return Halt(PAUSED, step, top, 0)


@inner
def _is_up_to_date(sections: Ints, step: int, bound: int) -> bool:
    """Whether a section starts at this step whose set holds for the bound."""
    last = sections[step, LAST]
    return bool(last >= 0 and sections[last, BEGIN] == step and sections[last, SINCE] <= bound < sections[last, UNTIL])


@helper
def _take_section(store: SetStore, decision: Decision, first: int, source: NewSet, top: int) -> tuple[int, NewSet]:
    """Take steps from `first` on until a section is complete or a step fails. Return the last step and its set."""
    current = source
    step = first
    out = top
    while True:
        result = take_step(store, decision, step, Rows(current.start, current.stop), out)
        current = _valid_with(result, current)
        if current.start == NO_ROOM or current.start == current.stop:
            return step, current
        out = current.stop
        store.sections[step, BEGIN] = -1
        if not _continues_section(store.steps, step + 1) or step - first >= _MAX_STEPS or out - top > MAX_ROWS:
            return step, current
        if _count_deep_steps(store, decision, step + 1, current.stop - current.start) > 0:
            return step, current
        step += 1


@helper
def take_step(store: SetStore, decision: Decision, step: int, rows: Rows, out: int) -> NewSet:
    """Take one step from the set in `rows`, and leave the new set at `out`."""
    steps, _, arena, allowed = store
    kind = steps[step, KIND]
    if kind == MOVE_UP and len(allowed):
        result = move_up_among(arena, rows, edge_of(steps, step), allowed, decision, out)
    elif kind == MOVE_UP:
        result = move_up(arena, rows, edge_of(steps, step), decision, out)
    elif kind == NARROW:
        result = narrow(arena, rows, decision.bound, out)
    else:
        operand = set_after(store, steps[step, OPERAND])
        result = join(arena, kind, rows, Rows(operand.start, operand.stop), decision.bound, out)
        result = _valid_with(result, operand)
    if result.start == NO_ROOM:
        return result
    stop = thin(arena, result.start, result.stop, decision.sample_size, out)
    return NewSet(out, stop, result.since, result.until)


@helper
def join(arena: Ints, kind: int, first: Rows, second: Rows, bound: int, out: int) -> NewSet:
    """Take a step of the kind MERGE, UNITE or RESTRICT."""
    if kind == RESTRICT:
        return restrict(arena, first, second, bound, out)
    merged = merge(arena, first, second, bound_across(kind, bound), out)
    if kind == UNITE:
        return NewSet(merged.start, merged.stop, 0, INFINITE)
    return merged


@inner
def bound_across(kind: int, bound: int) -> int:
    """The bound on the paths from one subtree into the other. Where there are none, it is one that all ranges meet."""
    return 2 * bound if kind == UNITE else bound


@inner
def set_after(store: SetStore, last: int) -> NewSet:
    """The kept set of the section that ends with this step."""
    sections = store.sections
    return NewSet(sections[last, START], sections[last, STOP], sections[last, SINCE], sections[last, UNTIL])


@inner
def set_before(store: SetStore, first: int) -> NewSet:
    """The set from which the section starts that begins with this step."""
    if store.steps[first, FLAGS] & FIRST:
        return NewSet(0, 1, 0, INFINITE)
    return set_after(store, first - 1)


@inner
def _valid_with(result: NewSet, source: NewSet) -> NewSet:
    """The result, for only those bounds for which a set that it was made from holds too."""
    return NewSet(result.start, result.stop, max(result.since, source.since), min(result.until, source.until))


@inner
def _continues_section(steps: Ints, step: int) -> bool:
    """Whether this step may share a section with the one before."""
    return step < len(steps) and not steps[step, FLAGS] & FIRST and steps[step, KIND] != NARROW


@inner
def _count_deep_steps(store: SetStore, decision: Decision, first: int, size: int) -> int:
    """How many steps from `first` on are much cheaper than a pass over a set of `size` ranges, or 0 if too few are."""
    steps = store.steps
    if size < decision.large_set or steps[first, KIND] == NARROW:
        return 0
    most_work = max(2 * size, _LOOK_AHEAD * decision.long_section)
    work = 0
    step = first
    while work < most_work and (step == first or _continues_section(steps, step)):
        cost = 1
        if steps[step, KIND] != MOVE_UP:
            operand = set_after(store, steps[step, OPERAND])
            cost = operand.stop - operand.start
        if cost * decision.long_section > 2 * size:
            break
        work += cost
        step += 1
    count = step - first
    return count if count >= decision.long_section else 0
