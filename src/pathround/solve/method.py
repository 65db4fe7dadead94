"""The protocol that every method of solving meets.

`strategy/attempt.py` and `general.py` run the methods. docs/extending.md walks through a new one.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar

from pathround.model.rules.rule import Form
from pathround.model.terms import Mode
from pathround.runtime.budget import Budget
from pathround.solve.incumbent import Incumbent
from pathround.solve.problem import Problem


class Refused(Exception):
    """A method does not apply to a problem. The message says why."""


class Method(ABC):
    """Gives roundings or bounds to an incumbent.

    It lists the modes and the forms of rule that it knows, so anything new is refused until it is added.
    """

    name: ClassVar[str]
    modes: ClassVar[tuple[Mode, ...]]
    modes_between: ClassVar[tuple[Mode, ...]] = ()
    """The modes that it knows where only the paths between chosen vertices count."""
    forms: ClassVar[tuple[Form, ...]]
    is_tidy = False
    """Whether it has chosen among the roundings of equal error as the second aims do."""

    def __init__(self, problem: Problem, incumbent: Incumbent, budget: Budget) -> None:
        self.accept(problem)
        self._problem = problem
        self._incumbent = incumbent
        self._budget = budget

    @classmethod
    def accept(cls, problem: Problem) -> None:
        """Raise `Refused` unless the method knows the problem's mode and all its rules."""
        unknown = [f"the rule {rule.name}" for rule in problem.rules.stated if rule.form not in cls.forms]
        if problem.is_between and problem.rules.mode not in cls.modes_between:
            unknown.append(f"the mode {problem.rules.mode} between chosen vertices")
        elif not problem.is_between and problem.rules.mode not in cls.modes:
            unknown.append(f"the mode {problem.rules.mode}")
        if unknown:
            raise Refused(f"the method {cls.name} does not know {' or '.join(unknown)}")

    @abstractmethod
    def steps(self) -> Iterator[int]:
        """Work, and yield the work done now and then, so that others get their turn. `Stopped` may end it."""
