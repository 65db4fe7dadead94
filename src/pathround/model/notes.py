"""A note: a sentence for the user, with a code for a program. docs/notes.md lists the codes, which never change."""

from collections.abc import Iterable

OTHER = "other"
"""The code of a text that has none, such as a warning in a `Dataset` of the user's own making."""


class Note(str):
    """It is its text in every way, so it passes wherever a sentence does."""

    code: str

    def __new__(cls, code: str, text: str) -> "Note":
        note = super().__new__(cls, text)
        note.code = code
        return note

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return self.code, str(self)


def code_of(note: str) -> str:
    return note.code if isinstance(note, Note) else OTHER


def prefixed(place: object, note: str) -> Note:
    """The same note, about a file that must be named."""
    return Note(code_of(note), f"{place}: {note}")


def coded(notes: Iterable[str]) -> list[dict[str, str]]:
    """The value of the JSON key `coded_notes`."""
    return [{"code": code_of(note), "text": str(note)} for note in notes]
