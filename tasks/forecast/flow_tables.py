"""The tables of one scenario's flows of vehicles, tires and casings."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mrpmodel.arrays import arrange, ratio
from mrpmodel.demand.cells import KINDS
from mrpmodel.demand.flows import Flows
from mrpmodel.demand.layouts import POOL, POSITION
from mrpmodel.demand.market import by_kind
from mrpmodel.distributions import Array
from mrpmodel.fleet.cohorts import unadjusted
from mrpmodel.forecast.forecast import Demand

from ..estimate.cells import KIND
from ..estimate.fleet_record import fleet_record, on_axes, segments_with_vehicles
from ..ingest.classes import TIRES
from .forecast import VehicleBaseline
from .frames import AXLE, rows
from .spend import ITEMS, spend

_KINDS = pd.MultiIndex.from_tuples(KINDS, names=KIND)


def flow_tables(baseline: VehicleBaseline, demand: Demand) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield the table fleet, and each tire group's rows of demand, casings and spend, with the table's name."""
    estimate, axes = baseline.estimate, baseline.estimate.axes
    shown, years = axes.shown, axes.years[axes.shown]
    yield "fleet", _fleet(baseline, demand)
    driven = driver_factors(demand)
    adjusted = ratio(demand.tires, demand.model_tires * driven, 1)
    has_vehicles = segments_with_vehicles(baseline.inputs.registrations, axes)
    for index, (name, group, flows) in enumerate(zip(axes.groups, demand.market.groups, demand.flows, strict=True)):
        classes, exists = axes.classes[list(group.classes)], has_vehicles[group.classes]
        factors, moved = (
            by_cell[shown, demand.market.cells.group == index].reshape(len(years), -1, len(axes.regions))
            for by_cell in (adjusted, driven)
        )
        solved = arrange(by_kind(flows)[shown], POSITION, "axle class region")
        model = solved * arrange(moved, "region", "axle class region")
        tires = model * arrange(factors, "region", "axle class region")
        has_tires = (group.tires > 0)[..., None] & exists
        table = rows([years, _KINDS, AXLE, classes, axes.regions], has_tires, tires=tires, model_tires=model)
        yield "demand", table.assign(tire_group=name)

        casings = {column: values[shown, 0] for column, values in _casings(flows).items()}
        casings |= _driven_casings(casings, arrange(solved, "axle class region", "region"), moved)
        yield "casings", rows([years, axes.regions], exists.sum(axis=0) > 0, **casings).assign(tire_group=name)

        if costs := estimate.groups[index].costs:
            replaced, modelled = (arrange(by_position, "axle class region", "").T[1:] for by_position in (tires, model))
            amounts = spend(costs, replaced, modelled, (casings["disposed"] + casings["rejected"]).sum(axis=1))
            yield "spend", rows([years, pd.Index(ITEMS, name="item")], spend=amounts.T).assign(tire_group=name)


def driver_factors(demand: Demand) -> Array:
    """Return the factor by which a scenario's drivers move each [year, cell, 1]. Known months do not move."""
    undriven = demand.remainder * ratio(demand.adjustment.factors[..., None], demand.factors, 1)
    return ratio(demand.tires, undriven + demand.adjustment.fixed[..., None], 1)


def _driven_casings(casings: dict[str, Array], tires: Array, factors: Array) -> dict[str, Array]:
    """Return the flows of casings that balance once drivers move ``tires[year, kind, region]`` by those factors.

    Each retread fewer is one casing fewer sent, with its share of the rejected ones. Each tire fewer in all is one
    fewer taken off. The casings in the plant and waiting stay as they are.
    """
    added, change = tires * (factors - 1), factors[:, -1] - 1
    bought, rejected = casings["retreads_bought"] * change, casings["rejected"] * change
    sent = added[:, -1] - bought + rejected
    changes = {
        "sent": sent,
        "rejected": rejected,
        "retreads_bought": bought,
        "disposed": added[:, 1:].sum(axis=1) - sent,
    }
    return {name: np.where(by != 0, np.maximum(casings[name] + by, 0), casings[name]) for name, by in changes.items()}


def _fleet(baseline: VehicleBaseline, demand: Demand) -> pd.DataFrame:
    """Return one scenario's rows of the table fleet."""
    axes, population = baseline.estimate.axes, baseline.estimate.population
    record, sources = fleet_record(baseline.inputs.registrations, axes)
    registered, in_use = _vehicles(baseline, demand)
    counts = {
        "new_registrations": registered,
        "in_use": in_use,
        "source": sources,
        "observed_in_use": on_axes(baseline.inputs.registrations, "in_use", axes),
        "unadjusted_in_use": unadjusted(_vehicles(baseline, baseline.demand)[0], population.life),
    }
    index = [axes.years[axes.shown], axes.classes, axes.regions]
    return rows(index, record.exists, **{name: values[axes.shown, :, 0] for name, values in counts.items()})


def _vehicles(baseline: VehicleBaseline, demand: Demand) -> Array:
    """Return the vehicles registered and those in use, each as [year, class, 1, region].

    A vehicle with several sizes counts in each group by the share of its tires that are there.
    """
    axes, tires = baseline.estimate.axes, baseline.estimate.population.classes[TIRES].to_numpy(float).sum(axis=1)
    counts = np.zeros((2, len(axes.years), len(axes.classes), 1, len(axes.regions)))
    for group, flows in zip(demand.market.groups, demand.flows, strict=True):
        for column, index in enumerate(group.classes):
            part = group.tires[:, column].sum() / tires[index] if tires[index] else 1
            counts[0, :, index] += part * flows.registrations[:, column]
            counts[1, :, index] += part * flows.in_use[:, column]
    return counts


def _casings(flows: Flows) -> dict[str, Array]:
    """Return the columns of the table casings, each as [year, variant, region]."""
    on_road = arrange(flows.on_road, POSITION, POOL)
    left = arrange(flows.original, POSITION, POOL) - np.diff(on_road, axis=0, prepend=0)
    solved = {name: getattr(flows, name) for name in ("sent", "rejected", "waiting", "disposed", "in_plant")}
    with_vehicles = {"left_with_vehicles": np.maximum(left, 0), "came_with_vehicles": np.maximum(-left, 0)}
    return {**solved, **with_vehicles, "retreads_bought": flows.bought, "on_road": on_road}


def initial_vector(baseline: VehicleBaseline) -> pd.DataFrame:
    """Return the table initial_vector: each axle's share of the wheel positions, by tire group and year."""
    axes = baseline.estimate.axes
    positions = np.array([arrange(flows.on_road[axes.shown], POSITION, "axle") for flows in baseline.demand.flows])
    total, index = positions.sum(axis=2, keepdims=True), [axes.groups, axes.years[axes.shown], AXLE.rename("state")]
    return rows(index, total > 0, probability=ratio(positions, total, 0))
