"""Lengths of time as clocks, spreadsheets and programs write them, in seconds."""

import re
from fractions import Fraction

import numpy as np

_CLOCK = re.compile(r"(?:([0-9]{1,9}) days?,? )?([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9]))?(?:[.,]([0-9]{1,18}))?")
_COUNT = r"([0-9]{1,12}(?:[.,][0-9]{1,18})?)"
# Years and months have no length in seconds, so there may be none.
_ISO = re.compile(
    rf"P(?=.)(?:0+Y)?(?:0+M)?(?:{_COUNT}W)?(?:{_COUNT}D)?(?:T(?=.)(?:{_COUNT}H)?(?:{_COUNT}M)?(?:{_COUNT}S)?)?"
)
_WEEK, _DAY, _HOUR, _MINUTE = 604_800, 86_400, 3600, 60


def is_duration(text: str) -> bool:
    return bool(_CLOCK.fullmatch(text) or _ISO.fullmatch(text))


def has_two_parts(text: str) -> bool:
    """1:25 may be in minutes and seconds, or in hours and minutes."""
    return text.count(":") == 1


def stated_step(title: object) -> int | None:
    """The seconds that the last of two parts counts, if a title such as "time (h:mm)" says so."""
    match = re.search(r"(?<![a-z])(?:(?P<hours>hh?[:_]?mm)(?![:_]?s)|mm?[:_]?ss)(?![a-z])", str(title).lower())
    return None if match is None else _MINUTE if match["hours"] else 1


def seconds(text: str, step: int = 1) -> Fraction:
    """`text` is a duration. `step` is as for `stated_step`."""
    if clock := _CLOCK.fullmatch(text):
        days, first, second, third, digits = clock.groups()
        value = int(first) * 60 + int(second)
        value = value if third is None else value * 60 + int(third)
        return int(days or 0) * _DAY + (value + Fraction(f"0.{digits or 0}")) * (step if third is None else 1)
    iso = _ISO.fullmatch(text)
    assert iso is not None
    parts = zip(iso.groups("0"), (_WEEK, _DAY, _HOUR, _MINUTE, 1), strict=True)
    return sum((Fraction(part.replace(",", ".")) * size for part, size in parts), Fraction(0))


def clock_text(span: "np.timedelta64") -> str:
    """As `datetime.timedelta` prints itself, which has no room for nanoseconds."""
    if np.isnat(span):
        return ""
    if np.datetime_data(span.dtype)[0] in ("Y", "M", "generic"):  # These have no length in seconds.
        return str(span)
    whole, rest = divmod(abs(span), np.timedelta64(1, "s"))
    minutes, second = divmod(int(whole), 60)
    digits = f".{int(rest // np.timedelta64(1, 'ns')):09}".rstrip("0").rstrip(".")
    return f"{'-' * bool(span < np.timedelta64(0, 's'))}{minutes // 60}:{minutes % 60:02}:{second:02}{digits}"
