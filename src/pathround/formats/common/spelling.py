"""Names that a person would take for one, and that the program takes for two."""

import re
import unicodedata
from collections.abc import Hashable, Sequence

from pathround.formats.common.fields import text_of
from pathround.formats.common.text import quoted
from pathround.model.numbers import counted

_PADDED = re.compile(r"\x00(?:0+(?=[0-9])|(?=[0-9]+\.0+\x00))([0-9]+)(?:\.0+)?(?=\x00)")
_UNSEEN = re.compile("[\u00ad\u200b-\u200f\u2060\ufeff]")


def look_alikes(names: Sequence[Hashable], things: str) -> list[str]:
    """A warning, if some of these distinct names look alike. `things` is what they name, in the plural."""
    try:
        joined = "\0".join(names)  # type: ignore[arg-type]
    except TypeError:
        if str not in set(map(type, names)):
            return []
        folded = _folded("\0".join(map(text_of, names)))
    else:
        if (folded := _folded(joined)) == joined:
            return []
    if len(keys := folded.split("\0")) != len(names) or len(set(keys)) == len(keys):
        return []
    first: dict[str, Hashable] = {}
    twins = [(first[key], name) for key, name in zip(keys, names, strict=True) if first.setdefault(key, name) != name]
    one, other = (quoted(name) if isinstance(name, str) else text_of(name) for name in twins[0])
    more = f", as do {counted(len(twins) - 1, 'more pair', 'more pairs')}" if len(twins) > 1 else ""
    how = _difference(*map(text_of, twins[0]))
    return [
        f"{one} and {other} differ only in {how}{more}; they are different {things}. If they are one, write them alike."
    ]


def _folded(joined: str) -> str:
    """Names with a zero byte between them, without all that a person would overlook."""
    text = f"\0{unicodedata.normalize('NFKC', joined).casefold()}\0"
    if not text.isascii():
        text = _UNSEEN.sub("", text).replace("’", "'").replace("–", "-")
    if "  " in text:
        text = re.sub(" +", " ", text)
    text = text.replace(" \0", "\0").replace("\0 ", "\0").replace(".\0", "\0")
    return (_PADDED.sub("\0\\1", text) if ".0" in text or "\x000" in text else text)[1:-1]


def _difference(one: str, other: str) -> str:
    if one == other:
        return "type"
    if one.casefold() == other.casefold():
        return "letter case"
    if len({unicodedata.normalize("NFKC", name).casefold() for name in (one, other)}) == 1:
        return "letter case or Unicode form"
    return "how a number is written" if _folded(one).isdecimal() else "spaces or punctuation"
