"""The tables of one scenario's flows of vehicles, tires and casings."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mrpmodel.demand.market import by_kind
from mrpmodel.demand.solver import Flows
from mrpmodel.distributions import Array
from mrpmodel.fleet.cohorts import unadjusted
from mrpmodel.fleet.vehicles import ratio

from ..estimate.fleet_record import on_axes
from ..estimate.market import Market
from ..ingest.inputs import Inputs
from .frames import AXLE, KIND, rows


def totals(flows: Sequence[Flows]) -> Array:
    """[year, kind, group, variant, region]"""
    return np.stack([by_kind(own).sum(axis=(2, 3)) for own in flows], axis=2)


def flow_tables(
    inputs: Inputs, market: Market, flows: Sequence[Flows], factors: Array
) -> dict[str, list[pd.DataFrame]]:
    """``flows`` is by group, and ``factors[year, kind, group, 1, region]`` is the adjustment toward sales."""
    axes, shown = market.axes, market.axes.shown
    years, vehicles = axes.years[shown], market.outlook.expected
    observed = on_axes(inputs.registrations, "in_use", axes)
    by_age_alone = unadjusted(vehicles.registrations, vehicles.life)
    tables: dict[str, list[pd.DataFrame]] = {"demand": [], "fleet": [], "casings": [], "spend": []}
    for place, (name, group, own) in enumerate(zip(axes.groups, market.uncalibrated, flows, strict=True)):
        classes, there = axes.classes[list(group.classes)], market.outlook.record.exists[group.classes]
        model = by_kind(own)[shown, ..., 0, :]
        tires = model * factors[shown, :, None, place]
        where = (group.tires > 0)[..., None] & there
        demand = rows([years, KIND, AXLE, classes, axes.regions], where, tires=tires, model_tires=model)
        tables["demand"].append(demand.assign(tire_group=name))

        fleet = {
            "new_registrations": own.registrations,
            "in_use": own.in_use,
            "source": market.registration_sources[:, group.classes],
            "observed_in_use": observed[:, group.classes],
            "unadjusted_in_use": by_age_alone[:, group.classes],
        }
        tables["fleet"].append(
            rows([years, classes, axes.regions], there, **{k: v[shown, :, 0] for k, v in fleet.items()})
        )

        casings = {column: values[shown, 0] for column, values in _casings(own).items()}
        tables["casings"].append(rows([years, axes.regions], there.sum(axis=0) > 0, **casings).assign(tire_group=name))

        if (stated := inputs.settings.tires.get(name)) and (costs := stated.costs):
            _, new, retread = tires.sum(axis=(2, 3, 4)).T
            scale = ratio(new + retread, model[:, 1:].sum(axis=(1, 2, 3, 4)), 1)
            disposed = scale * (casings["disposed"] + casings["rejected"]).sum(axis=1)
            spend = np.column_stack([new * costs.new, retread * costs.retread, disposed * costs.disposal])
            items = pd.Index(["new", "retread", "disposal"], name="item")
            tables["spend"].append(rows([years, items], spend=spend).assign(tire_group=name))
    return tables


def _casings(flows: Flows) -> dict[str, Array]:
    on_road = flows.on_road.sum(axis=(1, 2))
    left = flows.original.sum(axis=(1, 2)) - np.diff(on_road, axis=0, prepend=0)
    return {
        "sent": flows.sent,
        "rejected": flows.rejected,
        "waiting": flows.waiting,
        "disposed": flows.disposed,
        "left_with_vehicles": np.maximum(left, 0),
        "came_with_vehicles": np.maximum(-left, 0),
        "in_plant": flows.in_plant,
        "on_road": on_road,
    }


def initial_vector(market: Market, flows: Sequence[Flows]) -> pd.DataFrame:
    axes = market.axes
    positions = np.array([own.on_road[axes.shown].sum(axis=(2, 3, 4)) for own in flows])
    total = positions.sum(axis=2, keepdims=True)
    return rows(
        [axes.groups, axes.years[axes.shown], AXLE.rename("state")], total > 0, probability=ratio(positions, total, 0)
    )
