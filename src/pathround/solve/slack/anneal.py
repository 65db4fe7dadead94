"""The inner loops of `search`: simulated annealing over the steps of local search, with the pool's rows as penalties.

A row costs in proportion to its weight, which rises while it is violated and sinks while it is met. After each pass
over the moves, the cheapest steps repair what is still violated, so that a pass can end on values that meet the pool.
"""

from typing import NamedTuple

import numpy as np

from pathround.model.arrays import Floats, Ints
from pathround.runtime.compiled import as_int, inner, kernel
from pathround.solve import dice
from pathround.solve.local.moves import Moves, parts_of
from pathround.solve.local.rows import (
    ITERATION,
    RANDOM,
    ROW_COUNT,
    VIOLATED_COUNT,
    RowTable,
    add_gain,
    entries_of,
    update_stake,
)
from pathround.solve.local.walk import NO_STEP, Assignment, less_stakes, random_below, take_step
from pathround.solve.slack.costs import EdgeCosts, TripCosts, move_trips, rise_on_edges, rise_on_trips
from pathround.solve.slack.squares import Squares, move_squares, rise_on_squares

# The cells of `State.totals`.
COST = 0
"""That of the edges and the trips, without the price of the bias."""
SIGNED_ERROR = 1
LEAST = 2
"""The least whole cost of any values that have met the pool."""

MOST_WEIGHT = 2**26
_GROWTH_SHIFT = 2
"""A weight rises by itself shifted by so many bits, and 1."""
_FADING_STEP = 1 / 8
"""Weights are whole numbers, so they fade by this share at a time, and only now and then."""
_STEP_WORK = 4
_ENTRY_WORK = 0.5
_CELL_WORK = 0.15
"""The work of judging a step, of each entry of its column, and of each row that it hurts."""
_HOPELESS = 15
"""A step that costs so many times the temperature is not given its chance."""
_REPAIRS_PER_PASS = 200
_REPAIRS_PER_ROW = 4
"""After a pass, so many rows get a turn, and so many more for each that is violated."""
_GENTLE_REPAIRS = 30
_GENTLE_RISE = 3
"""Where changes count first, so many get one, and a weight rises by at most so much."""
_NOISE = 1e-12
"""A cost that is lower by less than this is no lower."""


class Prices(NamedTuple):
    """What is paid beside the costs of the edges and the trips."""

    row: float
    """For each unit of the weight of a violated row."""
    bias: float
    """For the square of the weighted sum of the trips' errors."""
    is_about_changes: bool
    """Whether changed edges cost far more than trips. Only moves that touch a changed or a new edge are then tried."""


class State(NamedTuple):
    """All that annealing reads and changes."""

    table: RowTable
    moves: Moves
    assignment: Assignment
    edges: EdgeCosts
    trips: TripCosts
    squares: Squares
    """Unless it is empty, it prices the trips."""
    prices: Prices
    totals: Floats
    least_values: Ints
    """The values that have the cost `LEAST`."""


@kernel
def anneal(state: State, hot: float, cold: float, fading: float, passes: int) -> int:
    """Make so many passes, at temperatures that fall from `hot` to `cold`, and return the work.

    After each, the weights of the rows that are met lose the share `fading`.
    """
    work = 0.0
    for number in range(passes):
        heat = hot * (cold / hot) ** (number / max(passes - 1, 1)) if hot else 0.0
        for move in range(len(state.moves.start) - 1):
            if not state.prices.is_about_changes or _touches_a_change(state, 2 * move):
                work += _try_step(state, 2 * move + random_below(state.table.state, as_int(2)), heat)
        work += len(state.moves.start) / 2 + _repair(state, state.prices.is_about_changes and heat > 0)
        if _chance(state) < fading / _FADING_STEP:
            _fade(state.table, _FADING_STEP)
            work += state.table.state[ROW_COUNT] / 2
        cost = state.totals[COST] + state.prices.bias * state.totals[SIGNED_ERROR] ** 2
        if state.table.state[VIOLATED_COUNT] == 0 and cost < state.totals[LEAST] - _NOISE:
            state.totals[LEAST] = cost
            for edge in range(len(state.least_values)):
                state.least_values[edge] = state.assignment.values[edge]
    return int(work)


@inner
def _chance(state: State) -> float:
    """A random number above 0 and up to 1."""
    return float((dice.throw(state.table.state, RANDOM) + 1) / 2**dice.BITS)


@inner
def _touches_a_change(state: State, step: int) -> bool:
    for part in parts_of(state.moves, step):
        edge = state.moves.edge[part]
        if state.assignment.values[edge] != state.edges.published[edge]:
            return True
    return False


