"""The fonts that printed maps are set in, and the widths of text in them, by which names and legend are laid out."""

import functools
import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from matplotlib import font_manager
from matplotlib.textpath import text_to_path

_INTERCHANGEABLE = ("Helvetica", "Arial", "Liberation Sans")
"""These have the same widths, so an SVG that is laid out in one keeps its labels apart in the others."""
_BUNDLED = "DejaVu Sans"
"""This comes with Matplotlib, so it is always there."""
_FOR_OTHER_SCRIPTS = ("Noto Sans CJK JP", "Hiragino Sans", "Microsoft YaHei", "Arial Unicode MS", "Noto Sans")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_MEASURING_SIZE = 100
"""In points."""
_MOST_MISSING = 20
"""A note lists no more of the letters that no font has."""


@functools.cache
def families() -> list[str]:
    """The installed fonts that a map may use, in order of preference."""
    installed = font_manager.get_font_names()
    return [name for name in (*_INTERCHANGEABLE, _BUNDLED, *_FOR_OTHER_SCRIPTS) if name in installed]


def printable(text: str) -> str:
    """The text with a space for each control character, and for whatever else XML cannot hold."""
    return _UNPRINTABLE.sub(" ", text)


def shortened(text: str, most_letters: int) -> str:
    return text if len(text) <= most_letters else text[: most_letters - 1] + "…"


def words_of(text: str) -> list[str]:
    """The parts between which a row may end. A no-break space does not part them."""
    return [word for word in text.split(" ") if word]


def wrapped(text: str, most_width: float, *, bold: bool = False) -> list[str]:
    """The text in rows of at most so many ems. A word is broken only if it is longer than a row."""
    rows: list[str] = []
    room = 0.0
    for word in words_of(text):
        needed = width(f" {word}", bold=bold)
        if rows and needed <= room:
            rows[-1] += f" {word}"
            room -= needed
            continue
        rows.append("")
        room = most_width
        for letter in word:
            if rows[-1] and _advance(letter, bold) > room:
                rows.append("")
                room = most_width
            rows[-1] += letter
            room -= _advance(letter, bold)
    return rows


def missing_letters(text: str) -> str:
    """The first few letters of a text that none of the installed fonts can draw."""
    files = [font_manager.findfont(font_manager.FontProperties(family=[name])) for name in families()]
    fonts = [font_manager.get_font(file) for file in files]
    letters = sorted(set(printable(text)))
    missing = [letter for letter in letters if not any(font.get_char_index(ord(letter)) for font in fonts)]
    return "".join(missing[:_MOST_MISSING])


@contextmanager
def quiet() -> Iterator[None]:
    """Silence the warning for each missing letter. A map reports them all in one note."""
    logger = logging.getLogger("fontTools")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
            yield
    finally:
        logger.setLevel(level)


def width(text: str, *, bold: bool = False) -> float:
    """The text's width in ems. Kerning is left out: it mostly narrows a text, and to measure letters once is quick."""
    return sum(_advance(letter, bold) for letter in text)


@functools.cache
def _advance(letter: str, bold: bool) -> float:
    font = font_manager.FontProperties(family=families(), size=_MEASURING_SIZE, weight="bold" if bold else "normal")
    with quiet():
        # Between two bars, the room on either side of the letter counts too.
        with_letter, _, _ = text_to_path.get_text_width_height_descent(f"|{letter}|", font, ismath=False)
        bars_alone, _, _ = text_to_path.get_text_width_height_descent("||", font, ismath=False)
    return float(with_letter - bars_alone) / _MEASURING_SIZE


def portable(svg: str) -> str:
    """Name the fonts that have the same widths on any computer, in place of the ones that are installed."""
    alike = f"'{_BUNDLED}', Verdana" if families()[0] == _BUNDLED else "Helvetica, Arial, 'Liberation Sans'"
    installed = re.escape(", ".join(f"'{name}'" for name in families()))
    return re.sub(f'(<text style="[^"]*?){installed}', rf"\1{alike}, sans-serif", svg)
