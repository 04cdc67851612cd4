"""What a run tells its user beside the figures. docs/reference/alerts.md lists every code."""

from collections.abc import Iterable
from typing import Literal, NamedTuple, Self, get_args

import pandas as pd

Severity = Literal["serious", "caution", "note"]


class Doubt(NamedTuple):
    """A parameter that may be wrong, and by about how much. The run works out what that does to the user's numbers."""

    parameter: Literal["tire_life", "retread_rate", "vehicle_life"]
    error: float  # as a share of the parameter
    tire_group: str | None = None  # None for all


class Alert(NamedTuple):
    """A message to the user about a run: one row of the table alerts. A released code never changes."""

    code: str
    severity: Severity
    subject: str  # the table, file, tire group, scenario or setting that the alert is about
    message: str  # whole sentences that name the place, the cause and the remedy
    effect: float | None = None  # about how far the cause may move the next 12 months, as a share. None if unknown.
    doubts: tuple[Doubt, ...] = ()  # not stored: the effect is worked out from them, once there is a forecast

    def doubting(self, *doubts: Doubt) -> Self:
        """Return the alert with the parameters that it puts in doubt."""
        return self._replace(doubts=doubts)

    def moving(self, share: float) -> Self:
        """Return the alert with its effect, for a cause that is known as a share of a year's tires."""
        return self._replace(effect=float(share))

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


COLUMNS = list(Alert._fields[:-1])
"""The columns of the table alerts."""


def alerts_of(table: pd.DataFrame) -> tuple[Alert, ...]:
    """Return the alerts in a table of them. An older run's has no effects."""
    rows = (
        table.reindex(columns=COLUMNS)
        .astype(object)
        .fillna({"code": "", "subject": ""})
        .itertuples(index=False, name=None)
    )
    return tuple(Alert._make([*texts, None if pd.isna(effect) else float(effect), ()]) for *texts, effect in rows)


def by_severity(alerts: Iterable[Alert]) -> tuple[Alert, ...]:
    """Return the alerts without duplicates, sorted with the serious ones first and the notes last."""
    return tuple(sorted(dict.fromkeys(alerts), key=lambda alert: get_args(Severity).index(alert.severity)))
