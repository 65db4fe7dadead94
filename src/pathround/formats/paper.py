"""Sizes of paper, for all that is printed: a map's sheet and a price table."""

import re
from typing import NamedTuple

from pathround.formats.common.text import quoted
from pathround.model.errors import OptionError

POINTS_PER_INCH = 72.0
_POINTS_IN = {"mm": POINTS_PER_INCH / 25.4, "cm": POINTS_PER_INCH / 2.54, "in": POINTS_PER_INCH}
_NAMED = {
    "A5": "148x210mm",
    "A4": "210x297mm",
    "A3": "297x420mm",
    "A2": "420x594mm",
    "A1": "594x841mm",
    "A0": "841x1189mm",
    "Letter": "8.5x11in",
    "Legal": "8.5x14in",
    "Tabloid": "11x17in",
}
_SIZE = re.compile(r"([0-9]{1,5}(?:\.[0-9]+)?) ?[x×] ?([0-9]{1,5}(?:\.[0-9]+)?) ?(mm|cm|in)")
_TURNS = ("portrait", "landscape")
_SHORTEST_SIDE = 100 * _POINTS_IN["mm"]
_LONGEST_SIDE = 200 * _POINTS_IN["in"]
"""PDF allows no longer one."""


class Paper(NamedTuple):
    """A sheet, in points."""

    width: float
    height: float
    may_turn: bool
    """Whether the user has left it open which side is up."""

    @property
    def turned(self) -> "Paper":
        return self._replace(width=self.height, height=self.width)

    @property
    def ways(self) -> list["Paper"]:
        """Each way in which it may lie."""
        return [self, self.turned] if self.may_turn else [self]


def paper_of(given: object) -> Paper:
    """The paper of a text such as "A3", "letter landscape" or "500x700mm"."""
    name, _, turn = " ".join(str(given).lower().split()).rpartition(" ")
    if turn not in _TURNS:
        name = f"{name} {turn}".strip()
        turn = ""
    named_size = {known.lower(): size for known, size in _NAMED.items()}.get(name)
    match = _SIZE.fullmatch(named_size or name)
    if match is None:
        raise OptionError(
            f"{quoted(given)} is not a paper size; give one of {', '.join(_NAMED)}, perhaps with portrait or "
            "landscape, or a size such as 500x700mm"
        )
    width, height = (float(side) * _POINTS_IN[match[3]] for side in (match[1], match[2]))
    if not all(_SHORTEST_SIDE <= side <= _LONGEST_SIDE for side in (width, height)):
        raise OptionError(f"the paper {quoted(given)} cannot be used; each side must be from 100 mm to 200 in long")
    paper = Paper(width, height, may_turn=named_size is not None and not turn)
    if turn and (width > height) != (turn == "landscape"):
        return paper.turned
    return paper
