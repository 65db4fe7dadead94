"""The map's palette, and the reading, comparing and mixing of colours. Every stage may use this.

A colour is always text of the form `#rrggbb`.
"""

import math
import re
from collections.abc import Collection, Sequence

import numpy as np
from matplotlib.colors import CSS4_COLORS, to_hex, to_rgb

INK = "#1c2733"
"""For names, and the rims of stations."""
MUTED = "#55626f"
"""For text of less importance."""
TRACK = "#33475b"
"""For a line that belongs to no route."""
BOUNDARY = "#8e9fad"
PAPER = "#ffffff"

ZONES = ("#c9e2f7", "#faebb9", "#abcff0", "#f0d39c", "#c9e2cd", "#93bce3", "#dfbb85", "#cfc6dc")
"""Blue against yellow, and light against dark, are the contrasts that every common kind of colour blindness keeps.

No zone is near white, here or below, as it would look like a hole in the map.
"""
OVERVIEW_ZONES = ("#a3c8ea", "#f8e3a0", "#b9dfc6", "#eeb198", "#dcd3f0", "#c3cf8e")
"""Strong enough for white lines to show on them. They differ in lightness too, for the colour blind."""
BANDS = ("#d2d4d6", "#c1c5c9", "#b1b6bc")
"""For the narrow zones between the strands of a double boundary."""
OVERVIEW_BOUNDARY = "#566677"
OVERVIEW_STOP = "#77869a"
"""For a station without a name, and for a bridge."""

_ROUTES = (
    "#d7263d",
    "#1769c2",
    "#1b9a50",
    "#f08a00",
    "#8a3fb5",
    "#00a3b4",
    "#8c5a2b",
    "#e85aa8",
    "#7f8f12",
    "#24357f",
    "#e2b600",
    "#6b7780",
    "#8a1445",
    "#0b6657",
    "#ff7f66",
    "#7fa8f0",
)
"""For routes that come without a colour, in order of preference."""
_ALIKE = 0.22
"""Colours that are closer than this in the unit cube of red, green and blue are hard to tell apart."""
_LUMA = (0.299, 0.587, 0.114)
"""How much red, green and blue each add to the brightness that the eye sees."""
_LIGHT = 0.66
"""The brightness above which a colour is light."""


def read_colour(text: str) -> str | None:
    """The colour that six hexadecimal digits, `#rgb` or a name of CSS stand for. Nothing else reaches a page."""
    text = text.strip().lower()
    if re.fullmatch(r"#?[0-9a-f]{6}|#[0-9a-f]{3}", text):
        return to_hex(f"#{text.lstrip('#')}")
    if text in CSS4_COLORS:
        return to_hex(CSS4_COLORS[text])
    return None


def are_alike(colour: str, other: str) -> bool:
    return math.dist(to_rgb(colour), to_rgb(other)) < _ALIKE


def spare_colours(taken: Collection[str]) -> Sequence[str]:
    """The colours for routes that are unlike those taken, or all of them if none is."""
    unlike = [colour for colour in _ROUTES if not any(are_alike(colour, other) for other in taken)]
    return unlike or _ROUTES


def mixed(colour: str, admixture: str, share: float) -> str:
    """The colour with a share of it replaced by the admixture."""
    red, green, blue = (1 - share) * np.array(to_rgb(colour)) + share * np.array(to_rgb(admixture))
    return to_hex((red, green, blue))


def is_light(colour: str) -> bool:
    """Whether the colour needs a rim to show on the zones, and dark text on it."""
    return float(np.dot(to_rgb(colour), _LUMA)) > _LIGHT


def rim_of(colour: str) -> str:
    """The colour of a strand's edges, which is darker than the strand if that is light."""
    return mixed(colour, INK, 0.4) if is_light(colour) else colour
