"""What all formats share: a dataset with further values on its edges, and the steps that build one."""

import itertools
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from pathround.formats.common import columns, limits
from pathround.formats.common.cells import Cells
from pathround.formats.common.decimals import Decimals, Place, is_missing, is_number_like
from pathround.formats.common.options import Options, flag
from pathround.formats.common.text import listed
from pathround.model.arrays import Flags, Ints
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError
from pathround.model.numbers import Rationals, counted

WGS84 = "EPSG:4326"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Document(Dataset):
    """A dataset whose edges carry named values."""

    records: Sequence[Mapping[Any, object]] = ()
    """For each edge, its attributes."""
    format: str = field(default="csv")
    """The format that suits it when nothing else is asked for."""

    def attributes(self) -> dict[str, Sequence[object]]:
        """Everything but the ends, with one value for each edge."""
        return {str(key): [record.get(key) for record in self.records] for key in keys_of(self.records)}

    def column(self, name: str) -> Sequence[object]:
        keys = keys_of(self.records)
        key = keys[columns.find(keys, name, "attribute")]
        return [None if is_absent(value := record.get(key)) else value for record in self.records]


def keys_of(records: Iterable[Mapping[Any, object]]) -> list[Any]:
    return list({key: None for record in records for key in record})


def is_absent(value: object) -> bool:
    if isinstance(value, str):
        return not value.strip()
    return value is None or (isinstance(value, float | np.floating) and value != value)


def text_of(value: object) -> str:
    """A value as a cell. For a float, that is its shortest `repr`."""
    try:
        return "" if value is None else str(value)
    except ValueError:  # Python refuses to print an integer of thousands of digits.
        return "9" * 5000


def number_vertices(ends: Iterable[Hashable], known: Iterable[Hashable] = ()) -> tuple[list[Hashable], Ints, Ints]:
    """Names, tails and heads, from each edge's tail and head in turn. `known` vertices come first."""
    index: dict[Hashable, int] = defaultdict(itertools.count().__next__)
    first = len(known := list(known))
    try:
        codes = np.fromiter(map(index.__getitem__, itertools.chain(known, ends)), np.int64)[first:]
    except TypeError as error:
        raise InputError(f"a vertex must be hashable, such as a string or a number ({error})") from None
    limits.check_edges(len(codes) // 2)
    return list(index), codes[::2].copy(), codes[1::2].copy()


def skip_missing(missing: Flags, place: Place, noun: str, name: object, options: Options) -> tuple[str, ...]:
    """Refuse rows without a weight or, if the user has asked to skip them, return the warning that counts them."""
    if not missing.any():
        return ()
    count, first = int(missing.sum()), place(int(missing.argmax()))
    lack = f"{counted(count, f'{noun} has', f'{noun}s have')} no weight in {name!r}"
    if count == len(missing):
        raise InputError(f"{first}: the weight is missing; {lack}, and none has one")
    if options["skip_missing"]:
        return (f"{lack} and {'was' if count == 1 else 'were'} skipped, starting at {first}.",)
    remedy = "fill in or remove such {}s" if options["suffix"] is None else "--skip-missing leaves such {}s out"
    raise InputError(f"{first}: the weight is missing; {lack}; {remedy.format(noun)}")


def looks_numeric(texts: Iterable[str]) -> bool:
    """Whether numbers are in the majority, so that one typing error does not hide a column."""
    votes = [is_number_like(text) for text in texts if not is_missing(text)]
    return 2 * sum(votes) > len(votes)


def weight_key(records: Sequence[Mapping[Any, object]], options: Options) -> Any:
    """The attribute that holds the weights, or None."""
    keys = keys_of(records)

    def is_numeric(at: int) -> bool:
        return looks_numeric(text_of(record.get(keys[at])).strip() for record in records[:1000])

    at = columns.choose_weight(keys, is_numeric, options, noun="attribute")
    return None if at is None else keys[at]


class Weighed(NamedTuple):
    key: Any
    kept: list[int]
    """The records that have a weight."""
    weights: Rationals
    warnings: tuple[str, ...]


def weigh(records: Sequence[Mapping[Any, object]], place: Place, options: Options, noun: str = "edge") -> Weighed:
    """Read the weights from the edges' attributes."""
    key = weight_key(records, options) if records else "weight"
    if key is None:
        present = f"; name one of {listed(keys)} with {flag(options, 'weight')}" if (keys := keys_of(records)) else ""
        raise InputError(f"the weights are missing: no {noun} has an attribute 'weight'{present}")
    numbers = read_values([record.get(key) for record in records], place)
    warnings = skip_missing(numbers.missing, place, noun, key, options)
    return Weighed(key, np.flatnonzero(~numbers.missing).tolist(), numbers.weights(), warnings)


def read_values(values: Iterable[Any], place: Place) -> Decimals:
    """Numbers, or text in the standard notation."""
    values = list(values)
    cells = Cells.of(values if set(map(type, values)) <= {str} else list(map(text_of, values))).stripped()
    return Decimals(cells, place, native=np.ones(len(cells), bool))


def read_all(values: Iterable[object], place: Place) -> Rationals:
    """Weights of which none may be missing."""
    return read_values(values, place).all_weights()
