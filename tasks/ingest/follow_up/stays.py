"""The stays that the tire model is fitted to."""

import datetime
from dataclasses import dataclass

import pandas as pd

from ...settings.files import FollowUpSettings
from ..database import Connection, connect, run
from ..inputs import Inputs

TYPES = {
    "tire_group": "str",
    "state": "str",
    "retreads": int,
    "unit": "str",
    "entry": float,
    "exit": float,
    "next_state": "str",
    "n": int,
}
LONG_AGO = datetime.date(1900, 1, 1)


@dataclass(frozen=True)
class Stays:
    frame: pd.DataFrame
    km_end: datetime.date | None  # the day on which distances are censored; None without odometers


def read_stays(inputs: Inputs, until: datetime.date | None = None) -> pd.DataFrame:
    """Tied stays as in the table ``stays``. With ``until``, as they were known on that day, without undated records."""
    end = inputs.follow_up_end or LONG_AGO
    with connect(inputs.database, read_only=True) as connection:
        if until is None or (until >= end and not connection.table("tire_lives").shape[0]):
            return in_order(connection.table("stays").df())
        return dated_stays(connection, inputs.settings.follow_up, min(until, end)).frame


def dated_stays(connection: Connection, settings: FollowUpSettings, end: datetime.date) -> Stays:
    """Leaves the tables ``stretches`` and ``runs`` on the connection, where there are odometers."""
    start, km_end = settings.start or LONG_AGO, None
    frames = [run(connection, "day_stays", start=start, end=end).df()]
    if connection.execute("SELECT 1 FROM tire_events WHERE odometer_km > 0 LIMIT 1").fetchall():
        run(connection, "stretches", end=end, most_km=settings.max_km_per_day)
        run(connection, "runs")
        km_end = run(connection, "km_end", start=start, end=end).fetchall()[0][0]
        frames.append(run(connection, "km_stays", start=start, end=km_end).df())
    return Stays(in_order(*frames), km_end)


def in_order(*frames: pd.DataFrame) -> pd.DataFrame:
    """One frame, the same whatever the order of the rows."""
    stays = pd.concat([frame[list(TYPES)].astype(TYPES) for frame in frames], ignore_index=True)
    return stays.sort_values(list(TYPES), ignore_index=True)
