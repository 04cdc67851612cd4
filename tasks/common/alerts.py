"""What a run tells its user beside the figures. docs/reference/alerts.md lists every code."""

from collections.abc import Iterable
from typing import Literal, NamedTuple, Self, get_args

Severity = Literal["serious", "caution", "note"]


class Alert(NamedTuple):
    """One row of the table alerts. Users' programs look for the code, so it never changes once it is released."""

    code: str
    severity: Severity
    subject: str  # the table, file, tire group, scenario or setting that the alert is about
    message: str  # whole sentences that name the place, the cause and the remedy

    @classmethod
    def serious(cls, code: str, subject: str, message: str) -> Self:
        """The headline may be far out."""
        return cls(code, "serious", subject, message)

    @classmethod
    def caution(cls, code: str, subject: str, message: str) -> Self:
        """Something should be checked, though the headline is probably near the mark."""
        return cls(code, "caution", subject, message)

    @classmethod
    def note(cls, code: str, subject: str, message: str) -> Self:
        """A fact about how the run was made, which needs no action."""
        return cls(code, "note", subject, message)


def by_severity(alerts: Iterable[Alert]) -> tuple[Alert, ...]:
    """Each alert once, the serious ones first and the notes last."""
    return tuple(sorted(dict.fromkeys(alerts), key=lambda alert: get_args(Severity).index(alert.severity)))
