"""The copy of the best rounding that a long run keeps beside its output, in case the process is killed."""

import math
import os
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from pathround import formats
from pathround.formats.common.files import is_standard
from pathround.formats.common.sources import is_same_file
from pathround.formats.common.writing import recording
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError
from pathround.runtime.progress import Progress

_FIRST_SECONDS = 5.0
"""A shorter run saves nothing."""
_MOST_SECONDS = 60.0
"""The time between two saves doubles, up to this."""
_SECONDS_PER_WRITING = 20
"""It is at least so many times as long as the last save took."""


class Checkpoint:
    """It is a whole output, in the `format` of that, or with `as_table`, a table of edges.

    It does nothing unless the output is a file.
    """

    def __init__(
        self,
        data: Dataset,
        output: str | None,
        options: Mapping[str, Any],
        format: str | None = None,
        *,
        as_table: bool = False,
    ) -> None:
        self._data = data
        self._format = format
        self._has_levels = options["levels"] is not None
        previous = options["previous"]
        names = _names_beside(output or "none", as_table=as_table)
        self._path = next(name for name in names if not os.path.lexists(name) or _is_file_of(previous, name))
        """An earlier run's checkpoint is replaced only by a run that goes on from it."""
        self._was_there = os.path.lexists(self._path)
        self._written: list[str] = []
        self._interval = _FIRST_SECONDS
        self._due = time.monotonic() + _FIRST_SECONDS if _is_a_file(output) else math.inf
        self._saved: list[int] | None = None
        self._saved_error: float | None = None
        self._run_seconds = 0.0
        self._is_later_run = False
        self._lock = threading.Lock()

    def update(self, progress: Progress) -> str | None:
        """Save the best rounding if that is due. Returns what the user is to be told."""
        with self._lock:
            self._is_later_run = self._is_later_run or progress.seconds < self._run_seconds / 2
            self._run_seconds = progress.seconds
            is_watcher = threading.current_thread() is not threading.main_thread()
            if not is_watcher or progress.error is None or time.monotonic() < self._due:
                return None
            # A command may search twice, and the second search starts from nothing.
            if self._is_later_run and self._saved_error is not None and progress.error >= self._saved_error:
                return None
            return self._save(progress.rounding(), float(progress.error))

    def _save(self, weights: list[int] | None, error: float) -> str | None:
        start = time.monotonic()
        notice = None
        if weights is not None and weights != self._saved:
            levels = sorted(set(weights)) if self._has_levels else None
            try:
                with recording(self._written):
                    formats.write(self._data, weights, self._path, self._format, levels=levels)
                self._saved = weights
                self._saved_error = error
            except (InputError, OSError) as failure:
                notice = f"Warning: The best rounding so far is not being saved: {failure}."
        now = time.monotonic()
        self._due = now + max(self._interval, _SECONDS_PER_WRITING * (now - start))
        self._interval = min(2 * self._interval, _MOST_SECONDS)
        return notice

    def remove(self) -> None:
        """Once the output is written. A file that the user has named stays."""
        for path in set() if self._was_there else set(self._written):
            with suppress(OSError):
                os.remove(path)


def _names_beside(output: str, *, as_table: bool) -> Iterator[str]:
    """For `roads.csv.gz`: `roads.checkpoint.csv.gz`, `roads.checkpoint-2.csv.gz`, and so on."""
    path = Path(output)
    is_packed = path.suffix.lower() == ".gz" or path.name.lower().endswith(".shp.zip")
    suffix = "".join(path.suffixes[-2 if is_packed else -1 :])
    stem = output.removesuffix(suffix)
    for number in count(1):
        yield f"{stem}.checkpoint{f'-{number}' if number > 1 else ''}{'.csv' if as_table else suffix}"


def _is_a_file(output: str | None) -> bool:
    if output is None or is_standard(output):
        return False
    return os.path.isfile(output) or not os.path.exists(output)


def _is_file_of(previous: str | None, path: str) -> bool:
    return previous is not None and is_same_file(previous, path)
