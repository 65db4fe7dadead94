"""Vertices that no path passes through. In a format without a word for them, the arcs that enter them say so."""

from dataclasses import replace

import numpy as np

from pathround.formats.common.document import Document
from pathround.formats.common.fields import text_of
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError

ATTRIBUTE = "no_through_target"


def terminal_attribute(data: Dataset) -> dict[str, list[bool]]:
    return {ATTRIBUTE: np.isin(data.heads, data.terminals).tolist()} if len(data.terminals) else {}


def with_terminals(data: Document) -> Document:
    if not data.directed or len(data.terminals):
        return data
    try:
        cells = data.column(ATTRIBUTE)
    except InputError:
        return data
    marked = np.array([text_of(cell).strip().lower() in ("true", "1") for cell in cells], bool)
    return replace(data, terminals=np.unique(data.heads[marked]))
