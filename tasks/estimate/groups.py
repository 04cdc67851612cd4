"""Each tire group's share of the fleet, and the model of its tires."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mrpmodel.demand.group import Group
from mrpmodel.tires.model import RETREADING, TireModel

from ..common.alerts import Alert
from ..common.errors import InputError
from ..ingest.inputs import Inputs
from ..settings.costs import Costs
from ..settings.tires import TireSettings
from .activity import activity_alerts, class_activity
from .axes import some
from .bought import bought_retreads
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
    model, by_km = estimate.model, estimate.model.unit == "km"
    activity = class_activity(inputs.activity, classes.index, axes)
    by_month = population.activity(activity) if by_km else None
    yearly = np.ones((len(axes.years), 1, 1, 1)) if by_month is None else by_month.mean(axis=1)
    group = Group(carriers.indices, carriers.tires, *carriers.mileage, yearly, model, estimate.error_sources)
    bought, notes = bought_retreads(follow_up, estimate, population.originals(group))
    group = replace(
        group, retreads_to_suit=estimate.odds[RETREADING, 0].source == "default", shares=carriers.shares, bought=bought
    )
    if by_month is not None and np.ptp(by_month, axis=1).any():
        group = replace(group, by_month=by_month)
    alerts = (
        *estimate.alerts,
        *notes,
        *activity_alerts(name, activity, by_km, axes),
        *(_decline_alerts(classes) if by_km else ()),
    )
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


def _decline_alerts(classes: pd.DataFrame) -> Iterator[Alert]:
    if steady := list(classes.index[classes["km_decline"].isna()].unique()):
        message = f"km_decline is not given for {some(steady)}, so old vehicles are taken to drive as far as new ones."
        yield Alert.note("fleet_km_decline_default", "vehicle_classes", message)
    if steep := list(classes.index[classes["km_decline"] > _STEEP_DECLINE].unique()):
        message = (
            f"km_decline is over {_STEEP_DECLINE} for {some(steep)}. Replacement tires are solved at their "
            "vehicles' mean mileage, so demand may be some percent too high. Check that it is one year's decline."
        )
        yield Alert.caution("fleet_km_decline_steep", "vehicle_classes", message)
