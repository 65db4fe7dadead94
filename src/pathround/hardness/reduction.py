"""The graph of a formula, and the translation between its 1-roundings and satisfying assignments."""

import math
import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from pathround.formats.common.files import FilePath, stored_bytes
from pathround.formats.common.sources import absolute, sha256_of
from pathround.formats.registry import naming
from pathround.hardness import gadgets
from pathround.hardness.cnf import read_cnf
from pathround.hardness.formula import Assignment, Formula, normalise
from pathround.hardness.gadgets import CLAUSE_EDGES, CLAUSE_VERTICES, DOWN, UP, Edge, Gadget
from pathround.model.arrays import Ints
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError, LimitError
from pathround.model.numbers import Rationals, integer_array, whole
from pathround.model.terms import Number

MAX_EDGES = 20_000_000
"""About 260 clauses. The graph is nearly complete, so it grows with the square of the formula."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Reduction(Dataset):
    """The graph of a formula. `round_weights` and `check` take it as it is, at unit 1.

    Its edges come in the order: variable gadgets, clause gadgets, clause-variable edges, shortcut edges.
    """

    _formula: Formula
    _variable_gadgets: Mapping[int, Gadget]
    _kinds: Sequence[str]
    """The kind of each edge before the shortcuts."""

    @property
    def clauses(self) -> tuple[tuple[int, ...], ...]:
        """The formula in 3-CNF. Gadget `C1` stands for the first of these."""
        return self._formula.clauses

    def edge_list(self) -> list[tuple[Hashable, Hashable, Fraction]]:
        """The edges as `(u, v, weight)`."""
        ends = enumerate(zip(self.tails.tolist(), self.heads.tolist(), strict=True))
        return [(self.names[tail], self.names[head], self.weights[edge]) for edge, (tail, head) in ends]

    def column(self, name: str) -> Sequence[object]:
        """The one column, "kind", says which part of the construction each edge is."""
        if name != "kind":
            return super().column(name)
        return [*self._kinds, *["shortcut"] * (len(self.tails) - len(self._kinds))]

    def rounding(self, assignment: Assignment) -> list[int]:
        """The strong 1-rounding for a satisfying assignment, such as `{1: True, 2: False}` or `[1, -2]`, verified."""
        from pathround.api import check

        values = self._formula.extend(assignment)
        rounded = []
        for variable, gadget in self._variable_gadgets.items():
            rounded += gadgets.round_variable_gadget(gadget, values[variable])
        for clause in self.clauses:
            rounded += gadgets.round_clause_gadget([values[abs(literal)] == (literal > 0) for literal in clause])
        rounded += self.weights.numerators[len(rounded) :].tolist()
        audit = check(self, rounded, mode="strong", epsilon=1)
        if not audit.valid:
            raise AssertionError(f"the paper's rounding fails its audit: {'; '.join(audit.failures)}")
        return rounded

    def assignment(self, weights: Sequence[object]) -> dict[int, bool]:
        """The satisfying assignment that a 1-rounding of any mode encodes, for each variable that occurs.

        A variable is true if the first edge of its gadget is rounded down. The assignment is verified against the
        formula; the other integers are not looked at.
        """
        if not hasattr(weights, "__len__") or len(weights) != len(self.tails):
            raise InputError(f"a rounding of this graph has one integer for each of its {len(self.tails):,} edges")
        values, first = {}, 0
        for variable, gadget in self._variable_gadgets.items():
            value = whole(weights[first], f"{self.place(first)}: the rounded weight")
            if value not in (DOWN, UP):
                raise InputError(f"{self.place(first)} goes from 2.5 to {value}, so this is no 1-rounding")
            values[variable] = value == DOWN
            first += len(gadget.edges)
        # A variable that occurs only in tautologies has no gadget, and any value will do.
        values = {variable: values.get(variable, False) for variable in self._formula.variables}
        if clause := self._formula.first_false_clause(values):
            raise InputError(f"these integers leave {clause} false, so they are no 1-rounding")
        return values


def reduce_formula(
    formula: FilePath | Iterable[Iterable[int]], *, nonagon: Number | Iterable[Number] = "3.6"
) -> Reduction:
    """Build the graph that has a strong 1-rounding if a formula is satisfiable, and no 1-rounding at all if not.

    `formula` is the path of a DIMACS CNF file, or clauses of any length, as lists of non-zero integers. `nonagon`
    gives the weights around each clause gadget: one, three that repeat, or nine. For m clauses, the graph has about
    24m vertices and is nearly complete; one of more than 20,000,000 edges is refused before it is built.

    >>> graph = reduce_formula([[1, 2, -3], [1, 3, -4], [-1, -3, 4]])
    >>> graph
    <undirected network of 78 vertices and 1,421 edges>
    >>> graph.assignment(graph.rounding([-1, 2, 3, -4]))
    {1: False, 2: True, 3: True, 4: False}

    Reference: Haverkort, Kübel and Langetepe, "Shortest-Path-Preserving Rounding", Theorem 1.
    """
    ring = gadgets.nonagon_weights(nonagon)
    clauses: Iterable[Iterable[int]]
    path, sha256, warnings = None, None, tuple[str, ...]()
    if isinstance(formula, str | os.PathLike):
        with naming(formula):
            stored = stored_bytes(formula)
        clauses, warnings = read_cnf(formula, stored)
        path, sha256 = absolute(formula), sha256_of(formula, stored)
    else:
        clauses = formula
    normal = normalise(clauses)
    signs = _signs(normal)
    vertices, edges = graph_size(normal)
    if edges > MAX_EDGES:
        raise LimitError(
            f"the graph of this formula would have {vertices:,} vertices and {edges:,} edges; "
            f"the limit is {MAX_EDGES:,} edges"
        )

    of_variable = {variable: gadgets.variable_gadget(normal.name(variable), signs[variable]) for variable in signs}
    of_clause = [gadgets.clause_gadget(f"C{number}", ring) for number in range(1, len(normal.clauses) + 1)]
    parts = [*of_variable.values(), *of_clause]
    diameter = 5 * len(normal.clauses) + 20
    links = clause_variable_edges(normal, of_variable, of_clause, diameter)
    listed = [edge for gadget in parts for edge in gadget.edges] + links
    index = {name: position for position, name in enumerate(name for gadget in parts for name in gadget.vertices)}
    ends = np.array([(index[edge.tail], index[edge.head]) for edge in listed], np.int64)
    owner = np.repeat(np.arange(len(parts)), [len(gadget.vertices) for gadget in parts])
    tails, heads = shortcut_edges(owner, ends)
    numerators = np.r_[integer_array([edge.weight.numerator for edge in listed]), np.full(len(tails), 2 * diameter)]
    denominators = np.r_[integer_array([edge.weight.denominator for edge in listed]), np.ones(len(tails), np.int64)]
    return Reduction(
        names=list(index),
        tails=np.r_[ends[:, 0], tails],
        heads=np.r_[ends[:, 1], heads],
        weights=Rationals(numerators, denominators),
        warnings=warnings,
        path=path,
        sha256=sha256,
        _formula=normal,
        _variable_gadgets=of_variable,
        _kinds=[edge.kind for edge in listed],
    )


def clause_variable_edges(
    formula: Formula, of_variable: Mapping[int, Gadget], of_clause: Sequence[Gadget], diameter: int
) -> list[Edge]:
    """One edge of weight D for each literal, from its base vertex or inverter to its knob."""
    ports = {variable: iter(gadget.ports) for variable, gadget in of_variable.items()}
    return [
        Edge(next(ports[abs(literal)]), knob, Fraction(diameter), "clause-variable")
        for clause, gadget in zip(formula.clauses, of_clause, strict=True)
        for literal, knob in zip(clause, gadget.ports, strict=True)
    ]


def shortcut_edges(owner: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """All pairs of vertices whose gadgets differ and are joined by none of the edges `ends`."""
    apart = np.ones((owner.max() + 1,) * 2, bool)
    one, other = owner[ends].T
    apart[one, other] = apart[other, one] = False
    tails, heads = np.nonzero(np.triu(apart[np.ix_(owner, owner)]))
    return tails, heads


def graph_size(formula: Formula) -> tuple[int, int]:
    """The vertices and edges of a formula's graph, in time linear in the formula."""
    clauses = len(formula.clauses)
    vertices, edges = CLAUSE_VERTICES * clauses, (CLAUSE_EDGES + 3) * clauses
    without_shortcut = math.comb(CLAUSE_VERTICES, 2) * clauses
    for positive in _signs(formula).values():
        own_vertices, own_edges = gadgets.variable_gadget_size(positive)
        vertices += own_vertices
        edges += own_edges
        without_shortcut += math.comb(own_vertices, 2) + own_vertices * CLAUSE_VERTICES * len(positive)
    return vertices, edges + math.comb(vertices, 2) - without_shortcut


def _signs(formula: Formula) -> dict[int, list[bool]]:
    """For each variable, in ascending order: whether each of its literals is positive."""
    signs: dict[int, list[bool]] = {}
    for clause in formula.clauses:
        for literal in clause:
            signs.setdefault(abs(literal), []).append(literal > 0)
    return dict(sorted(signs.items()))
