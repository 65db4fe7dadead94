"""The errors that bad input raises. Each message names the place and the cause."""

import inspect
import warnings
from importlib import import_module
from typing import Any


class InputError(ValueError):
    """The network, or the rounding to check, cannot be used as given."""


class OptionError(InputError):
    """An option is out of range, or contradicts another."""


class LimitError(InputError):
    """The input passes one of the documented limits."""


class MissingExtraError(ImportError):
    """An optional dependency is not installed."""

    def __init__(self, purpose: str, extra: str) -> None:
        super().__init__(f'{purpose} needs the extra "{extra}": in the pathround folder, run pip install ".[{extra}]"')


class Caution(UserWarning):
    """What the user should know, where there is no result whose notes could carry it."""


def require(module: str, purpose: str, extra: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise MissingExtraError(purpose, extra) from None


def caution(message: str) -> None:
    """Warn, and point at the line of the user's program that has called into the package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "pathround":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, Caution, stacklevel=level)
