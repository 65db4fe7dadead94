"""The parts of a workbook's zip archive."""

import posixpath
import re
from collections.abc import Mapping
from xml.etree import ElementTree

from pathround.formats.common import limits
from pathround.formats.common.files import Archive, foreign_errors, zipped
from pathround.formats.common.text import quoted
from pathround.formats.excel.sheet import Sheet, column_of
from pathround.model.errors import InputError

_BOOK, _LINKS, _TYPES = "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "[content_types].xml"
_CHAIN = "xl/calcchain.xml"
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)([0-9]+)["'][^<>]*+(?<!/)>""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_CALCULATION = re.compile(rb"<(?:\w+:)?calcPr\b[^>]*+>")
_BEFORE_CALCULATION = re.compile(rb"(?s).*</(\w+:|)(?:sheets|functionGroups|externalReferences|definedNames)\s*>")
_PENDING = re.compile(rb"""\s(?:fullCalcOnLoad|forceFullCalc)\s*=\s*["'](?:1|true)["']""")


def has_formulas(part: bytes) -> bool:
    return b"sheetData" in part and _FORMULA.search(part) is not None


class Package:
    """Parts are known by their names in lower case, as the case means nothing."""

    def __init__(self, data: bytes) -> None:
        archive = Archive(data)
        self._names = {name.lower().replace("\\", "/"): name for name in archive.names}
        self.parts = {key: archive.read(name) for key, name in self._names.items()}
        self._sheets: dict[str, Sheet] = {}

    def sheet(self, part: str) -> Sheet:
        if part not in self._sheets:
            self._sheets[part] = Sheet(self.parts[part])
        return self._sheets[part]

    def check_extents(self) -> None:
        """The reader would abort the process on failing to allocate the rectangle around a far-off cell."""
        for part in self.parts.values():
            rows = width = 0
            for cell in _FILLED_CELL.finditer(part) if b"sheetData" in part else ():
                rows, width = max(rows, int(cell[2][:12])), max(width, column_of(cell[1][:8].decode()) + 1)
            limits.check_cells(rows, width, sheet=True)

    def part_of(self, sheet: str) -> str:
        with foreign_errors("the workbook"):
            book, links = (ElementTree.fromstring(self.parts[key]) for key in (_BOOK, _LINKS))
            entry = next(own for own in book.iterfind("{*}sheets/{*}sheet") if own.get("name") == sheet)
            link = next(value for key, value in entry.items() if key.endswith("}id"))
            target = next(own.attrib["Target"] for own in links if own.get("Id") == link)
            key = posixpath.normpath(posixpath.join("/xl", target)).lstrip("/").lower()
        if key not in self.parts:
            raise InputError(f"the workbook is damaged: it lacks the part for the sheet {quoted(sheet)}")
        return key

    @property
    def awaits_calculation(self) -> bool:
        """Whether a library, which computes no formulas, may have written it. A spreadsheet says how it calculated."""
        stated = _CALCULATION.search(self.parts[_BOOK])
        return stated is None or _PENDING.search(stated[0]) is not None

    @property
    def has_references(self) -> bool:
        """Whether a formula, a name, a chart or a pivot table could refer to a sheet's cells."""
        return (
            any(map(has_formulas, self.parts.values()))
            or any(key.startswith(("xl/charts/", "xl/pivotcache/")) for key in self.parts)
            or re.search(rb"<(?:\w+:)?definedName\s", self.parts[_BOOK]) is not None
        )

    def recalculation(self) -> dict[str, bytes | None]:
        """The changes that make a spreadsheet compute its formulas afresh, and forget which cells had one."""
        book, flag = self.parts[_BOOK], b' fullCalcOnLoad="1"'
        if stated := _CALCULATION.search(book):
            tag = re.sub(rb"""\sfullCalcOnLoad\s*=\s*["']\w*["']""", b"", stated[0])
            book = book.replace(stated[0], tag.replace(b"calcPr", b"calcPr" + flag, 1), 1)
        elif before := _BEFORE_CALCULATION.match(book):
            book = b"%b<%bcalcPr%b/>%b" % (before[0], before[1], flag, book[before.end() :])
        mention = re.compile(rb"(?i)<((?:\w+:)?(?:Override|Relationship))\s[^<>]*calcChain[^<>]*>(?:\s*</\1>)?")
        return {_BOOK: book, _CHAIN: None} | {
            key: mention.sub(b"", self.parts.get(key, b"")) for key in (_LINKS, _TYPES)
        }

    def packed(self, changes: Mapping[str, bytes | None]) -> bytes:
        """The archive again, without the parts that change to None."""
        parts = ((name, changes.get(key, self.parts[key])) for key, name in self._names.items())
        return zipped({name: part for name, part in parts if part is not None})
