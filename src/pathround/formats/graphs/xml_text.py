"""What the XML formats share: parsing a text with the places of its elements, so that integers can be spliced in."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from xml.parsers import expat

from pathround.formats.common.text import XML_TAG, Text, quoted, spliced, to_utf8
from pathround.model.errors import InputError

Span = tuple[int, int]
Edit = tuple[int, int, bytes]

_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)["']""")
_CHUNK_SIZE = 2**28
"""Expat gets the text in pieces, as it counts their bytes in 32 bits."""


class XmlParser(ABC):
    """For a text in UTF-8. It expands no entity, and fetches no DTD."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._expat = expat.ParserCreate("utf-8")
        self._expat.buffer_text = True
        self._expat.StartElementHandler = self._start_element
        self._expat.EndElementHandler = self._end_element
        self._expat.CharacterDataHandler = self._add_text
        self._expat.EntityDeclHandler = self._refuse_entity
        self._expat.SkippedEntityHandler = self._refuse_entity

    @abstractmethod
    def _start_element(self, tag: str, attributes: dict[str, str]) -> None: ...

    @abstractmethod
    def _end_element(self, tag: str) -> None: ...

    @abstractmethod
    def _add_text(self, text: str) -> None: ...

    def _parse(self) -> None:
        try:
            for start in range(0, len(self._data), _CHUNK_SIZE):
                self._expat.Parse(self._data[start : start + _CHUNK_SIZE])
            self._expat.Parse(b"", True)  # noqa: FBT003 - Expat takes no keyword for `isfinal`.
        except expat.ExpatError as error:
            raise InputError(f"line {error.lineno}: the XML is broken ({expat.ErrorString(error.code)})") from None

    def _refuse_entity(self, name: str, *_: object) -> None:
        raise InputError(f"line {self._expat.CurrentLineNumber}: XML entities such as {quoted(name)} are not expanded")

    def _end_tag(self, element_start: int) -> Span:
        """The span of the end tag that the parser has just reached, or of the `/>` that stands for it."""
        opening = XML_TAG.match(self._data, element_start)
        assert opening is not None
        if opening[0].endswith(b"/>"):
            return opening.end() - len(b"/>"), opening.end()
        start = self._expat.CurrentByteIndex
        return start, self._data.index(b">", start) + 1


def recode(data: bytes, encoding: str | None) -> Text:
    """Recode the file as UTF-8, and make its declaration say so."""
    declared = _DECLARED_ENCODING.match(data)
    # A declared form of Unicode is not trusted, as the bytes themselves show which one it is.
    if not encoding and declared and not declared[1].lower().startswith(b"utf"):
        encoding = declared[1].decode()
    text = to_utf8(data, encoding or None)
    recoded = text.data.lstrip()
    if declared := _DECLARED_ENCODING.match(recoded):
        recoded = spliced(recoded, [(declared.start(1), declared.end(1), b"utf-8")])
    return text._replace(data=recoded)


def start_of_space(data: bytes, offset: int) -> int:
    """Go back from an offset over the white space before it."""
    while data[offset - 1] in b" \t\r\n":
        offset -= 1
    return offset


def as_last_children(data: bytes, close: int, tag: str, children: Sequence[str], indent: bytes) -> Edit:
    """Add children to the element that ends at `close`, each one `indent` further in than its end tag."""
    if data.startswith(b"/>", close):
        return close, close + len(b"/>"), f">{''.join(children)}</{tag}>".encode()
    offset = start_of_space(data, close)
    indentation = data[offset:close]
    if indentation:
        indentation += indent
    return offset, offset, b"".join(indentation + child.encode() for child in children)
