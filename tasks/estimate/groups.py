"""Each tire group's share of the fleet, and the model of its tires."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mrpmodel.demand.group import Group
from mrpmodel.distributions import Array
from mrpmodel.tires.model import RETREADING, TireModel

from ..common.alerts import Alert
from ..common.errors import InputError
from ..ingest.inputs import Inputs
from ..settings.costs import Costs
from ..settings.tires import TireSettings, tire_section
from .axes import Axes, some
from .cells import selected
from .effects import TireEffects, fit_tire_effects, recent
from .population import Population
from .sizes import Carriers
from .tires import TireEstimate, estimate_tires
from .tires.borrowing import PooledTire, with_clock_of
from .tires.clock import choose_clock

_STEEP_DECLINE = 0.15  # of km_decline. At 0.25 the solver's retreads were 4% above one simulation's.


@dataclass(frozen=True)
class TireGroup:
    """A tire group's model, with its axle shares and mileage at the forecast's start. Both mappings have all axles."""

    name: str
    model: TireModel
    axle_shares: Mapping[str, float]  # the initial vector: shares of the wheel positions in use
    annual_km: Mapping[str, float] | None  # the mean over those positions; None unless every class has a mileage
    effects: TireEffects | None = None
    costs: Costs | None = None  # as stated, or else the prices lately paid


def estimate_group(
    name: str, inputs: Inputs, population: Population, pooled: PooledTire | None
) -> tuple[TireGroup, Group, TireEstimate, tuple[Alert, ...]]:
    """Estimate a group's tire model. Return it for the tables, for the solver and with its sources, then alerts."""
    carriers, axes = Carriers.of({name}, inputs.fitments, population), population.axes
    if not carriers.tires.any():
        raise InputError(f"vehicle_classes: no class of tire group {name!r} has any tires. Give its tires by axle.")
    classes, (shares, annual_km) = carriers.classes, carriers.in_use(population)

    stays, stated = inputs.stays[inputs.stays["tire_group"] == name], inputs.settings.tires.get(name, TireSettings())
    stated = with_clock_of(pooled, stays, stated) if pooled else stated
    follow_up, effects = inputs.follow_up, None
    if len(population.vehicles) or follow_up.factors:
        unit = choose_clock(name, stays, stated, annual_km).unit
        effects = fit_tire_effects(name, follow_up, unit, population.vehicles)
    estimate = estimate_tires(
        name, effects.standardised(stays) if effects else stays, stated, shares, annual_km, pooled
    )
    if effects:
        lives, odds = ({key for key in of if of[key].source == "stated"} for of in (estimate.lives, estimate.odds))
        sources = (*estimate.error_sources, *effects.mix_errors(estimate.model, lives, odds))
        estimate = replace(estimate, model=effects.as_bought(estimate.model, odds), error_sources=sources)
    model, activity = estimate.model, _activity(inputs.activity, classes.index, axes)
    alerts = (*estimate.alerts, *_mileage_alerts(name, classes, activity, model.unit == "km", axes))
    activity = np.nan_to_num(activity, nan=1) if model.unit == "km" else np.ones((len(axes.years), 1, 1, 1))
    by_default = estimate.odds[RETREADING, 0].source == "default"
    group = Group(carriers.indices, carriers.tires, *carriers.mileage, activity, model, estimate.error_sources)
    group = replace(group, retreads_to_suit=by_default, shares=carriers.shares)
    costs = stated.costs or paid(follow_up.fits[follow_up.fits["tire_group"] == name], model.max_retreads)
    return TireGroup(name, model, shares, annual_km, effects, costs), group, estimate, alerts


def paid(fits: pd.DataFrame, max_retreads: int) -> Costs | None:
    """Return the mean prices of recent new and retread replacements, or None if a product in use has no price."""
    if fits.empty:
        return None
    priced = recent(fits[(fits["price"] > 0) & (fits["channel"] == "replacement")])
    new, retread = priced["price"].groupby(priced["retreads"] > 0).mean().reindex([False, True])
    if np.isnan(new) or (np.isnan(retread) and max_retreads and fits["retreads"].any()):
        return None
    return Costs(new=new, retread=np.nan_to_num(retread))


def _activity(table: pd.DataFrame, classes: pd.Index, axes: Axes) -> Array:
    """Return the activity index as [year, class, 1, region], NaN if not given. Specific rows override general ones."""
    regions = axes.regions if table["region"].notna().any() else axes.regions[:1]
    index = np.full((len(axes.years), len(classes), 1, len(regions)), np.nan)
    if table.empty:
        return index
    table = table[table["year"].isin(axes.years) & table["vehicle_id"].isna()]
    sums = (
        table.assign(index=table["index"] * table["months"])
        .groupby(["vehicle_class", "region", "year"], dropna=False)[["index", "months"]]
        .sum()
    )
    series = (
        (sums["index"] / sums["months"]).reset_index(name="index").groupby(["vehicle_class", "region"], dropna=False)
    )
    for (class_name, region), rows in sorted(series, key=lambda item: [isinstance(name, str) for name in item[0]]):
        years = rows["year"].to_numpy(int) - axes.years[0]
        cells = np.ix_(years, selected(classes, class_name), np.arange(1), selected(regions, region))
        index[cells] = rows["index"].to_numpy(float)[:, None, None, None]
    return index


def _mileage_alerts(name: str, classes: pd.DataFrame, activity: Array, by_km: bool, axes: Axes) -> Iterator[Alert]:
    if not by_km:
        if not np.isnan(activity).all():
            message = (
                f"Tire group {name!r} wears by calendar time, so the activity table has no effect on it. Give "
                f'annual_km for its classes, and odometers in the follow-up or clock = "km" under {tire_section(name)}.'
            )
            yield Alert.caution("activity_no_effect", name, message)
        return
    if steady := list(classes.index[classes["km_decline"].isna()].unique()):
        message = f"km_decline is not given for {some(steady)}, so old vehicles are taken to drive as far as new ones."
        yield Alert.note("fleet_km_decline_default", "vehicle_classes", message)
    if steep := list(classes.index[classes["km_decline"] > _STEEP_DECLINE].unique()):
        message = (
            f"km_decline is over {_STEEP_DECLINE} for {some(steep)}. Replacement tires are solved at their "
            "vehicles' mean mileage, so demand may be some percent too high. Check that it is one year's decline."
        )
        yield Alert.caution("fleet_km_decline_steep", "vehicle_classes", message)
    drops = np.isnan(activity[1:]) & (np.abs(np.nan_to_num(activity[:-1], nan=1) - 1) > 0.01)
    if years := [str(axes.years[index + 1]) for index in np.unique(np.nonzero(drops)[0])]:
        message = f"activity has no row for {some(years)}, where the index goes back to 1. Add rows to keep its level."
        yield Alert.caution("activity_ends", "activity", message)
