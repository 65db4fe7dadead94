"""What a rule has to say about itself. docs/extending.md walks through a new one."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from enum import Enum
from numbers import Integral
from typing import Any, ClassVar

import numpy as np

from pathround.model.arrays import Ints
from pathround.model.constraint import Constraint
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError, OptionError
from pathround.model.lineage import Lineage
from pathround.model.network import Network
from pathround.model.numbers import alike, counted
from pathround.model.packed import KINDS, Constraints

__all__ = ["RULES", "Constraint", "Constraints", "EdgeName", "Form", "Given", "Ints", "Network", "Rule"]

Given = Mapping[str, Any]
"""Every option by its name, as the user gave it or else at its default."""
EdgeName = Callable[[int], str]
RULES: dict[str, type["Rule"]] = {}


class Form(Enum):
    """The shape of a rule's constraints. A method lists the forms that it knows, and refuses any other."""

    LIMIT = "each is on one edge alone"
    TIE = "each makes two edges equal"
    SUM = "each is on any sum or difference of edges"
    LEVEL = "each is a sum, and together they put all tips of the rule's lineage equally far from their root"
    CAP = "none is listed; the rule's value limits the rounded length of every shortest path"
    RELATIVE = "none is listed; the rule's value narrows the tolerance of every shortest path"
    DETOUR = "none is listed; the rule's value limits the true length of every route that is chosen on the integers"
    METRIC = "none is listed; no edge is longer than another way between its ends"


class Rule(ABC):
    """One option that restricts the integers. It is checked by its constraints, so the two cannot disagree."""

    name: ClassVar[str]
    """The option, the module and the kind of its constraints."""
    form: ClassVar[Form]
    follows_unit: ClassVar[bool] = True
    """False if integers that meet the rule at one unit meet it at all."""
    least_sum = 0
    """How much the rule may force the integers to add up to, which the grid must have room for."""
    lineage: Lineage | None = None
    """The rooted forest that a rule of the form `LEVEL` is about."""
    group_names: Sequence[Hashable] = ()
    """The distinct values that `groups` has seen. The user is told of two that look alike."""

    def __init_subclass__(cls) -> None:
        if cls.name not in KINDS:
            KINDS.append(cls.name)
        RULES[cls.name] = cls

    def __init__(self, data: Dataset, options: Given) -> None:
        self.data = data
        self.value = self.validate(options[self.name], options)

    @abstractmethod
    def validate(self, value: Any, options: Given) -> Any:
        """The option's value in exact terms, which could be given again. Raises `InputError` if it cannot be used."""

    @abstractmethod
    def constraints(self, network: Network) -> Constraints: ...

    @abstractmethod
    def failure(self, broken: Constraint, weights: Ints, network: Network) -> str:
        """What `check` says of a constraint that these integers break."""

    @abstractmethod
    def demand(self, constraint: Constraint, name: EdgeName) -> str:
        """What an explanation says of a constraint."""

    def tally(self, count: int) -> str:
        """What a summary says of a baseline that breaks so many constraints, after the word "it"."""
        return f"breaks --{self.name.replace('_', '-')} in {counted(count, 'place')}"

    def filled(self, cells: Any) -> dict[int, object]:
        """The cells that are not blank, by edge, of a sequence with one for each edge or of a mapping by position."""
        count, name = len(self.data.tails), self.name
        if isinstance(cells, Mapping):
            for key in cells:
                if not isinstance(key, Integral) or not 0 <= int(key) < count:
                    raise OptionError(f"{name} has the key {key!r}; keys are edge positions, from 0 to {count - 1}")
        elif not hasattr(cells, "__len__"):
            raise OptionError(f"{name} must be a column's name, a sequence or a mapping, not {type(cells).__name__}")
        elif len(cells) != count:
            raise InputError(f"{name} has {len(cells)} values for {count} edges")
        by_edge = cells.items() if isinstance(cells, Mapping) else enumerate(cells)
        return {int(edge): cell for edge, cell in by_edge if not _blank(cell)}

    def groups(self, value: object) -> dict[int, Hashable]:
        """The same, or the cells of a column, in a form that edges can be grouped by."""
        cells = self.filled(self.data.column(value) if isinstance(value, str) else value)
        groups = {edge: cell if isinstance(cell, Hashable) else str(cell) for edge, cell in cells.items()}
        self.group_names = list(dict.fromkeys(groups.values()))
        return groups

    def first_as_heavy(self, network: Network, keys: Ints) -> Ints:
        """For each edge, the first that has the same key and the same weight. Float noise makes no difference."""
        weights, first = self.data.weights, np.empty(network.edges, np.int64)
        order = np.lexsort((weights.floats(), network.ticks, keys))
        as_heavy = (np.diff(network.ticks[order]) == 0) | alike(weights.take(order[1:]), weights.take(order[:-1]))
        is_first = np.append(True, (np.diff(keys[order]) != 0) | ~as_heavy)[: network.edges]
        first[order] = np.minimum.reduceat(order, np.flatnonzero(is_first))[np.cumsum(is_first) - 1]
        return first


def _blank(cell: object) -> bool:
    return not cell.strip() if isinstance(cell, str) else cell is None or str(cell) in ("nan", "NaN", "<NA>")
