"""The question that the options make, and one search for its answer."""

import math
import os
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from importlib import import_module
from typing import Any

from pathround.api.depths import depth_notes
from pathround.api.noise import noise_notes
from pathround.audit.auditor import Auditor
from pathround.audit.parallel.team import Team
from pathround.formats.common.spelling import look_alikes
from pathround.model.dataset import Dataset
from pathround.model.errors import OptionError
from pathround.model.network import Network
from pathround.model.numbers import natural, positive
from pathround.model.rules import Rules
from pathround.model.rules.rule import RULES, Given, Rule
from pathround.model.rules.symmetric import Symmetric
from pathround.model.terms import Choice, Mode
from pathround.options import RuleOptions, complete, flag_of
from pathround.report.results import Audit, Result
from pathround.runtime.monitor import Monitor

_MAX_WORKERS = 1024


def seconds(time_limit: object) -> float:
    """None and infinity both mean no limit."""
    if time_limit is None or time_limit == math.inf:
        return math.inf
    return float(min(positive(time_limit, "the time limit"), Fraction(10**12)))


def read_mode(value: object) -> tuple[Mode, Choice | None]:
    """Where the choice is left to the run, the mode is weak."""
    if isinstance(value, Choice):
        return Mode.WEAK, value
    if (text := str(value).lower()) == Choice.AUTO.value:
        return Mode.WEAK, Choice.AUTO
    if text not in list(Mode):
        raise OptionError(f"the mode is {value!r}; choose from {', '.join(Mode)}, {Choice.AUTO.value}")
    return Mode(text), None


def given_rules(data: Dataset, options: Given) -> list[type[Rule]]:
    listed = complete(RuleOptions, {}).items()
    names = [name for name, default in listed if options[name] is not None and options[name] is not default]
    if len(data.two_way) and Symmetric.name not in names:
        names.append(Symmetric.name)
    for name in set(names) - set(RULES):
        import_module(f"pathround.model.rules.{name}")
    return [RULES[name] for name in names]


class Question:
    """The options, validated, on a grid with room for integers that add up to `rounded_sum`."""

    def __init__(self, data: Dataset, options: Given, rounded_sum: int = 0) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        workers = cores if options["workers"] is None else natural(options["workers"], "the number of workers", 1)
        self.seed, self.workers = natural(options["seed"], "the seed"), min(workers, _MAX_WORKERS)
        self.origin: dict[str, Any] = {"seed": self.seed, "input_sha256": data.sha256}
        """What a report states so that its run can be repeated."""
        unit, (mode, self.choice) = positive(options["unit"], "the unit"), read_mode(options["mode"])
        self.epsilon = None if options["epsilon"] is None else positive(options["epsilon"], "epsilon")
        precision = None if options["precision"] is None else positive(options["precision"], "the precision")
        given, self._executor = [rule(data, options) for rule in given_rules(data, options)], options["executor"]
        self.network = Network.of(data, unit, precision, max(rounded_sum, sum(rule.least_sum for rule in given)))
        self.rules = Rules(self.network, mode, given)
        self.keywords = {"unit": unit, "mode": mode, "epsilon": self.epsilon, "precision": precision}
        self.keywords |= complete(RuleOptions, {rule.name: rule.value for rule in given})
        self.notes = [] if precision else noise_notes(data, self.network, self.rules)
        for rule in given:
            self.notes += look_alikes(rule.group_names, f"groups for {flag_of(rule.name)}")

    def team(self) -> Team:
        if isinstance(executor := self._executor, str) or hasattr(executor, "scatter"):
            from pathround.audit.parallel.cluster import ClusterTeam

            return ClusterTeam(executor)
        if executor is not None and not isinstance(executor, Executor):
            kind = type(executor).__name__
            raise OptionError(f"executor must be a Dask client, an address or an Executor, not {kind}")
        return Team(self.workers, executor)


def round_once(data: Dataset, options: Given) -> Result:
    from pathround.solve.run import Run

    limit = seconds(options["time_limit"])
    with Monitor(options["progress"]) as monitor:
        question = Question(data, options)
        with closing(question.team()) as team:
            run = Run(data, Auditor(question.network, question.rules, team), question.epsilon, monitor, limit)
            facts = run.result(question.choice, question.seed, question.workers, options["explain"])
    origin = question.origin
    audit, nearest = (None if own is None else Audit(**vars(own) | origin) for own in (facts.audit, facts.nearest))
    notes = (*facts.notes, *question.notes, *depth_notes(data, question.rules, facts.weights))
    rules = question.keywords | {"mode": facts.mode}
    return replace(Result(**vars(facts) | origin), audit=audit, nearest=nearest, notes=notes, rules=rules)
