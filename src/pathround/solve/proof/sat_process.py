"""The caller's side of the SAT process. The solver cannot be interrupted, so it runs where it can be killed.

`sat_decider.py` and `solve/explain/` make their calls through a `SatProcess`, and `sat_server.py` answers them.
"""

import os
import pickle
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from itertools import repeat
from typing import Any

import psutil

from pathround.model.arrays import Ints
from pathround.model.remarks import SatFailure, SatProcessLost
from pathround.runtime.budget import Budget
from pathround.runtime.work import SECOND, count
from pathround.solve.problem import Problem
from pathround.solve.proof.encoding import Domain
from pathround.solve.proof.sat_server import GREETING, Server

MEMORY_BUDGET = 1_200_000_000
"""Bytes that the SAT process may hold."""

_FEW_EDGES = 40
"""With at most so many edges, starting a process would take longer than the work."""
_CALL_WORK = 10_000
_STARTING_WORK = SECOND // 15
"""That of one call, and of starting the process."""
_POLL_SECONDS = 0.05
"""While a call runs, the budget and the memory are checked this often."""


class SatLost(Exception):
    """The SAT process is gone. Its `remark` says why."""

    def __init__(self, failure: SatFailure) -> None:
        super().__init__(failure)
        self.remark = SatProcessLost(failure, MEMORY_BUDGET)


class SatProcess:
    """A process that starts on the first call. For a handful of `edges`, a thread stands in.

    It is a fresh interpreter, so the user's script needs no `__main__` guard.
    """

    def __init__(self, budget: Budget, edges: int) -> None:
        self._budget = budget
        self._stand_in = Server() if edges <= _FEW_EDGES else None
        self._process: subprocess.Popen[bytes] | None = None
        # Calls never run on the main thread, where python-sat would take over the handling of Ctrl-C.
        self._messenger = ThreadPoolExecutor(1, "pathround-sat")

    def call(self, method: str, *arguments: object) -> Any:
        """Have the server carry out a call, and wait for its reply. This may raise `TooWide` or `SatLost`."""
        count(_CALL_WORK)
        try:
            pending = self._send(method, arguments)
            while not pending.done():
                wait([pending], _POLL_SECONDS)
                self._budget.check_idly()
                self._check_memory()
            reply = pending.result()
        except (OSError, EOFError, pickle.UnpicklingError, psutil.Error):
            failure = SatFailure.NOT_STARTED if self._process is None else SatFailure.ENDED
            self.kill()
            raise SatLost(failure) from None
        if isinstance(reply, Exception):
            raise reply
        return reply

    def kill(self) -> None:
        """End the process; the next call starts another."""
        process = self._process
        if process is None:
            return
        self._process = None
        process.kill()
        process.wait()
        self._messenger.submit(_close_pipes, process)

    def close(self) -> None:
        self.kill()
        self._messenger.shutdown()

    def _send(self, method: str, arguments: tuple[object, ...]) -> Future[object]:
        if self._stand_in is not None:
            return self._messenger.submit(self._stand_in.answer, method, arguments)
        if self._process is None:
            count(_STARTING_WORK)
            self._process = _start_server()
            self._messenger.submit(_await_greeting, self._process)
        return self._messenger.submit(_exchange, self._process, (method, arguments))

    def _check_memory(self) -> None:
        if self._process is None:
            return
        if psutil.Process(self._process.pid).memory_info().rss > MEMORY_BUDGET:
            self.kill()
            raise SatLost(SatFailure.OUT_OF_MEMORY)


def edges_for_sat(problem: Problem, edges: Ints, lower: Ints, upper: Ints) -> dict[int, Domain]:
    """What the SAT process must know of these edges, in Python's own integers, as it has no NumPy."""
    twins = problem.twin[edges].tolist()
    ticks = problem.network.ticks[edges].tolist()
    least = lower[edges].tolist()
    most = upper[edges].tolist()
    allowed = problem.rules.allowed
    gaps = map(allowed.gaps_touching, least, most) if allowed.has_gaps else repeat(())
    domains = map(Domain, twins, ticks, least, most, gaps)
    return dict(zip(edges.tolist(), domains, strict=True))


def _start_server() -> "subprocess.Popen[bytes]":
    search_path = os.pathsep.join(filter(None, map(str, sys.path)))
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "pathround.solve.proof.sat_server"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": search_path},
        start_new_session=True,  # Ctrl-C is for the parent alone, which then ends this process.
    )


def _await_greeting(process: "subprocess.Popen[bytes]") -> None:
    assert process.stdout is not None
    for line in process.stdout:
        if line.endswith(GREETING):
            break


def _exchange(process: "subprocess.Popen[bytes]", message: object) -> object:
    assert process.stdin is not None
    assert process.stdout is not None
    pickle.dump(message, process.stdin)
    process.stdin.flush()
    return pickle.load(process.stdout)


def _close_pipes(process: "subprocess.Popen[bytes]") -> None:
    for pipe in (process.stdin, process.stdout):
        if pipe is not None:
            with suppress(OSError):
                pipe.close()
