"""The registrations table as arrays, with its gaps filled."""

import numpy as np
import pandas as pd

from mrpmodel.distributions import Array
from mrpmodel.fleet.cohorts import Record

from .axes import Axes

LIFE = ["mean_life_years", "life_shape"]
"""The columns of vehicle_classes that state a vehicle's life."""


def on_axes(registrations: pd.DataFrame, column: str, axes: Axes) -> Array:
    """[year, class, 1, region], NaN where the table has nothing."""
    names = axes.years, axes.classes, axes.regions
    places = np.array([axis.get_indexer(pd.Index(registrations[axis.name])) for axis in names])
    values, inside = np.full([len(axis) for axis in names], np.nan), (places >= 0).all(axis=0)
    values[*places[:, inside]] = registrations[column].astype(float).to_numpy()[inside]
    return values[:, :, None]


def fleet_record(registrations: pd.DataFrame, axes: Axes) -> tuple[Record, np.ndarray]:
    """The record, and the source of each of its registrations."""
    new, in_use = (on_axes(registrations, column, axes) for column in ("new_registrations", "in_use"))
    stated = ~np.isnan(new)
    for kind, region in np.ndindex(len(axes.classes), len(axes.regions)):
        _fill_gaps(new[:, kind, 0, region], in_use[:, kind, 0, region])
    record = Record(new, in_use)
    planned = stated & (axes.years.to_numpy() >= axes.first_year)[:, None, None, None]
    sources = {"planned": planned, "observed": stated, "interpolated": ~np.isnan(new), "projected": record.after}
    return record, np.select(list(sources.values()), list(sources), "derived")


def _fill_gaps(new: Array, in_use: Array) -> None:
    """Leaves registrations unknown only where two counts in a row give them, and draws a line through other gaps."""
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
    """Return [class, region]: whether the table has any figure there."""
    return Record(*(on_axes(registrations, column, axes) for column in ("new_registrations", "in_use"))).exists
