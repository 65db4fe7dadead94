"""From the user's options to a `Question`. No dictionary of options goes past this point."""

import os
from collections.abc import Mapping
from concurrent.futures import Executor
from importlib import import_module
from typing import Any

from pathround.formats.common.spelling import look_alikes
from pathround.model.dataset import Dataset
from pathround.model.errors import OptionError
from pathround.model.numbers import natural, positive
from pathround.model.question import Question
from pathround.model.rules.rule import RULES, Rule
from pathround.model.rules.symmetric import Symmetric
from pathround.model.terms import Choice, Mode, error_counts_paths
from pathround.options import RoundOptions, RuleOptions, Scope, Trade, complete, flag_of, table
from pathround.report.progress import listener_for

_MOST_WORKERS = 1024
_RULES_ON_ROUTES = {"relative": "the sums along shortest paths", "max_detour": "the routes that the integers choose"}
"""With what each of them limits."""


def ask(
    data: Dataset, options: Mapping[str, Any], *, may_choose_unit: bool = False, has_one_unit: bool = True
) -> Question:
    """Validate the options, of which those that are missing take their defaults, and others are ignored."""
    given = complete(RoundOptions, options)
    workers = _workers(given["workers"])
    seed = natural(given["seed"], "the seed")
    chooses_unit = may_choose_unit and is_auto(given["unit"])
    unit = None if chooses_unit else positive(given["unit"], "the unit")
    mode, choice = read_mode(given["mode"])
    epsilon = None if given["epsilon"] is None else positive(given["epsilon"], "epsilon")
    precision = None if given["precision"] is None else positive(given["precision"], "the precision")
    _refuse_rules_on_routes(mode, given)
    rules = _rules(data, given)
    warnings = list(data.warnings)
    for rule in rules:
        warnings += look_alikes(rule.group_names, f"groups for {flag_of(rule.name)}")
    question = Question(
        data=data,
        unit=unit,
        mode=mode,
        choice=choice,
        epsilon=epsilon,
        precision=precision,
        rules=rules,
        explain=bool(given["explain"]),
        warnings=tuple(warnings),
        seed=seed,
        workers=workers,
        executor=_executor(given["executor"]),
        listener=listener_for(given["progress"]),
    )
    if chooses_unit and not min(question.caps.values(), default=question.rule_value("levels") or 0):
        raise OptionError(
            'the unit "auto" needs a maximum weight of 1 or more, or such a maximum distance, to fit the integers under'
            "; or a number of levels"
        )
    if all(given[name] is None for name in (*table(Scope), *table(Trade))):
        return question
    from pathround.api.aims import at_its_unit, with_aims

    question = with_aims(question, given)
    return at_its_unit(question) if has_one_unit else question


def is_auto(value: object) -> bool:
    return isinstance(value, str) and value.strip().lower() == "auto"


def read_mode(value: object) -> tuple[Mode, Choice | None]:
    """Where the choice is left to the run, the mode is weak."""
    if isinstance(value, Choice):
        return Mode.WEAK, value
    text = str(value).lower()
    if text == Choice.AUTO.value:
        return Mode.WEAK, Choice.AUTO
    if text not in list(Mode):
        raise OptionError(f"the mode is {value!r}; choose from {', '.join(Mode)}, {Choice.AUTO.value}")
    return Mode(text), None


def _refuse_rules_on_routes(mode: Mode, given: Mapping[str, Any]) -> None:
    """A mode that promises only distances has no use for a rule about the paths that carry them."""
    if error_counts_paths(mode):
        return
    for name, subject in _RULES_ON_ROUTES.items():
        if given[name] is not None:
            raise OptionError(
                f"{flag_of(name)} limits {subject}, of which {mode} mode promises nothing; "
                "use --mode distance with it, or --epsilon to limit the error of every distance"
            )


def _workers(value: object) -> int:
    if value is not None:
        count = natural(value, "the number of workers", 1)
    elif hasattr(os, "sched_getaffinity"):
        count = len(os.sched_getaffinity(0))
    else:
        count = os.cpu_count() or 1
    return min(count, _MOST_WORKERS)


def _executor(value: object) -> object:
    is_dask_client = hasattr(value, "scatter")
    if value is None or is_dask_client or isinstance(value, str | Executor):
        return value
    raise OptionError(f"executor must be a Dask client, an address or an Executor, not {type(value).__name__}")


def _rules(data: Dataset, given: Mapping[str, Any]) -> tuple[Rule, ...]:
    """Those that were given, each validated by the module of its name. Two-way edges are symmetric unasked."""
    defaults = complete(RuleOptions, {})
    names = [name for name, default in defaults.items() if given[name] is not None and given[name] is not default]
    if len(data.two_way) and Symmetric.name not in names:
        names.append(Symmetric.name)
    for name in set(names) - set(RULES):
        import_module(f"pathround.model.rules.{name}")
    return tuple(RULES[name](data, given) for name in names)
