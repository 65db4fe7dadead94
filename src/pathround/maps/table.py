"""The station-to-station table that a fare office publishes."""

import csv
from pathlib import Path

import numpy as np

from pathround.maps.sheet import Sheet
from pathround.maps.trips import NO_ROUTE


def write_table(sheet: Sheet, path: Path, delimiter: str) -> None:
    """A row for each start and a column for each end, by name. A cell is empty where there is no route."""
    names = sheet.unique_names
    order = np.array(sorted(range(len(names)), key=lambda station: names[station].casefold()))
    with path.open("w", newline="", encoding="utf-8", errors="replace") as file:
        writer = csv.writer(file, delimiter=delimiter, lineterminator="\n")
        writer.writerow(["from", *(names[end] for end in order)])
        for start in order:
            counts = sheet.trips.counted[start, order].tolist()
            writer.writerow([names[start], *("" if each == NO_ROUTE else each for each in counts)])
