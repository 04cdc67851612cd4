"""Detect a published index that was given as the table activity, where 1 should mean a normal year."""

from collections.abc import Iterator

import pandas as pd

from ..common.alerts import Alert

FEWEST_YEARS = 5  # a shorter table is likelier the user's own word on some odd years
ABOVE_NORMAL = 0.15  # unless every one of its past years is this far above 1
NORMAL, FAR = 0.02, 0.05  # how far from 1 a normal year lies at most, and a published index's end at least


def published_as_activity(
    activity: pd.DataFrame, first_year: int, last_year: int, by_distance: bool
) -> Iterator[Alert]:
    """Yield an alert if activity looks like a published index: seldom 1, and ending off 1 before ``last_year``."""
    for _, rows in activity.sort_values("year").groupby(["region", "vehicle_class"], dropna=False):
        off, (year, index) = rows["index"] - 1, rows[["year", "index"]].iloc[-1]
        drifted = (off.abs() > NORMAL).mean() >= 0.5 and (off.tail(3) * off.iloc[-1] > 0).all()
        past = off[rows["year"] < first_year]
        conclusive = len(rows) >= FEWEST_YEARS or (len(past) > 1 and past.min() > ABOVE_NORMAL)
        if conclusive and drifted and abs(index - 1) > FAR and year < last_year:
            message = (
                f"activity looks like a published index: it ends at {index:.3g} times normal in {year:.0f}, and later "
                "years fall back to normal. Give such an index in the table drivers, where it carries on from its "
                f"last level. If it is the distance that each vehicle drives, add rows up to {last_year}."
            )
            if by_distance:
                yield Alert.serious("activity_published_index", "activity", message)
            else:
                yield Alert.caution("activity_published_index", "activity", message)
            return
