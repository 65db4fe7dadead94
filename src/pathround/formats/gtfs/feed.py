"""The files of a GTFS feed, in a zip or a folder. The rest of `gtfs/`, and `tariffs/`, get their tables here."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pathround.formats import registry
from pathround.formats.common.files import Archive, FilePath, read_bytes
from pathround.formats.common.text import to_utf8
from pathround.formats.tables.delimited import split, unix_lines
from pathround.formats.tables.table import Table, find_table
from pathround.model.errors import InputError
from pathround.model.notes import prefixed

_SECOND_ROW = re.compile(rb"[\s\0]*+[^\r\n]++[\s\0,]*+.")
"""It matches a file in which more than blanks and commas follow the header. UTF-16 pads its characters with zeros."""


class Feed:
    """One feed. Its files are asked for by their names in lower case, such as "stops.txt"."""

    def __init__(self, source: bytes | FilePath, encoding: str | None) -> None:
        self.source = source
        """The bytes of a zip, or the path of a folder."""
        self.warnings: list[str] = []
        """Whoever reads a part of the feed adds to these."""
        self._encoding = encoding
        self._archive = Archive(source) if isinstance(source, bytes) else None

        paths = self._archive.names if self._archive else [str(path) for path in Path(os.fsdecode(source)).glob("*")]
        places = {path: _folder_and_name(path) for path in paths}
        feed_folders = [folder for folder, name in places.values() if name == "stop_times.txt"]
        if len(feed_folders) > 1:
            raise InputError(f"the archive holds {len(feed_folders)} GTFS feeds; unpack it and name one folder")
        if not feed_folders:
            raise InputError("there is no stop_times.txt in it, so it is not a GTFS feed")
        self._folder = feed_folders[0]
        self._paths = {name: path for path, (folder, name) in places.items() if folder == self._folder}

    def has_rows(self, name: str) -> bool:
        """Whether the file is there and holds data. Many feeds carry files that have a header and nothing else."""
        if name not in self._paths:
            return False
        with registry.naming(name):
            return _SECOND_ROW.match(self._contents(self._paths[name])) is not None

    @contextmanager
    def table(self, name: str) -> Iterator[Table]:
        """One file of the feed. Errors in the block start with its name."""
        with registry.naming(name):
            path = self._paths.get(name)
            if path is None:
                raise InputError("the feed lacks this file")
            text = to_utf8(self._archive.read(path) if self._archive else read_bytes(path), self._encoding)
            self.warnings += [prefixed(name, warning) for warning in text.warnings]
            yield find_table(split(unix_lines(text.data), ","), lambda _: True, "csv")

    def files(self) -> dict[str, bytes]:
        """All that it holds, byte for byte. A feed in a folder of its archive comes out of it, as GTFS demands."""
        if self._archive is None:
            paths = [path for path in sorted(self._paths.values()) if Path(path).is_file()]
            return {Path(path).name: self._contents(path) for path in paths}

        prefix = f"{self._folder}/"
        outside = {}
        inside = {}
        for stored_name, contents in self._archive.contents().items():
            name = _with_slashes(stored_name)
            if name.endswith("/"):
                continue
            if name.startswith(prefix):
                inside[name.removeprefix(prefix)] = contents
            else:
                outside[name] = contents
        return outside | inside  # Where two names become one, the feed's own file stays.

    def _contents(self, path: str) -> bytes:
        try:
            return self._archive.read(path) if self._archive else Path(path).read_bytes()
        except OSError as error:
            raise InputError(f"{path} cannot be read ({error.strerror})") from None


def _with_slashes(path: str) -> str:
    """Windows parts its folders with a backslash, and some of its programs do so in a zip too."""
    return path.replace("\\", "/")


def _folder_and_name(path: str) -> tuple[str, str]:
    """The name comes in lower case."""
    folder, _, name = _with_slashes(path).rpartition("/")
    return folder, name.lower()
