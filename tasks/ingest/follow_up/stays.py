"""The stays that the tire model is fitted to."""

import datetime
from collections.abc import Collection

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
    "tread_life": "Int64",
    "tire_id": "str",
    "vehicle_id": "str",
    "price": float,
}
NO_STAYS = pd.DataFrame(columns=list(TYPES)).astype(TYPES)
LONG_AGO = datetime.date(1900, 1, 1)  # stands for the start of a follow-up that states none


def dated_stays(
    connection: Connection, settings: FollowUpSettings, end: datetime.date, each: bool
) -> tuple[pd.DataFrame, datetime.date | None]:
    """The stays in tire_events, and the day on which their distances are censored (None without odometers).

    Where there are odometers, it leaves the tables ``stretches`` and ``runs`` on the connection. With ``each``,
    no stays are tied, and the column ``stay`` has their numbers.
    """
    start, km_end = settings.start or LONG_AGO, None
    frames = [run(connection, "day_stays", start=start, end=end, each=each).df()]
    if connection.execute("SELECT 1 FROM tire_events WHERE odometer_km > 0 LIMIT 1").fetchall():
        run(connection, "stretches", end=end, most_km=settings.max_km_per_day)
        run(connection, "runs")
        km_end = run(connection, "km_end", start=start, end=end).fetchall()[0][0]
        frames.append(run(connection, "km_stays", start=start, end=km_end, each=each).df())
    return pd.concat(frames, ignore_index=True), km_end


def in_order(*frames: pd.DataFrame, factors: Collection[str] = ()) -> pd.DataFrame:
    """The frames as one, sorted so that the order of the files' rows does not matter."""
    types = TYPES | dict.fromkeys(factors, "str")
    stays = pd.concat([frame.reindex(columns=list(types)).astype(types) for frame in frames], ignore_index=True)
    return stays.sort_values(list(types), ignore_index=True)
