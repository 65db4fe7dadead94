"""Names that a person would take for one, and that the program takes for two, such as `Bank` and `bank `.

`review` warns of them among the vertices. The names are joined into one string with a zero byte between them, so that
each step of the comparison handles all at once.
"""

import re
import unicodedata
from collections.abc import Hashable, Sequence
from typing import Any

from pathround.formats.common.fields import text_of
from pathround.formats.common.text import quoted
from pathround.model.notes import Note
from pathround.model.numbers import counted

_PADDED_NUMBER = re.compile(r"\x00(?:0+(?=[0-9])|(?=[0-9]+\.0+\x00))([0-9]+)(?:\.0+)?(?=\x00)")
"""A name such as 007 or 7.0. The group is the number without its padding."""
_UNSEEN = re.compile("[\u00ad\u200b-\u200f\u2060\ufeff]")
"""Soft hyphens and other characters without a width."""


def look_alikes(names: Sequence[Hashable], things: str) -> list[str]:
    """A warning, if some of these distinct names look alike. `things` is what they name, in the plural."""
    twins = _twins(names)
    if not twins:
        return []
    first, second = twins[0]
    difference = _difference(text_of(first), text_of(second))
    more = f", as do {counted(len(twins) - 1, 'more pair', 'more pairs')}" if len(twins) > 1 else ""
    warning = Note(
        "names-alike",
        f"{_shown(first)} and {_shown(second)} differ only in {difference}{more}; they are different {things}. "
        "If they are one, write them alike.",
    )
    return [warning]


def _shown(name: Hashable) -> str:
    return quoted(name) if isinstance(name, str) else text_of(name)


def _twins(names: Sequence[Hashable]) -> list[tuple[Hashable, Hashable]]:
    """Each name that looks like an earlier one, after the first that looks so."""
    keys = _folded_names(names)
    if keys is None or len(set(keys)) == len(keys):
        return []
    first_by_key: dict[str, Hashable] = {}
    twins = []
    for key, name in zip(keys, names, strict=True):
        first = first_by_key.setdefault(key, name)
        if first != name:
            twins.append((first, name))
    return twins


def _folded_names(names: Sequence[Any]) -> list[str] | None:
    """Fold each name. None means that no two can look alike, or that a name has a zero byte of its own."""
    try:
        joined = "\0".join(names)
    except TypeError:  # Not all names are text.
        if str not in set(map(type, names)):
            return None
        folded = _folded("\0".join(map(text_of, names)))
    else:
        folded = _folded(joined)
        if folded == joined:
            return None
    keys = folded.split("\0")
    return keys if len(keys) == len(names) else None


def _folded(joined: str) -> str:
    """Take from the joined names all that a person would overlook. Quick tests spare most of the slow steps."""
    text = f"\0{_normalized(joined)}\0"
    if not text.isascii():
        text = _UNSEEN.sub("", text).replace("’", "'").replace("–", "-")
    if "  " in text:
        text = re.sub(" +", " ", text)
    text = text.replace(" \0", "\0").replace("\0 ", "\0").replace(".\0", "\0")
    if ".0" in text or "\x000" in text:
        text = _PADDED_NUMBER.sub("\0\\1", text)
    return text[1:-1]


def _normalized(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def _difference(first: str, second: str) -> str:
    if first == second:
        return "type"
    if first.casefold() == second.casefold():
        return "letter case"
    if _normalized(first) == _normalized(second):
        return "letter case or Unicode form"
    if _folded(first).isdecimal():
        return "how a number is written"
    return "spaces or punctuation"
