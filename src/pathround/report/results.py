"""What `round_weights` and `check` return: the facts, and the ways to show them."""

from dataclasses import dataclass, field
from typing import Any

from pathround.model.results import AuditFacts, ResultFacts
from pathround.report import objects, text


@dataclass(frozen=True, kw_only=True)
class Audit(AuditFacts):
    """The verdict on one rounding."""

    def to_dict(self) -> dict[str, Any]:
        """What `check --json` prints."""
        return objects.audit_dict(self)

    def __str__(self) -> str:
        return "\n".join(text.audit_lines(self))

    def _repr_html_(self) -> str:
        return text.as_html(text.audit_lines(self))


@dataclass(frozen=True, kw_only=True)
class Result(ResultFacts):
    """A verified rounding, or the reason why there is none."""

    audit: Audit | None = field(default=None, repr=False)
    nearest: Audit | None = field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """What `round --json` prints."""
        return objects.result_dict(self)

    def __str__(self) -> str:
        return "\n".join(text.result_lines(self))

    def _repr_html_(self) -> str:
        return text.as_html(text.result_lines(self))


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `check`, with what was known by then."""

    def __init__(self, audit: Audit | None) -> None:
        super().__init__()
        self.audit = audit
