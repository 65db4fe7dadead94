"""From bytes in any encoding to UTF-8."""

import codecs
import re
from collections.abc import Iterable
from itertools import islice, pairwise
from typing import AnyStr, NamedTuple
from unicodedata import category

from pathround.model.errors import InputError, OptionError

XML_TAG = re.compile(rb"""<(?:[^>"']++|"[^"]*+"|'[^']*+')*+>""")
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "cp949", "cp1255", "cp1256")
_SURELY_KOREAN = 6


class Text(NamedTuple):
    data: bytes
    """Valid UTF-8 without a byte-order mark."""
    recoded: bool = False
    """Whether the file was anything other than that."""
    warnings: tuple[str, ...] = ()


def to_utf8(data: bytes, encoding: str | None = None) -> Text:
    """Decode by the byte-order mark, else by `encoding`, else as UTF-8, else by a guess that is reported."""
    encoding = _evident_encoding(data) or encoding
    if encoding is not None:
        text = Text(_recode(data, encoding), True)
    elif data.isascii() or _decodes(data, "utf-8"):
        text = Text(data)
    else:
        _refuse_binary(data)
        _refuse_damaged_utf8(data)
        text = _guess(data)
    _refuse_binary(text.data)
    return text


def _refuse_binary(data: bytes) -> None:
    if (at := data.find(b"\0")) >= 0:
        raise InputError(f"line {line_of(data, at)} holds a zero byte, so this is not text; is --format right?")


def _refuse_damaged_utf8(data: bytes) -> None:
    """Text in a code page seldom forms valid UTF-8 by chance, so a file that mostly does has a stray byte."""
    text = data.decode(errors="replace")
    faults = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) - faults > 2 * faults:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(f"line {line} has a byte that is not UTF-8, unlike the rest; mend it, or use --encoding")


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 8 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _recode(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).lstrip("\ufeff").encode()
    except UnicodeDecodeError as error:
        raise InputError(f"line {line_of(data, error.start)} is not valid {encoding} text") from None
    except (LookupError, ValueError):
        raise OptionError(f"{encoding!r} is not a known text encoding; try one such as cp1252 or utf-16") from None


def _guess(data: bytes) -> Text:
    from charset_normalizer import from_bytes

    sample = b"\n".join(islice((line for line in data.splitlines() if not line.isascii()), 200))
    fitting = [page for page in _CODE_PAGES if _decodes(data, page)]
    matches = list(from_bytes(sample, cp_isolation=fitting, threshold=1.0)) if fitting else []
    # A few names tell little about their language, so the more common code page wins unless it is clearly worse.
    least = min((match.chaos for match in matches), default=0)
    good = {codecs.lookup(name).name for m in matches if m.chaos <= least + 0.1 for name in m.could_be_from_charset}
    page = min([page for page in fitting if page in good] or fitting or ["latin-1"], key=lambda p: _oddities(sample, p))
    rival = None
    if page != "cp949" and "cp949" in fitting and (syllables := _korean_syllables(sample)):
        page, rival = ("cp949", page) if syllables >= _SURELY_KOREAN else (page, "cp949")

    def example(page: str) -> str:
        return quoted(sample.split(b"\n")[0].decode(page).strip())

    remedy = "use --encoding" if rival is None else f"use --encoding, such as {rival} for {example(rival)}"
    warning = f"The file is not UTF-8 and was read as {page}, as in {example(page)}; if that is wrong, {remedy}."
    return Text(_recode(data, page), True, (warning,))


def _korean_syllables(sample: bytes) -> int:
    """How many different ones there are, if all letters beyond ASCII are everyday Hangul; else 0.

    The same bytes are Chinese in GBK, but only two in three of the common Chinese characters lie in that range.
    """
    letters = {letter for letter in sample.decode("cp949") if not letter.isascii() and letter.isalpha()}
    codes = [letter.encode("cp949") for letter in letters]
    return len(codes) if all(0xB0 <= lead <= 0xC8 and trail >= 0xA1 for lead, trail in codes) else 0


def _oddities(sample: bytes, page: str) -> int:
    """Signs in the place of a letter, as in Wroc³aw."""
    pairs = pairwise(sample.decode(page))
    return sum(not a.isascii() and b.isalpha() and category(a) in ("No", "Sc", "Sm", "So", "Cc") for a, b in pairs)


def line_of(data: bytes, offset: int) -> int:
    return max(data.count(b"\n", 0, offset), data.count(b"\r", 0, offset)) + 1


def quoted(value: object) -> str:
    """A piece of the user's input, fit for a one-line message."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(values: Iterable[object], limit: int = 12) -> str:
    values = list(values)
    more = f" and {len(values) - limit:,} more" if len(values) > limit else ""
    return ", ".join(map(quoted, values[:limit])) + more


def spliced(data: AnyStr, edits: Iterable[tuple[int, int, AnyStr]]) -> AnyStr:
    """Replace each span `(start, end)` by its text. The spans are in order and do not overlap."""
    pieces: list[AnyStr] = []
    done = 0
    for start, end, text in edits:
        pieces.extend((data[done:start], text))
        done = end
    pieces.append(data[done:])
    return data[:0].join(pieces)
