"""The inner loop of local search: repair violated rows, and weight those that keep coming back."""

from typing import NamedTuple

from pathround.model.arrays import Ints
from pathround.model.compiled import helper, kernel
from pathround.solve.moves import Moves
from pathround.solve.pool import FIRST, PLACE, RANDOM, SEEN, SIZE, START, TIME, USED, VIOLATED, Store


class Position(NamedTuple):
    """Where a search stands, by edge."""

    values: Ints
    lower: Ints
    upper: Ints
    moved: Ints
    """When each edge was last raised (cell 2e) and lowered (cell 2e + 1)."""
    ideal: object


@kernel
def take(store: Store, moves: Moves, position: Position, step: int) -> int:
    """Take a step, and return the work that it was."""
    about, slack, weight, stake, steps = store.about, store.slack, store.weight, store.stake, store.steps
    column, cells, violated, gain, count = store.column, store.cells, store.violated, store.gain, store.count
    for part in range(moves.start[step >> 1], moves.start[(step >> 1) + 1]):
        edge, sign = moves.edge[part], -moves.sign[part] if step & 1 else moves.sign[part]
        position.values[edge] += sign
        position.moved[2 * edge + (sign < 0)] = count[TIME]
    work = column[step, USED] + column[step ^ 1, USED]
    for cell in range(column[step, FIRST], column[step, FIRST] + column[step, USED]):
        row = cells[cell]
        slack[row] += 1
        stake[row] *= slack[row] <= 0
        if slack[row] == 0:
            count[VIOLATED] -= 1
            last = violated[count[VIOLATED]]
            violated[about[row, PLACE]], about[last, PLACE], about[row, SEEN] = last, about[row, PLACE], count[TIME]
            for entry in range(about[row, START], about[row, START] + about[row, SIZE]):
                gain[steps[entry]] -= weight[row]
            work += about[row, SIZE]
    for cell in range(column[step ^ 1, FIRST], column[step ^ 1, FIRST] + column[step ^ 1, USED]):
        row = cells[cell]
        slack[row] -= 1
        stake[row] = weight[row] * (slack[row] <= 0)
        if slack[row] == -1:
            about[row, PLACE], violated[count[VIOLATED]], about[row, SEEN] = count[VIOLATED], row, count[TIME]
            count[VIOLATED] += 1
            for entry in range(about[row, START], about[row, START] + about[row, SIZE]):
                gain[steps[entry]] += weight[row]
            work += about[row, SIZE]
    return int(work)


@helper
def _random(count: Ints, below: int) -> int:
    count[RANDOM] = count[RANDOM] * 6364136223846793005 + 1442695040888963407
    return int(((count[RANDOM] >> 33) & (2**31 - 1)) * below >> 31)


@kernel
def walk(store: Store, moves: Moves, position: Position, budget: int, P) -> int:
    """Take steps until no row is violated or the budget is spent. Return the work done."""
    about, weight, stake, steps = store.about, store.weight, store.stake, store.steps
    column, cells, violated, gain, count = store.column, store.cells, store.violated, store.gain, store.count
    values, lower, upper, moved, ideal = position
    start, edges, signs = moves.start, moves.edge, moves.sign
    work = 0
    while count[VIOLATED] and work < budget:
        count[TIME] += 1
        row = violated[_random(count, count[VIOLATED])]
        first, size = about[row, START], about[row, SIZE]
        recent = count[TIME] - int(P[0]) - _random(count, int(P[1]))
        best, best_score, best_age = -1, -1e18 if P[2] == 0 else 0.0, 0
        for entry in range(first, first + size):
            step = steps[entry]
            score = float(gain[step])
            if score + P[3] * 4 < best_score:
                continue
            age = 0
            for part in range(start[step >> 1], start[(step >> 1) + 1]):
                edge, sign = edges[part], -signs[part] if step & 1 else signs[part]
                age = max(age, moved[2 * edge + (sign > 0)])
                score -= P[3] * (2 * sign * (values[edge] - ideal[edge]) + 1)
                if not lower[edge] <= values[edge] + sign <= upper[edge]:
                    age = 2**62
            if age > recent and age:
                continue
            cell = column[step ^ 1, FIRST]
            end = cell + column[step ^ 1, USED]
            work -= cell
            while cell < end and score >= best_score:
                stop, cost = min(cell + 16, end), 0
                for index in range(cell, stop):
                    cost += stake[cells[index] & 0x7FFFFFFF]
                score -= cost
                cell = stop
            work += cell
            if score > best_score or (score == best_score and age < best_age):
                best, best_score, best_age = step, score, age
        work += 20 + 6 * size
        if best_score <= 0 and P[4] == 0:
            weight[row] += 1
            stake[row] += 1
            for entry in range(first, first + size):
                gain[steps[entry]] += 1
        if best >= 0:
            work += take(store, moves, position, best)
        if best_score <= 0 and P[4] > 0:
            for place in range(min(count[VIOLATED], int(P[4]))):
                row = violated[place if count[VIOLATED] <= P[4] else _random(count, count[VIOLATED])]
                weight[row] += 1
                stake[row] += 1
                for entry in range(about[row, START], about[row, START] + about[row, SIZE]):
                    gain[steps[entry]] += 1
                work += about[row, SIZE]
    return work
