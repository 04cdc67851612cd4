"""The stays that the tire model is fitted to."""

import datetime
from collections.abc import Collection, Mapping

import pandas as pd

from ...settings.files import FollowUpSettings
from ..database import Connection, run
from .coarse import DatePrecision
from .odometers import has_readings

TYPES = {
    "tire_group": "str",
    "state": "str",
    "retreads": int,
    "unit": "str",
    "entry": float,
    "exit": float,
    "next_state": "str",
    "n": int,
    "within": float,
    "fate_known": bool,
    "tread_life": "Int64",
    "tire_id": "str",
    "vehicle_id": "str",
    "price": float,
}
NO_STAYS = pd.DataFrame(columns=list(TYPES)).astype(TYPES)
LEAST_SLIP_KM = 50_000  # a wrong first digit is 100,000 km or more, and a few idle months are less
LONG_AGO = datetime.date(1900, 1, 1)  # stands for the start of a follow-up that states none


def is_detailed(connection: Connection, factors: Collection[str]) -> bool:
    """Return whether each stay must keep its own row, as for one fleet or with factors, prices or depths."""
    return bool(factors) or run(connection, "fleet/detailed").fetchall()[0][0]


def dated_stays(
    connection: Connection, settings: FollowUpSettings, end: datetime.date, precision: DatePrecision, each: bool
) -> tuple[pd.DataFrame, datetime.date | None]:
    """Return the stays of the dated events, and the day on which distances are censored (None without odometers).

    Where there are odometers, it leaves the tables ``stretches`` and ``runs`` on the connection. With ``each``,
    equal stays are not merged, and the column ``stay`` has their numbers.
    """
    start, km_end, apart = settings.start or LONG_AGO, None, each or any(precision)
    frames = [run(connection, "day_stays", start=start, end=end, each=apart).df()]
    if has_readings(connection):
        run(connection, "stretches", end=end, most_km=settings.max_km_per_day)
        run(connection, "odometers/odd_paces", least_km=LEAST_SLIP_KM)
        run(connection, "runs")
        km_end = end if precision.inspections else run(connection, "km_end", start=start, end=end).fetchall()[0][0]
        frames.append(run(connection, "km_stays", start=start, end=km_end, each=apart).df())
    stays = pd.concat(frames, ignore_index=True)
    if any(precision):
        stays = precision.interval_censored(connection, stays, settings, end)
        if not each:
            part_worn = connection.execute("SELECT stay FROM part_worn").df()["stay"]
            stays["stay"] = stays["stay"].where(stays["stay"].isin(part_worn))
            alike = list(stays.columns.difference(["n"]))
            stays = stays.groupby(alike, dropna=False, observed=True)["n"].sum().reset_index()
    return stays, km_end


def undated_stays(connection: Connection, factors: Mapping[str, str]) -> pd.DataFrame:
    """Return the stays of the table tire_lives, with their factors. A life with no level takes its tire's."""
    stays = run(connection, "undated_stays", each=is_detailed(connection, factors)).df()
    for column, factor in factors.items() if len(stays) else ():
        query = "SELECT source, line, level FROM factor_levels WHERE factor = ? AND line IS NOT NULL"
        stays = stays.merge(connection.execute(query, [factor]).df(), how="left").sort_values("retreads")
        stays[column] = stays["level"].fillna(stays.groupby("tire_id")["level"].transform("first"))
        del stays["level"]
    return stays


def sorted_stays(*frames: pd.DataFrame, factors: Collection[str] = ()) -> pd.DataFrame:
    """Concatenate frames of stays with the standard columns, sorted so that the files' row order does not matter."""
    types = TYPES | dict.fromkeys(factors, "str")
    whole = [frame.assign(fate_known=True).reindex(columns=list(types)).fillna({"within": 0}) for frame in frames]
    stays = pd.concat([frame.astype(types) for frame in whole], ignore_index=True)
    return stays.sort_values(list(types), ignore_index=True)
