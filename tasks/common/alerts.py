"""What a run tells its user beside the figures. docs/reference/alerts.md lists every code."""

from collections.abc import Iterable
from typing import Literal, NamedTuple, Self, get_args

Severity = Literal["serious", "caution", "note"]


class Alert(NamedTuple):
    """A message to the user about a run: one row of the table alerts. A released code never changes."""

    code: str
    severity: Severity
    subject: str  # the table, file, tire group, scenario or setting that the alert is about
    message: str  # whole sentences that name the place, the cause and the remedy

    @classmethod
    def serious(cls, code: str, subject: str, message: str) -> Self:
        """Return an alert about something that may put the headline forecast far off."""
        return cls(code, "serious", subject, message)

    @classmethod
    def caution(cls, code: str, subject: str, message: str) -> Self:
        """Return an alert about something to check, though the headline forecast is probably about right."""
        return cls(code, "caution", subject, message)

    @classmethod
    def note(cls, code: str, subject: str, message: str) -> Self:
        """Return an alert that states how the run was made, and needs no action."""
        return cls(code, "note", subject, message)


def by_severity(alerts: Iterable[Alert]) -> tuple[Alert, ...]:
    """Return the alerts without duplicates, sorted with the serious ones first and the notes last."""
    return tuple(sorted(dict.fromkeys(alerts), key=lambda alert: get_args(Severity).index(alert.severity)))
