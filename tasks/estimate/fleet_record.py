"""The registrations table as arrays, with its gaps filled."""

import numpy as np
import pandas as pd

from mrpmodel.distributions import Array
from mrpmodel.fleet.cohorts import Record

from .axes import Axes

LIFE = ["mean_life_years", "life_shape"]
"""The columns of vehicle_classes that state a vehicle's life."""


def on_axes(registrations: pd.DataFrame, column: str, axes: Axes) -> Array:
    """Return a column of the registrations table as [year, class, 1, region], with NaN where it has no value."""
    names = axes.years, axes.classes, axes.regions
    indices = np.array([axis.get_indexer(pd.Index(registrations[axis.name])) for axis in names])
    values, inside = np.full([len(axis) for axis in names], np.nan), (indices >= 0).all(axis=0)
    values[*indices[:, inside]] = registrations[column].astype(float).to_numpy()[inside]
    return values[:, :, None]


def fleet_record(registrations: pd.DataFrame, axes: Axes) -> tuple[Record, np.ndarray]:
    """Return registrations and counts in use as arrays with gaps filled, and the source of each registration figure."""
    new, in_use = (on_axes(registrations, column, axes) for column in ("new_registrations", "in_use"))
    stated = ~np.isnan(new)
    for index, region in np.ndindex(len(axes.classes), len(axes.regions)):
        _fill_gaps(new[:, index, 0, region], in_use[:, index, 0, region])
    record = Record(new, in_use)
    planned = stated & (axes.years.to_numpy() >= axes.first_year)[:, None, None, None]
    sources = {"planned": planned, "observed": stated, "interpolated": ~np.isnan(new), "projected": record.after}
    return record, np.select(list(sources.values()), list(sources), "derived")


def _fill_gaps(new: Array, in_use: Array) -> None:
    """Interpolate gaps in one series, in place. Registrations that two counts in a row imply are left NaN."""
    registered, counted = np.flatnonzero(~np.isnan(new)), np.flatnonzero(~np.isnan(in_use))
    years = np.arange(len(new))

    def within(known: np.ndarray) -> np.ndarray:
        return (years >= known.min(initial=len(new))) & (years <= known.max(initial=-1))

    if len(counted):
        uncounted = within(counted) & ~within(registered)
        in_use[uncounted] = np.interp(years[uncounted], counted, in_use[counted])
    if len(registered):
        counts = ~np.isnan(in_use)
        derivable = counts & (np.roll(counts, 1) | (years < registered[0]))
        gaps = within(np.append(registered, counted)) & np.isnan(new) & ~derivable
        new[gaps] = np.interp(years[gaps], registered, new[registered])


def segments_with_vehicles(registrations: pd.DataFrame, axes: Axes) -> np.ndarray:
    """Return whether the registrations table has any figure for each [class, region]."""
    return Record(*(on_axes(registrations, column, axes) for column in ("new_registrations", "in_use"))).exists
