"""DIMACS CNF files, and assignments as SAT solvers print them, for `reduce_formula` and `pathround reduce`."""

import codecs
import os
import re
from collections.abc import Iterator
from typing import NamedTuple

from pathround.formats.common.files import FilePath, read_bytes, unpacked
from pathround.model.errors import InputError, LimitError, OptionError
from pathround.model.notes import Note
from pathround.model.numbers import counted

MAX_BYTES = 2**22
"""A formula whose graph can be built takes a few kilobytes, so this leaves ample room for comments."""

Clause = tuple[int, ...]
"""Its literals: 7 says that variable 7 is true, and -7 that it is false."""

_LITERAL = re.compile(r"[+-]?[0-9]{1,18}")
"""It also matches the 0 that ends a clause."""
_HEADER = re.compile(r"p\s+cnf\s+(?P<variables>[0-9]{1,18})\s+(?P<clauses>[0-9]{1,18})", re.IGNORECASE)
"""The first line that is no comment."""
_SOLVER_WORDS = ("s", "SAT", "SATISFIABLE", "v", "0")
"""What SAT solvers print around the literals."""
_END_OF_FILE = "\x1a"
"""The character with which DOS ends a text."""
_QUOTED_LENGTH = 40
"""A message quotes at most so many characters of the input."""


class _Line(NamedTuple):
    """A line that is neither blank nor a comment."""

    number: int
    text: str


def read_cnf(path: FilePath, stored: bytes | None = None) -> tuple[list[Clause], tuple[str, ...]]:
    """The clauses of a file, and warnings about it. `stored` are its bytes, if they have been read already."""
    try:
        data = read_bytes(path) if stored is None else unpacked(stored)
        if len(data) > MAX_BYTES:
            raise LimitError(f"the formula takes {len(data):,} bytes; the limit is {MAX_BYTES:,}")
        return _parse(_lines(data))
    except InputError as error:
        raise type(error)(f"{os.fspath(path)}: {error}") from None


def parse_literals(text: str) -> list[int]:
    """The true literals in `1 -2 3`, `1,-2,3`, or a solver's `v 1 -2 3 0`."""
    words = [word for word in text.replace(",", " ").split() if word not in _SOLVER_WORDS]
    for word in words:
        if not _LITERAL.fullmatch(word):
            raise OptionError(f"the assignment has {_quoted(word)}, which is not a literal, such as 7 or -7")
    return [int(word) for word in words]


def _lines(data: bytes) -> Iterator[_Line]:
    # All that counts is ASCII, so the code page of the comments does not matter.
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    whole_text = data.decode("utf-16" if is_wide else "utf-8-sig", errors="replace").removesuffix(_END_OF_FILE)
    for number, raw_text in enumerate(re.split(r"\r\n?|\n", whole_text), 1):
        text = raw_text.strip()
        if not text or text.startswith(("c", "C")):
            continue
        if "\0" in text:
            raise InputError(f"line {number} is not text, or is UTF-16 without a byte-order mark; save it as UTF-8")
        yield _Line(number, text)


def _parse(lines: Iterator[_Line]) -> tuple[list[Clause], tuple[str, ...]]:
    variables, declared_clauses = _header(next(lines, None))
    clauses: list[Clause] = []
    open_clause: list[int] = []
    for literal in _literals(lines, variables):
        if literal:
            open_clause.append(literal)
        else:
            clauses.append(tuple(open_clause))
            open_clause.clear()

    warnings = []
    if open_clause:
        # The format lets the last 0 be left out, but a file that was cut short looks the same.
        clauses.append(tuple(open_clause))
        warnings.append(Note("maybe-incomplete", "the last clause does not end with 0; is the file complete?"))
    if len(clauses) != declared_clauses:
        raise InputError(
            f"the 'p cnf' line declares {counted(declared_clauses, 'clause')}, but the file has {len(clauses):,}"
        )
    return clauses, tuple(warnings)


def _header(line: _Line | None) -> tuple[int, int]:
    """The numbers of variables and of clauses that the first line declares."""
    expectation = "a DIMACS formula starts with 'p cnf VARIABLES CLAUSES'"
    if line is None:
        raise InputError(f"there are only comments; {expectation}")
    header = _HEADER.fullmatch(line.text)
    if header is None:
        raise InputError(f"line {line.number} is {_quoted(line.text)}; {expectation}")
    return int(header["variables"]), int(header["clauses"])


def _literals(lines: Iterator[_Line], variables: int) -> Iterator[int]:
    """All literals after the header, with the 0 that ends each clause."""
    for number, text in lines:
        if text == "%":
            _expect_trailer(lines)
            return
        for word in text.split():
            if not _LITERAL.fullmatch(word):
                raise InputError(f"line {number}: {_quoted(word)} is not a literal, such as 7 or -7")
            literal = int(word)
            if abs(literal) > variables:
                raise InputError(
                    f"line {number}: the literal {word} is past the {counted(variables, 'variable')} declared"
                )
            yield literal


def _expect_trailer(lines: Iterator[_Line]) -> None:
    """SATLIB's files end with a line of % and a line of 0, which is no empty clause."""
    for number, text in lines:
        if text != "0":
            raise InputError(f"line {number}: {_quoted(text)} comes after the % that ends the formula")


def _quoted(text: str) -> str:
    return repr(text[:_QUOTED_LENGTH])
