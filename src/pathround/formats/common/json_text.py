"""JSON whose numbers keep every digit, in and out."""

import json
import re
from typing import Any

from pathround.formats.common.decimals import Numeral
from pathround.formats.common.fields import text_of
from pathround.model.errors import InputError, LimitError

_MAX_DEPTH = 100
_JSON_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?")
_encode = json.JSONEncoder(ensure_ascii=False).encode


class Verbatim(str):
    """Text that is JSON already."""

    __slots__ = ()


def parse_json(data: bytes) -> Any:
    try:
        parsed = json.loads(data, parse_float=Numeral, parse_int=Numeral, parse_constant=float)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: the JSON is broken ({error.msg})") from None
    except RecursionError:
        raise LimitError(f"the JSON is nested more than {_MAX_DEPTH} deep") from None
    level = [parsed] if isinstance(parsed, dict | list) else []
    for _ in range(_MAX_DEPTH):
        items = (item for outer in level for item in (outer.values() if type(outer) is dict else outer))
        level = [item for item in items if type(item) in (dict, list)]
    if level:
        raise LimitError(f"the JSON is nested more than {_MAX_DEPTH} deep")
    return parsed


def to_json(value: object) -> str:
    """Like `json.dumps`, which has no way to write a number digit for digit."""
    if isinstance(value, dict):
        return "{" + ", ".join([f"{_encode(str(key))}: {to_json(item)}" for key, item in value.items()]) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join([to_json(item) for item in value]) + "]"
    if isinstance(value, Verbatim):
        return value
    if value is None or isinstance(value, bool):
        return _encode(value)
    text = text_of(value)
    is_number = isinstance(value, Numeral) or not isinstance(value, str)
    if is_number and _JSON_NUMBER.fullmatch(text):
        return text
    return "null" if isinstance(value, float) else _encode(text)  # JSON has no NaN or infinity.
