"""The table activity by month, and what to say about it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mrpmodel.distributions import Array

from ..common.alerts import Alert
from ..settings.tires import tire_section
from .axes import Axes, some

_NAMES = ["vehicle_id", "vehicle_class", "region"]  # from the most specific on


def activity_of(table: pd.DataFrame, vehicles: pd.DataFrame, axes: Axes) -> Array:
    """Return the activity index as [row of ``vehicles``, month], NaN where none is given. The most specific row holds.

    ``vehicles`` has a vehicle_class and a region, and may have a vehicle_id.
    """
    index, names = np.full((len(vehicles), len(axes.months)), np.nan), vehicles.reindex(columns=_NAMES).to_numpy()
    series = table[table["year"].isin(axes.years)].groupby(_NAMES, dropna=False)
    for key, rows in sorted(series, key=lambda item: [isinstance(name, str) for name in item[0]]):
        chosen = np.all([(names[:, i] == name) | (not isinstance(name, str)) for i, name in enumerate(key)], axis=0)
        for start, months, value in zip(
            axes.month(rows["year"], rows["month"]), rows["months"], rows["index"], strict=True
        ):
            index[chosen, start : start + months] = value
    return index


def class_activity(table: pd.DataFrame, classes: pd.Index, axes: Axes) -> Array:
    """Return the index as [year, month, class, 1, region], NaN if not given. Regions are one unless a row names one."""
    regions = axes.regions if table["region"].notna().any() else axes.regions[:1]
    segments = pd.DataFrame({"vehicle_class": classes.repeat(len(regions)), "region": np.tile(regions, len(classes))})
    return activity_of(table, segments, axes).T.reshape(len(axes.years), 12, len(classes), 1, len(regions))


def activity_alerts(name: str, activity: Array, by_km: bool, axes: Axes) -> Iterator[Alert]:
    """Warn if ``activity``, as from ``class_activity``, does nothing to a tire group, or stops away from 1."""
    if not by_km and not np.isnan(activity).all():
        message = (
            f"Tire group {name!r} wears by calendar time, so the activity table has no effect on it. Give "
            f'annual_km for its classes, and odometers in the follow-up or clock = "km" under {tire_section(name)}.'
        )
        yield Alert.caution("activity_no_effect", name, message)
    by_month = np.vstack(list(activity))
    drops = np.isnan(by_month[1:]) & (np.abs(np.nan_to_num(by_month[:-1], nan=1) - 1) > 0.01) & by_km
    months = axes.months[np.unique(np.nonzero(drops)[0]) + 1]
    if times := [month.strftime("%Y" if month.month == 1 else "%B %Y") for month in months]:
        message = f"activity has no row for {some(times)}, where the index goes back to 1. Add rows to keep its level."
        yield Alert.caution("activity_ends", "activity", message)
