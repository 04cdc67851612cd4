"""Records that date a removal only to its month, or to the inspection that found the tire gone."""

import calendar
import datetime
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...common.alerts import Alert
from ...settings.files import FollowUpSettings
from ..database import Connection, run

FEWEST = 20  # events from which a pattern in their dates is no chance
NEARLY_ALL = 0.9  # with exact dates, a thirtieth fall on one day of the month, and a fifth when an inspection is due
FEWEST_MONTHS = 6  # of the calendar; fewer may be a few days of a campaign
SHORTEST_GAP = 20  # days between inspections, below which their dates are as good as exact
REMEDY = 'If the dates are exact, set removals_dated = "day" under [follow_up] in tirecast.toml.'


class DatePrecision(NamedTuple):
    """Whether fits or removals are dated only to the month or to an inspection. All False means exact days."""

    fit_months: bool = False
    removal_months: bool = False
    inspections: bool = False

    @classmethod
    def of(cls, connection: Connection, stated: str | None) -> "DatePrecision":
        if stated == "day":
            return cls()
        rows = run(connection, "coarse/months").fetchall()
        monthly = {
            fit for fit, n, months, share in rows if n >= FEWEST and months >= FEWEST_MONTHS and share >= NEARLY_ALL
        }
        if stated == "inspection" or (not stated and False not in monthly and _found_at_inspections(connection)):
            return cls(inspections=True)
        return cls(True in monthly, stated == "month" or False in monthly)

    def alerts(self) -> Iterator[Alert]:
        if self.inspections:
            message = (
                "The follow-up dates a removal to the inspection that found it. Each tire is taken to have come off "
                f"at some time since it was last seen, and a running one counts until it was last seen. {REMEDY}"
            )
            yield Alert.note("follow_up_dated_by_inspection", "tire_events", message)
        elif any(self):
            events = " and ".join(["fits"] * self.fit_months + ["removals"] * self.removal_months)
            message = f"The follow-up dates its {events} only to the month, and the fit allows for that. {REMEDY}"
            yield Alert.note("follow_up_dated_by_month", "tire_events", message)

    def interval_censored(
        self, connection: Connection, stays: pd.DataFrame, settings: FollowUpSettings, end: datetime.date
    ) -> pd.DataFrame:
        """Return the stays interval-censored: ``exit`` is the middle of its possible range, and ``within`` half of it.

        Each stay must have its own row. Where its beginning is not exact either, the range has the variance of both
        errors together. A distance is as coarse as its days only if it was read at an inspection.
        """
        rest_of_month = calendar.monthrange(end.year, end.month)[1] - end.day
        overrun = rest_of_month if self.removal_months and not settings.end else 0
        edges = run(connection, "coarse/edges", **self._asdict(), end=end, overrun=overrun).df().set_index("stay")
        edges = edges.reindex(stays["stay"], fill_value=0).set_axis(stays.index).astype(float)
        in_days = stays["unit"] == "days"
        days = stays["stay"].map(stays[in_days].set_index("stay")["exit"]).astype(float)
        per_day = (stays["exit"] / days.where(days > 0) * self.inspections).fillna(0).mask(in_days, 1)
        entry = (stays["entry"] - per_day * edges["begin_shift"]).clip(lower=0).where(stays["entry"] > 0, 0)
        exit = stays["exit"] + per_day * (edges["end_shift"] - edges["begin_shift"])
        ended = stays["next_state"].notna()
        within = per_day * np.hypot(edges["begin_width"], edges["end_width"]) / 2 * ended
        low, high = np.maximum(exit - within, entry), np.maximum(exit + within, entry)
        widened = stays.assign(entry=entry, exit=(low + high) / 2, within=(high - low) / 2)
        return widened.round({"entry": 1, "exit": 1, "within": 1})[ended | (exit > entry)]


def _found_at_inspections(connection: Connection) -> bool:
    """Return whether removals are dated to inspections: nearly all fall when one is due, or on a few survey days."""
    if not connection.execute("FROM tire_events WHERE event = 'inspect' LIMIT 1").fetchall():
        return False
    removals, usual_gap, when_due, on_surveys, days_apart = run(connection, "coarse/inspections").fetchall()[0]
    if removals < FEWEST or (usual_gap or 0) < SHORTEST_GAP:
        return False
    return when_due >= NEARLY_ALL or (on_surveys >= NEARLY_ALL and days_apart >= SHORTEST_GAP)
