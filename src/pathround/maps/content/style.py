"""The style of a printed sheet: its paper, short names for stations, and its wording.

`maps.brief` reads it before any search, from a TOML file or from a mapping of the same shape.
"""

import difflib
import os
import re
import tomllib
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from pathround.formats import registry
from pathround.formats.common.files import read_bytes
from pathround.formats.common.sources import absolute
from pathround.formats.common.text import quoted, to_utf8
from pathround.formats.paper import Paper, paper_of
from pathround.maps.content.wording import ENGLISH, PHRASES, Wording, check_phrase
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError, OptionError
from pathround.model.notes import prefixed
from pathround.tariffs.stations import find_station, vertices_by_id

StyleSource = str | os.PathLike[str] | Mapping[str, Any]
"""The path of a style file, or what such a file holds."""

_TEXTS = ("paper", "decimal_mark", "thousands_mark")
_SETTINGS = (*_TEXTS, "drop_from_names")
_TABLES = ("names", "words")


@dataclass(frozen=True, eq=False)
class Style:
    """What the user has chosen for the sheet."""

    paper: Paper | None = None
    """None if the sheet is to be as large as its names need."""
    short_names: Mapping[int, str] = field(default_factory=dict)
    """By vertex."""
    wording: Wording = ENGLISH
    source: str = "style"
    """What messages call it."""
    path: str | None = None
    """The file that it was read from."""
    notes: tuple[str, ...] = ()
    """What is doubtful about that file."""

    def map_names(self, labels: Sequence[str]) -> list[str]:
        """The `labels` of the vertices, with the short names in their place. An empty one hides a name."""
        return [self.short_names.get(vertex, label).strip() for vertex, label in enumerate(labels)]

    def legend_names(self, labels: Sequence[str]) -> list[str]:
        """The same, but no name is hidden."""
        return [short or label for short, label in zip(self.map_names(labels), labels, strict=True)]


def read_style(source: StyleSource | None, data: Dataset, labels: Sequence[str]) -> Style:
    """The style for this network, whose vertices have these `labels`. Each error names the file and the key."""
    if source is None:
        return Style()
    if isinstance(source, Mapping):
        with registry.naming("style"):
            return _style_of(source, data, labels)
    if not isinstance(source, str | os.PathLike):
        raise OptionError(f"style must be a file's path or a mapping, not {type(source).__name__}")
    with registry.naming(source):
        text = to_utf8(read_bytes(source))
        style = _style_of(_parsed(text.data.decode()), data, labels)
    name = os.fspath(source)
    return replace(
        style, source=name, path=absolute(source), notes=tuple(prefixed(name, doubt) for doubt in text.warnings)
    )


def _parsed(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f'this is not valid TOML: {error}. Give each key once, as in paper = "A3" or "St. Mary" = "Mary"'
        ) from None


def _style_of(given: Mapping[Any, Any], data: Dataset, labels: Sequence[str]) -> Style:
    for key in given:
        if key in PHRASES:
            raise InputError(f"{key} belongs under [words]")
        _check_known(key, (*_SETTINGS, *_TABLES))
    settings = {key: _text(given[key], key) for key in _TEXTS if key in given}
    paper = None
    if "paper" in settings:
        with registry.naming("paper"):
            paper = paper_of(settings["paper"])
    short_names = _without_words(given.get("drop_from_names", []), labels)
    short_names |= _short_names(_table(given, "names"), data, labels)
    return Style(paper, short_names, _wording(_table(given, "words"), settings))


def _check_known(key: object, known: Collection[str]) -> None:
    if key in known:
        return
    if key in _SETTINGS:
        raise InputError(f"{key} belongs at the top, before any table")
    similar = difflib.get_close_matches(str(key).lower(), known, n=1)
    hint = f"did you mean {similar[0]}?" if similar else f"the keys are {', '.join(known)}"
    raise InputError(f"the key {quoted(key)} is unknown; {hint}")


def _table(given: Mapping[Any, Any], title: str) -> dict[str, str]:
    table = given.get(title, {})
    if not isinstance(table, Mapping):
        raise InputError(f"{title} must be a table, which begins with the line [{title}]")
    return {str(key): _text(value, f"[{title}] {quoted(key)}") for key, value in table.items()}


def _text(value: object, place: str) -> str:
    if isinstance(value, Mapping):
        raise InputError(f"{place} must be a text, and is a table; a key with a dot in it needs quotes")
    if not isinstance(value, str):
        raise InputError(f"{place} must be a text in quotes, not {quoted(value)}")
    return value


def _wording(phrases: Mapping[str, str], settings: Mapping[str, str]) -> Wording:
    for key, phrase in phrases.items():
        with registry.naming("[words]"):
            _check_known(key, PHRASES)
        with registry.naming(f"[words] {key}"):
            check_phrase(key, phrase)
    decimal_mark = settings.get("decimal_mark", ENGLISH.decimal_mark)
    thousands_mark = settings.get("thousands_mark", ENGLISH.thousands_mark)
    if len(decimal_mark) != 1 or decimal_mark.isdigit() or decimal_mark.isspace():
        raise InputError(f"decimal_mark must be one sign, such as a comma, and not {quoted(decimal_mark)}")
    if len(thousands_mark) > 1 or thousands_mark.isdigit():
        raise InputError(f"thousands_mark must be one sign or none, and not {quoted(thousands_mark)}")
    if thousands_mark == decimal_mark:
        raise InputError(f"decimal_mark and thousands_mark are both {quoted(decimal_mark)}")
    return Wording({**PHRASES, **phrases}, decimal_mark, thousands_mark.replace(" ", "\N{NO-BREAK SPACE}"))


def _without_words(given: object, labels: Sequence[str]) -> dict[int, str]:
    """The labels without these words. One that has no other words is left alone."""
    if not isinstance(given, list | tuple):
        raise InputError(f'drop_from_names must be a list, such as ["Station"], not {quoted(given)}')
    patterns = []
    for entry in given:
        words = _text(entry, "each of drop_from_names").strip()
        pattern = rf"(?<!\S){re.escape(words)}(?!\S)"
        if not words or not any(re.search(pattern, label) for label in labels):
            raise InputError(f"drop_from_names: no station's name has {quoted(entry)} as whole words")
        patterns.append(pattern)
    if not patterns:
        return {}
    any_of_them = re.compile("|".join(sorted(patterns, key=len, reverse=True)))
    shortened = (" ".join(any_of_them.sub("", label).split()) for label in labels)
    return {vertex: name for vertex, name in enumerate(shortened) if name}


def _short_names(given: Mapping[str, str], data: Dataset, labels: Sequence[str]) -> dict[int, str]:
    """A name stands for all stations that have it. A key that singles one of them out has the last word."""
    vertex_of_id = vertices_by_id(data)
    namesakes = defaultdict(list)
    for vertex, label in enumerate(labels):
        namesakes[label].append(vertex)

    by_name: dict[int, str] = {}
    key_of: dict[int, str] = {}
    for key, short_name in given.items():
        if key in namesakes and key not in vertex_of_id:
            by_name |= dict.fromkeys(namesakes[key], short_name)
            continue
        if key in _SETTINGS and key not in vertex_of_id:
            raise InputError(f"[names]: {key} belongs at the top, before any table")
        vertex = vertex_of_id[key] if key in vertex_of_id else find_station(data, key, "[names]")
        earlier = key_of.setdefault(vertex, key)
        if given[earlier] != short_name:
            raise InputError(f"[names]: {quoted(earlier)} and {quoted(key)} are one station; give it one short name")
    return by_name | {vertex: given[key] for vertex, key in key_of.items()}
