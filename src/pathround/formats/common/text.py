"""Text in files: recoding it as UTF-8, quoting it in messages, and editing it in place.

Every reader of a text format starts with `to_utf8`. Writers that keep their input as it stands end with `spliced`.
"""

import codecs
import re
from collections.abc import Iterable
from typing import AnyStr, NamedTuple

from pathround.formats.common.code_pages import decodes, guess_code_page
from pathround.model.errors import InputError, OptionError
from pathround.model.notes import Note

XML_TAG = re.compile(rb"""<(?:[^>"']++|"[^"]*+"|'[^']*+')*+>""")
"""One tag, whose attributes may have a `>` between their quotes."""

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
"""UTF-32 comes before UTF-16, as its mark starts with the other's."""
_HEAD_SIZE = 4096
"""So many bytes show whether a file without a byte-order mark is UTF-16."""
_LONGEST_QUOTE = 60


class Text(NamedTuple):
    """The contents of a text file."""

    data: bytes
    """Valid UTF-8 without a byte-order mark."""
    recoded: bool = False
    """Whether the file was anything other than that."""
    warnings: tuple[str, ...] = ()


def to_utf8(data: bytes, encoding: str | None = None) -> Text:
    """Decode by the byte-order mark, else by `encoding`, else as UTF-8, else by a guess that is reported."""
    encoding = _evident_encoding(data) or encoding
    if encoding is not None:
        text = Text(_recode(data, encoding), recoded=True)
    elif data.isascii() or decodes(data, "utf-8"):
        text = Text(data)
    else:
        _refuse_binary(data)
        _refuse_damaged_utf8(data)
        text = _recode_by_guess(data)
    _refuse_binary(text.data)
    return text


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # In UTF-16, every ASCII letter has a zero byte, and always on the same side.
    head = data[:_HEAD_SIZE]
    even_zeros = head[::2].count(0)
    odd_zeros = head[1::2].count(0)
    many = len(head) // 8
    if max(even_zeros, odd_zeros) > many > 4 * min(even_zeros, odd_zeros):
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    return None


def _refuse_binary(data: bytes) -> None:
    if (offset := data.find(b"\0")) >= 0:
        raise InputError(f"line {line_of(data, offset)} holds a zero byte, so this is not text; is --format right?")


def _refuse_damaged_utf8(data: bytes) -> None:
    """Text in a code page seldom forms valid UTF-8 by chance, so a file that mostly does has a stray byte."""
    text = data.decode(errors="replace")
    faults = text.count("\ufffd")
    valid_beyond_ascii = len(text) - len(text.encode("ascii", "ignore")) - faults
    if valid_beyond_ascii > 2 * faults:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(f"line {line} has a byte that is not UTF-8, unlike the rest; mend it, or use --encoding")


def _recode(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).lstrip("\ufeff").encode()
    except UnicodeDecodeError as error:
        raise InputError(f"line {line_of(data, error.start)} is not valid {encoding} text") from None
    except (LookupError, ValueError):
        raise OptionError(f"{encoding!r} is not a known text encoding; try one such as cp1252 or utf-16") from None


def _recode_by_guess(data: bytes) -> Text:
    guess = guess_code_page(data)

    def example_in(page: str) -> str:
        return quoted(guess.example.decode(page).strip())

    remedy = "use --encoding"
    if guess.rival is not None:
        remedy += f", such as {guess.rival} for {example_in(guess.rival)}"
    warning = Note(
        "encoding-guessed",
        f"The file is not UTF-8 and was read as {guess.page}, as in {example_in(guess.page)}; "
        f"if that is wrong, {remedy}.",
    )
    return Text(_recode(data, guess.page), recoded=True, warnings=(warning,))


def line_of(data: bytes, offset: int) -> int:
    """The number of the line that a byte is in, counted from 1, whatever the line endings."""
    return max(data.count(b"\n", 0, offset), data.count(b"\r", 0, offset)) + 1


def quoted(value: object) -> str:
    """A piece of the user's input, fit for a one-line message."""
    text = str(value)
    if len(text) > _LONGEST_QUOTE:
        text = text[: _LONGEST_QUOTE - len("...")] + "..."
    return repr(text)


def listed(values: Iterable[object], limit: int = 12) -> str:
    """Quote the first values for a message, and count the rest."""
    values = list(values)
    more = f" and {len(values) - limit:,} more" if len(values) > limit else ""
    return ", ".join(map(quoted, values[:limit])) + more


def spliced(data: AnyStr, edits: Iterable[tuple[int, int, AnyStr]]) -> AnyStr:
    """Apply each edit `(start, end, text)`, which replaces a span. The spans are in order and do not overlap."""
    pieces: list[AnyStr] = []
    copied_up_to = 0
    for start, end, text in edits:
        pieces.extend((data[copied_up_to:start], text))
        copied_up_to = end
    pieces.append(data[copied_up_to:])
    empty = data[:0]
    return empty.join(pieces)
