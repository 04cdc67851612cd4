"""Each tire group's share of the fleet, and the model of its tires."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mrpmodel.demand.market import Group
from mrpmodel.distributions import Array
from mrpmodel.fleet.outlook import Outlook
from mrpmodel.fleet.vehicles import adjusted_cohorts, ratio
from mrpmodel.tires.model import AXLES, RETREADING

from ..common.errors import InputError
from ..ingest.inputs import Inputs
from ..settings.tires import TireSettings, tire_section
from .axes import Axes, selected, some
from .tires import TireEstimate, estimate_tires

_STEEP_DECLINE = 0.15


@dataclass(frozen=True)
class GroupEstimate:
    group: Group
    tires: TireEstimate
    axle_shares: dict[str, float]
    annual_km: dict[str, float] | None
    warnings: tuple[str, ...]


def estimate_group(
    name: str, inputs: Inputs, stays: pd.DataFrame, classes: pd.DataFrame, outlook: Outlook, axes: Axes
) -> GroupEstimate:
    places = np.flatnonzero(classes["tire_group"] == name)
    own = classes.iloc[places]
    tires = own[[f"{axle}_tires" for axle in AXLES]].to_numpy(float).T
    if not tires.any():
        raise InputError(f"vehicle_classes: no class of tire group {name!r} has any tires. Give its tires by axle.")
    km, decline = own["annual_km"].to_numpy(float), own["km_decline"].fillna(0).to_numpy(float)

    vehicles = _vehicles_by_age(outlook, axes)[:, places] + 1e-12  # a group that has no vehicles yet has a mix too
    positions = tires @ vehicles.sum(axis=0)
    driven = tires @ (vehicles * km * (1 - decline) ** (np.arange(len(vehicles))[:, None] + 0.5)).sum(axis=0)
    shares = dict(zip(AXLES, (positions / positions.sum()).tolist(), strict=True))
    mean_km = ratio(driven, positions, driven.sum() / positions.sum())
    annual_km = None if np.isnan(km).any() else dict(zip(AXLES, mean_km.tolist(), strict=True))

    stated = inputs.settings.tires.get(name, TireSettings())
    estimate = estimate_tires(name, stays[stays["tire_group"] == name], stated, shares, annual_km)
    activity = _activity(inputs.activity, own.index, axes)
    warnings = tuple(_mileage_warnings(name, own, activity, estimate.model.unit == "km", axes))
    activity = np.nan_to_num(activity, nan=1) if estimate.model.unit == "km" else np.ones((len(axes.years), 1, 1, 1))
    by_default = estimate.odds[RETREADING, 0].source == "default"
    group = Group(places.tolist(), tires, km, decline, activity, estimate.model, estimate.error_sources, by_default)
    return GroupEstimate(group, estimate, shares, annual_km, estimate.alerts + warnings)


def _vehicles_by_age(outlook: Outlook, axes: Axes) -> Array:
    """[age, class] at the end of the first forecast year."""
    vehicles = outlook.expected
    year = axes.place(axes.first_year)
    cohorts = adjusted_cohorts(vehicles.registrations, vehicles.adjustment, year)
    return (cohorts * vehicles.life.at_year_ends(year + 1)).sum(axis=(2, 3))


def _activity(table: pd.DataFrame, classes: pd.Index, axes: Axes) -> Array:
    """[year, class, 1, region], NaN where not given. A row for one region or class wins over a general one."""
    regions = axes.regions if table["region"].notna().any() else axes.regions[:1]
    index = np.full((len(axes.years), len(classes), 1, len(regions)), np.nan)
    table = table[table["year"].isin(axes.years)]
    series = table.groupby(["vehicle_class", "region"], dropna=False)
    for (kind, region), rows in sorted(series, key=lambda item: [isinstance(name, str) for name in item[0]]):
        cells = np.ix_(
            rows["year"].to_numpy(int) - axes.years[0], selected(classes, kind), np.arange(1), selected(regions, region)
        )
        index[cells] = rows["index"].to_numpy(float)[:, None, None, None]
    return index


def _mileage_warnings(name: str, classes: pd.DataFrame, activity: Array, by_km: bool, axes: Axes) -> Iterator[str]:
    if not by_km:
        if not np.isnan(activity).all():
            yield (
                f"Tire group {name!r} wears by calendar time, so the activity table has no effect on it. Give "
                f'annual_km for its classes, and odometers in the follow-up or clock = "km" under {tire_section(name)}.'
            )
        return
    if steady := list(classes.index[classes["km_decline"].isna()]):
        yield f"km_decline is not given for {some(steady)}, so old vehicles are taken to drive as far as new ones."
    if steep := list(classes.index[classes["km_decline"] > _STEEP_DECLINE]):
        yield (
            f"km_decline is over {_STEEP_DECLINE} for {some(steep)}. Replacement tires are solved at their "
            "vehicles' mean mileage, so demand may be some percent too high. Check that it is one year's decline."
        )
    drops = np.isnan(activity[1:]) & (np.abs(np.nan_to_num(activity[:-1], nan=1) - 1) > 0.01)
    if years := [str(axes.years[place + 1]) for place in np.unique(np.nonzero(drops)[0])]:
        yield f"activity has no row for {some(years)}, where the index goes back to 1. Add rows to keep its level."
