"""The SAT process: it holds one formula, and answers calls that arrive pickled on standard input."""

import os
import pickle
from typing import Any

from pathround.solve.proof.cores import Switched
from pathround.solve.proof.encoding import Encoding, TooWide

_FORMULAS = {"start": Encoding, "switched": Switched}
GREETING = b"pathround's replies follow\n"
"""Whatever comes before it was printed while Python started, by a `sitecustomize` or an imported package."""


class Server:
    def __init__(self) -> None:
        self._formula: Encoding | None = None

    def answer(self, method: str, arguments: tuple[Any, ...]) -> object:
        """Start a new formula, or call a method of the present one."""
        try:
            if method not in _FORMULAS:
                return getattr(self._formula, method)(*arguments)
            self._formula = None  # The old formula goes before the new one comes.
            self._formula = _FORMULAS[method](*arguments)
        except TooWide as error:
            return error
        return None


def serve() -> None:
    # The solver may print, so replies take a descriptor of their own.
    with os.fdopen(os.dup(1), "wb") as replies, os.fdopen(0, "rb") as calls:
        os.dup2(2, 1)
        replies.write(GREETING)
        replies.flush()
        server = Server()
        while calls.peek(1):  # Input ends when the parent does, even if that was killed.
            pickle.dump(server.answer(*pickle.load(calls)), replies)
            replies.flush()
    os._exit(0)  # Freeing a large formula would take seconds.


if __name__ == "__main__":
    serve()
