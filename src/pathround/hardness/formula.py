"""Formulas in the form that the reduction needs: three different variables in every clause."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral

from pathround.hardness.cnf import Clause
from pathround.model.errors import InputError

Assignment = Mapping[int, bool] | Iterable[int]
"""A value for each variable, or the literals that are true, as SAT solvers give them."""

_FOOTNOTE_SIGNS = ((-1, -1, -1), (-1, -1, 1), (-1, 1, -1), (1, -1, -1), (1, -1, 1), (1, 1, -1))
"""The paper's six clauses on a, b and c, which hold exactly when b and c are false."""


@dataclass(frozen=True)
class Formula:
    """A formula as given, and one in 3-CNF that is satisfiable exactly when it is."""

    given: tuple[Clause, ...]
    variables: tuple[int, ...]
    """Those that occur in the given clauses, in ascending order."""
    clauses: tuple[Clause, ...]
    added: Mapping[int, tuple[str, Clause]]
    """For each new variable: its name, and the given literals of which one must be true for it to be true."""

    def name(self, variable: int) -> str:
        return self.added[variable][0] if variable in self.added else f"x{variable}"

    def first_false_clause(self, values: Mapping[int, bool]) -> str | None:
        """The first given clause that the values do not satisfy, in words."""
        for number, clause in enumerate(self.given, 1):
            if not _any_true(clause, values):
                return f"clause {number} ({' '.join(map(str, clause)) or 'empty'})"
        return None

    def extend(self, assignment: Assignment) -> dict[int, bool]:
        """Values for the 3-CNF, from an assignment that satisfies the given clauses."""
        values = _values(assignment)
        if missing := [variable for variable in self.variables if variable not in values]:
            raise InputError(f"the assignment has no value for variable {missing[0]}")
        if clause := self.first_false_clause(values):
            raise InputError(f"the assignment leaves {clause} false, so no 1-rounding matches it")
        return values | {variable: _any_true(literals, values) for variable, (_, literals) in self.added.items()}


def normalise(clauses: Iterable[Iterable[int]]) -> Formula:
    """Bring clauses into 3-CNF in the manner of the paper's footnote.

    Tautologies go, and variables b and c, forced to be false, take the place of repeated or missing literals.
    A clause of more than three literals is split into halves, each stood for by a new variable.
    """
    given = _checked(clauses)
    variables = sorted({abs(literal) for clause in given for literal in clause})
    a, b, c = (max(variables, default=0) + step for step in (1, 2, 3))
    added: dict[int, tuple[str, Clause]] = {a: ("a", ()), b: ("b", ()), c: ("c", ())}
    short: list[Clause] = []

    def stand_in(literals: Clause) -> int:
        if len(literals) == 1:
            return literals[0]
        middle = len(literals) // 2
        halves = stand_in(literals[:middle]), stand_in(literals[middle:])
        variable = a + len(added)
        added[variable] = (f"y{len(added) - 2}", literals)
        short.append((-variable, *halves))
        return variable

    for clause in given:
        distinct = dict.fromkeys(clause)
        if any(-literal in distinct for literal in distinct):
            continue
        if not distinct:
            short += [(a,), (-a,)]
            continue
        first, *rest = distinct
        parts = [[first], rest[: len(rest) // 2], rest[len(rest) // 2 :]]
        short.append(tuple([stand_in(tuple(part)) for part in parts if part]))

    padded = [(*clause, b, c)[:3] for clause in short]
    # A formula of tautologies alone also gets the six clauses, so that it has a graph to round.
    if padded != short or not short:
        padded += [(x * a, y * b, z * c) for x, y, z in _FOOTNOTE_SIGNS]
    return Formula(given, tuple(variables), tuple(padded), added)


def _checked(clauses: Iterable[Iterable[int]]) -> tuple[Clause, ...]:
    if not isinstance(clauses, Iterable):
        raise InputError(f"a formula is a file's path or a sequence of clauses, not {type(clauses).__name__}")
    return tuple(_literals(clause, f"clause {number}") for number, clause in enumerate(clauses, 1))


def _literals(literals: Iterable[int], what: str) -> Clause:
    if isinstance(literals, str | bytes) or not isinstance(literals, Iterable):
        raise InputError(f"{what} is {literals!r}; it must be a sequence of literals, such as [1, -2, 3]")
    items: list[object] = list(literals)
    for item in items:
        if isinstance(item, bool) or not isinstance(item, Integral) or item == 0:
            raise InputError(f"{what} has {item!r}; a literal is an integer other than 0")
    return tuple(int(item) for item in items if isinstance(item, Integral))


def _values(assignment: Assignment) -> dict[int, bool]:
    if isinstance(assignment, Mapping):
        for variable, value in assignment.items():
            if value not in (False, True):
                raise InputError(f"the assignment gives variable {variable} the value {value!r}, not True or False")
        return {variable: bool(value) for variable, value in assignment.items()}
    values: dict[int, bool] = {}
    for literal in _literals(assignment, "the assignment"):
        if values.setdefault(abs(literal), literal > 0) != (literal > 0):
            raise InputError(f"the assignment makes variable {abs(literal)} both true and false")
    return values


def _any_true(literals: Clause, values: Mapping[int, bool]) -> bool:
    return any(values[abs(literal)] == (literal > 0) for literal in literals)
