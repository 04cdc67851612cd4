"""The stays that the tire model is fitted to."""

import datetime

import pandas as pd

from ...settings.files import FollowUpSettings
from ..database import Connection, run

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
NO_STAYS = pd.DataFrame(columns=list(TYPES)).astype(TYPES)
LONG_AGO = datetime.date(1900, 1, 1)  # stands for the start of a follow-up that states none


def dated_stays(
    connection: Connection, settings: FollowUpSettings, end: datetime.date
) -> tuple[pd.DataFrame, datetime.date | None]:
    """The stays in tire_events, and the day on which their distances are censored (None without odometers).

    Where there are odometers, it leaves the tables ``stretches`` and ``runs`` on the connection.
    """
    start, km_end = settings.start or LONG_AGO, None
    frames = [run(connection, "day_stays", start=start, end=end).df()]
    if connection.execute("SELECT 1 FROM tire_events WHERE odometer_km > 0 LIMIT 1").fetchall():
        run(connection, "stretches", end=end, most_km=settings.max_km_per_day)
        run(connection, "runs")
        km_end = run(connection, "km_end", start=start, end=end).fetchall()[0][0]
        frames.append(run(connection, "km_stays", start=start, end=km_end).df())
    return in_order(*frames), km_end


def in_order(*frames: pd.DataFrame) -> pd.DataFrame:
    """The frames as one, sorted so that the order of the files' rows does not matter."""
    stays = pd.concat([frame[list(TYPES)].astype(TYPES) for frame in frames], ignore_index=True)
    return stays.sort_values(list(TYPES), ignore_index=True)
