"""Taking the steps of a plan with the paper's procedures, a section at a time.

A *section* is a run of steps on one strand. Only its last set is kept, with the interval of bounds that it holds for.
So a later decision skips the sections that its bound leaves unchanged, and recovery can redo any one of them.
"""

from pathround.model.arrays import Ints
from pathround.runtime.compiled import helper, kernel
from pathround.solve.tree import plan
from pathround.solve.tree.plan import FIRST, FLAGS, KIND, MOVE_UP, NARROW, ON_LEG, OPERAND, RESTRICT, UNITE
from pathround.solve.tree.ranges import INFINITE, NO_ROOM, Job, Made, merge, move_up, narrow, restrict, thin

# The columns of `kept`. LAST is filled at a section's first step, and the others at its last.
LAST, BEGIN, START, STOP, SINCE, UNTIL, DEEP = range(7)

# Why a kernel has returned.
PAUSED, FULL, EMPTY, GO_DEEP = range(4)

MAX_STEPS = 256
MAX_ROWS = 2**21
"""The rows after which a section ends, and a kernel pauses."""


@helper
def source(steps: Ints, kept: Ints, step: int) -> tuple[int, int]:
    """The rows that a section starts from. Row 0 of the arena is the set of a leaf."""
    return (0, 1) if steps[step, FLAGS] & FIRST else (kept[step - 1, START], kept[step - 1, STOP])


@helper
def take(steps: Ints, kept: Ints, arena: Ints, job: Job, step: int, rows: tuple[int, int], out: int) -> Made:
    """Take one step from the set in `rows`, and leave the new set at `out`."""
    kind, operand = steps[step, KIND], steps[step, OPERAND]
    if kind == MOVE_UP:
        edge = steps[step, plan.TICKS], steps[step, plan.LOWER], steps[step, plan.UPPER]
        start, stop, since, until = move_up(arena, rows, edge, job, out)
    elif kind == NARROW:
        start, stop, since, until = narrow(arena, rows[0], rows[1], job.bound, out)
    else:
        other = kept[operand, START], kept[operand, STOP]
        if kind == RESTRICT:
            start, stop, since, until = restrict(arena, rows, other, job.bound, out)
        else:
            start, stop, since, until = merge(arena, rows, other, 2 * job.bound if kind == UNITE else job.bound, out)
        if kind == UNITE:
            since, until = 0, INFINITE
        since, until = max(since, kept[operand, SINCE]), min(until, kept[operand, UNTIL])
    if start == NO_ROOM:
        return start, stop, since, until
    return out, thin(arena, start, stop, job.sample, out), since, until


@helper
def _goes_on(steps: Ints, step: int) -> bool:
    """Whether this step may share a section with the one before."""
    return step < len(steps) and not steps[step, FLAGS] & FIRST and steps[step, KIND] != NARROW


@helper
def _light_steps(steps: Ints, kept: Ints, job: Job, step: int, size: int) -> int:
    """How many steps from this one on are much cheaper than a pass over a set of `size` ranges; 0 if too few."""
    if size < job.large or steps[step, KIND] == NARROW:
        return 0
    count, work = 0, 0
    while work < max(2 * size, 16 * job.long) and (count == 0 or _goes_on(steps, step + count)):
        operand = steps[step + count, OPERAND]
        cost = 1 if steps[step + count, KIND] == MOVE_UP else kept[operand, STOP] - kept[operand, START]
        if cost * job.long > 2 * size:
            break
        count, work = count + 1, work + cost
    return count if count >= job.long else 0


@kernel
def advance(steps: Ints, kept: Ints, arena: Ints, job: Job, step: int, top: int) -> tuple[int, int, int, int]:
    """Go on from `step`, with the arena free from `top`. Returns why it stopped, both of those, and a detail.

    The detail of EMPTY is a bound below which there is no rounding, and that of GO_DEEP a number of steps.
    """
    work = 0
    while step < len(steps) and work < MAX_ROWS:
        last = kept[step, LAST]
        if last >= 0 and kept[last, BEGIN] == step and kept[last, SINCE] <= job.bound < kept[last, UNTIL]:
            step = last + 1
            continue
        start, stop = source(steps, kept, step)
        light = _light_steps(steps, kept, job, step, stop - start)
        if light:
            return GO_DEEP, step, top, light
        since, until = (0, INFINITE) if steps[step, FLAGS] & FIRST else (kept[step - 1, SINCE], kept[step - 1, UNTIL])
        last, out = step, top
        while True:
            start, stop, new_since, new_until = take(steps, kept, arena, job, last, (start, stop), out)
            if start == NO_ROOM:
                return FULL, step, top, 0
            since, until, out = max(since, new_since), min(until, new_until), stop
            if start == stop:
                return EMPTY, step, top, until
            kept[last, BEGIN] = -1
            if not _goes_on(steps, last + 1) or last - step >= MAX_STEPS or out - top > MAX_ROWS:
                break
            if _light_steps(steps, kept, job, last + 1, stop - start):
                break
            last += 1
        kept[step, LAST], kept[last, BEGIN], kept[last, DEEP] = last, step, 0
        kept[last, START], kept[last, STOP] = top, thin(arena, start, stop, job.sample, top)
        serves_lower = steps[step, FLAGS] & ON_LEG and job.sample == INFINITE
        kept[last, SINCE], kept[last, UNTIL] = 0 if serves_lower else since, until
        step, top, work = last + 1, top + stop - start, work + out - top
    return PAUSED, step, top, 0
