"""The SAT process: it holds one `Encoding`, and answers calls that arrive pickled on standard input."""

import os
import pickle
import sys

from pathround.solve.cores import Switched
from pathround.solve.encoding import Encoding, TooWide

_FORMULAS = {"start": Encoding, "switched": Switched}


def serve() -> None:
    # The solver may print, so replies take a descriptor of their own.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    encoding = None
    while sys.stdin.buffer.peek(1):  # Input ends when the parent does, even if that was killed.
        method, arguments = pickle.load(sys.stdin.buffer)
        try:
            if method in _FORMULAS:
                encoding = None  # The old formula goes before the new one comes.
                encoding, reply = _FORMULAS[method](*arguments), None
            else:
                reply = getattr(encoding, method)(*arguments)
        except TooWide as error:
            reply = error
        pickle.dump(reply, replies)
        replies.flush()


if __name__ == "__main__":
    serve()