@inner
def _try_step(state: State, step: int, heat: float) -> float:
    """Metropolis's rule. Whatever is quickest to rule the step out comes first."""
    gain = state.table.gain[step]
    least_rise = _least_rise(state, step)
    if least_rise > _HOPELESS * heat and gain == 0:
        return 1
    on_edges = rise_on_edges(state.edges, state.moves, state.assignment, step)
    if on_edges == np.inf:
        return 1
    allowed = -heat * np.log(_chance(state)) - on_edges
    least_score = (least_rise - allowed) / state.prices.row
    score, cells_read = less_stakes(state.table, step, float(gain), least_score)
    work = _STEP_WORK + _CELL_WORK * cells_read
    if score < least_score:
        return work
    on_trips, growth, pricing_work = _rise_on_trips(state, step)
    if on_trips + _rise_of_bias(state, growth) - state.prices.row * score < allowed:
        work += _take(state, step, on_edges + on_trips, growth)
    return work + pricing_work


@inner
def _least_rise(state: State, step: int) -> float:
    """The least that the step can add to the cost of the trips and of the bias. On the squares, just what it adds."""
    if len(state.squares.origin):
        rise, growth = rise_on_squares(state.squares, state.moves, step)
        return rise + _rise_of_bias(state, growth)
    return float(-state.trips.reach[step >> 1] - state.prices.bias * state.totals[SIGNED_ERROR] ** 2)


@inner
def _rise_on_trips(state: State, step: int) -> tuple[float, float, float]:
    """What the step adds to their cost and to the weighted sum of their distances, and the work of finding that."""
    if len(state.squares.origin):
        rise, growth = rise_on_squares(state.squares, state.moves, step)
        return rise, growth, 1.0
    rise, growth = rise_on_trips(state.trips, step)
    entries = state.trips.column_start[(step >> 1) + 1] - state.trips.column_start[step >> 1]
    return rise, growth, _ENTRY_WORK * entries


@inner
def _rise_of_bias(state: State, growth: float) -> float:
    return float(state.prices.bias * growth * (2 * state.totals[SIGNED_ERROR] + growth))


@inner
def _take(state: State, step: int, rise: float, growth: float) -> float:
    state.table.state[ITERATION] += 1
    state.totals[COST] += rise
    state.totals[SIGNED_ERROR] += growth
    if len(state.squares.origin):
        entries = move_squares(state.squares, state.moves, step)
    else:
        entries = move_trips(state.trips, step)
    return _ENTRY_WORK * (entries + take_step(state.table, state.moves, state.assignment, step))


@inner
def _repair(state: State, is_gentle: bool) -> float:
    """Raise the weight of one violated row after another, and take its best step if that then pays.

    If that `is_gentle`, weights rise slowly and few rows get a turn, as repairs in haste set off a chain of changes.
    """
    table = state.table
    repairs = _GENTLE_REPAIRS if is_gentle else _REPAIRS_PER_PASS + _REPAIRS_PER_ROW * table.state[VIOLATED_COUNT]
    work = 0.0
    for _ in range(repairs):
        if table.state[VIOLATED_COUNT] == 0:
            break
        row = table.violated[random_below(table.state, table.state[VIOLATED_COUNT])]
        step, loss, choosing_work = _cheapest_repair(state, row)
        work += choosing_work
        if step == NO_STEP:
            break
        # Raising it by a share each time would reach what the step lacks, only more slowly.
        lacking = min(max(loss, 0) / state.prices.row, MOST_WEIGHT)
        rise = min(1 + max(table.weight[row] >> _GROWTH_SHIFT, int(lacking / 2)), MOST_WEIGHT - table.weight[row])
        if is_gentle:
            rise = min(rise, _GENTLE_RISE)
        table.weight[row] += rise
        update_stake(table, row)
        add_gain(table, row, rise)
        if loss < rise * state.prices.row:
            on_edges = rise_on_edges(state.edges, state.moves, state.assignment, step)
            on_trips, growth, pricing_work = _rise_on_trips(state, step)
            work += pricing_work + _take(state, step, on_edges + on_trips, growth)
    return work


@inner
def _cheapest_repair(state: State, row: int) -> tuple[int, float, float]:
    """Of the steps that help the row, the one that loses least; its loss; and the work."""
    table = state.table
    best = NO_STEP
    least_loss = np.inf
    work = 0.0
    for entry in entries_of(table, row):
        step = as_int(table.entries[entry])
        if step < 0:
            continue
        loss = rise_on_edges(state.edges, state.moves, state.assignment, step)
        work += _STEP_WORK
        if loss == np.inf:
            continue
        least_score = (loss + _least_rise(state, step) - least_loss) / state.prices.row
        score, cells_read = less_stakes(table, step, float(table.gain[step]), least_score)
        work += _CELL_WORK * cells_read
        if score < least_score:
            continue
        on_trips, growth, pricing_work = _rise_on_trips(state, step)
        work += pricing_work
        loss += on_trips + _rise_of_bias(state, growth) - state.prices.row * score
        if loss < least_loss:
            best = step
            least_loss = loss
    return best, least_loss, work


@inner
def _fade(table: RowTable, share: float) -> None:
    for row in range(table.state[ROW_COUNT]):
        if table.weight[row] > 1 and table.slack[row] >= 0:
            table.weight[row] = max(int(table.weight[row] * (1 - share)), 1)
            update_stake(table, row)
