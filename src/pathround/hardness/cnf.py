"""DIMACS CNF files, and assignments as SAT solvers print them."""

import codecs
import os
import re
from collections.abc import Iterator

from pathround.formats.common.files import FilePath, read_bytes, unpacked
from pathround.model.errors import InputError, LimitError, OptionError
from pathround.model.numbers import counted

MAX_BYTES = 2**22
"""A formula whose graph can be built takes a few kilobytes, so this leaves ample room for comments."""

Clause = tuple[int, ...]

_LITERAL = re.compile(r"[+-]?[0-9]{1,18}")
_HEADER = re.compile(r"p\s+cnf\s+([0-9]{1,18})\s+([0-9]{1,18})", re.IGNORECASE)


def read_cnf(path: FilePath, stored: bytes | None = None) -> tuple[list[Clause], tuple[str, ...]]:
    """The clauses of a file, and warnings about it. `stored` are its bytes, if they have been read already."""
    try:
        data = read_bytes(path) if stored is None else unpacked(stored)
        if len(data) > MAX_BYTES:
            raise LimitError(f"the formula takes {len(data):,} bytes; the limit is {MAX_BYTES:,}")
        return _parse(_lines(data))
    except InputError as error:
        raise type(error)(f"{os.fspath(path)}: {error}") from None


def _lines(data: bytes) -> Iterator[tuple[int, str]]:
    """Numbered lines that are neither blank nor comments."""
    # All that counts is ASCII, so the code page of the comments does not matter.
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data.decode("utf-16" if wide else "utf-8-sig", errors="replace").removesuffix("\x1a")
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        if (line := line.strip()) and line[0] not in "cC":
            if "\0" in line:
                raise InputError(f"line {number} is not text, or is UTF-16 without a byte-order mark; save it as UTF-8")
            yield number, line


def _parse(lines: Iterator[tuple[int, str]]) -> tuple[list[Clause], tuple[str, ...]]:
    number, line = next(lines, (0, ""))
    if not (header := _HEADER.fullmatch(line)):
        found = f"line {number} is {line[:40]!r}" if line else "there are only comments"
        raise InputError(f"{found}; a DIMACS formula starts with 'p cnf VARIABLES CLAUSES'")
    variables, declared = int(header[1]), int(header[2])

    clauses: list[Clause] = []
    literals: list[int] = []
    for number, line in lines:
        if line == "%":
            _expect_trailer(lines)
            break
        for word in line.split():
            if not _LITERAL.fullmatch(word):
                raise InputError(f"line {number}: {word[:40]!r} is not a literal, such as 7 or -7")
            if abs(literal := int(word)) > variables:
                raise InputError(
                    f"line {number}: the literal {word} is past the {counted(variables, 'variable')} declared"
                )
            if literal:
                literals.append(literal)
            else:
                clauses.append(tuple(literals))
                literals.clear()

    # The format lets the last 0 be left out, but a file that was cut short looks the same.
    warnings = ("the last clause does not end with 0; is the file complete?",) if literals else ()
    clauses += [tuple(literals)] if literals else []
    if len(clauses) != declared:
        raise InputError(f"the 'p cnf' line declares {counted(declared, 'clause')}, but the file has {len(clauses):,}")
    return clauses, warnings


def _expect_trailer(lines: Iterator[tuple[int, str]]) -> None:
    """SATLIB's files end with a line of % and a line of 0, which is no empty clause."""
    for number, line in lines:
        if line != "0":
            raise InputError(f"line {number}: {line[:40]!r} comes after the % that ends the formula")


def parse_literals(text: str) -> list[int]:
    """The true literals in `1 -2 3`, `1,-2,3`, or a solver's `v 1 -2 3 0`."""
    words = [word for word in text.replace(",", " ").split() if word not in ("s", "SAT", "SATISFIABLE", "v", "0")]
    for word in words:
        if not _LITERAL.fullmatch(word):
            raise OptionError(f"the assignment has {word[:40]!r}, which is not a literal, such as 7 or -7")
    return [int(word) for word in words]
