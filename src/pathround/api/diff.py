"""`diff`, and the forms in which its two roundings may be given."""

import os
from typing import Unpack

from pathround import formats
from pathround.api.aims import issued_of
from pathround.formats import registry
from pathround.formats.common.files import FilePath
from pathround.formats.gtfs.timetable import Timetable
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError, OptionError
from pathround.model.notes import Note
from pathround.model.previous import NEW, Issued
from pathround.options import FileOptions, takes
from pathround.report.results import Result
from pathround.report.text import as_typed
from pathround.tariffs.api import Tariff
from pathround.tariffs.audit.fares import sound_tariff
from pathround.tariffs.comparing import Comparison
from pathround.tariffs.diff import Diff
from pathround.tariffs.prices import Prices

_Rounding = FilePath | Dataset | Result | Tariff


@takes(FileOptions)
def diff(old: _Rounding, new: _Rounding, **options: Unpack[FileOptions]) -> Diff:
    """Compare two roundings, or two feeds with fares: the links, the trips and the prices that rise and fall.

    Each is the path of an output of pathround, which is read with the options; what `read` returned for one; or what
    `round_weights` or `fares` returned. Edges are matched by the names of their ends.

    Raises:
        InputError: One of the two cannot be read, or lacks an integer.

    >>> from pathround import round_weights
    >>> line = [("a", "b", 1.1), ("b", "c", 2.1)]
    >>> changes = diff(round_weights(line), round_weights([*line[:1], ("b", "c", 3.1)]))
    >>> changes.changed_edges, changes.changed_distances
    (1, 2)
    """
    before, old_prices = _side(old, options, "old")
    after, new_prices = _side(new, options, "new")
    notes: list[str] = []
    if before.unit is not None and after.unit is not None and before.unit != after.unit:
        notes.append(
            Note(
                "units-differ",
                f"The old integers count units of {as_typed(before.unit)}, and the new of {as_typed(after.unit)}.",
            )
        )
    prices = None
    if old_prices is not None and new_prices is not None:
        if old_prices.money.code == new_prices.money.code:
            prices = (old_prices, new_prices)
        else:
            notes.append(
                Note(
                    "currencies-differ",
                    f"The prices are in {old_prices.money.code} and {new_prices.money.code}, and were not compared.",
                )
            )
    comparison = Comparison(before, after)
    if not len(comparison.common):
        notes.append(Note("nothing-in-common", "The two have no vertex in common."))
    return Diff(comparison, prices, notes)


def _side(value: _Rounding, options: FileOptions, role: str) -> tuple[Issued, Prices | None]:
    if isinstance(value, str | os.PathLike):
        role = os.fspath(value)
        value = formats.read(value, **options)
    if not isinstance(value, Dataset | Result | Tariff):
        raise OptionError(
            f"{role} must be a path, a network from read, a result or a tariff, not {type(value).__name__}"
        )
    prices = value._draft.prices if isinstance(value, Tariff) else None
    with registry.naming(role):
        if isinstance(value, Timetable) and value.published is not None:
            value, prices = sound_tariff(value, value.published)
        issued = issued_of(value)
        if (issued.values == NEW).any():
            raise InputError(f"{issued.data.place(int((issued.values == NEW).argmax()))} has no integer")
    return issued, prices
