"""The tables of one scenario's flows of vehicles, tires and casings."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mrpmodel.arrays import arrange, ratio
from mrpmodel.demand.layouts import POOL, POSITION
from mrpmodel.demand.market import by_kind
from mrpmodel.demand.solver import Flows
from mrpmodel.distributions import Array
from mrpmodel.fleet.cohorts import unadjusted
from mrpmodel.forecast.forecast import Forecast

from ..estimate.fleet_record import on_axes
from ..ingest.classes import TIRES
from .forecast import Baseline
from .frames import AXLE, KIND, rows

_ITEMS = pd.Index(["new", "retread", "disposal"], name="item")


def flow_tables(baseline: Baseline, demand: Forecast) -> Iterator[tuple[str, pd.DataFrame]]:
    """The table fleet, and each tire group's rows of demand, casings and spend, with the table's name."""
    estimate, axes = baseline.estimate, baseline.estimate.axes
    shown, years = axes.shown, axes.years[axes.shown]
    yield "fleet", _fleet(baseline, demand)
    adjusted = ratio(demand.tires, demand.model_tires, 1)
    for place, (name, group, flows) in enumerate(zip(axes.groups, demand.market.groups, demand.flows, strict=True)):
        classes, exists = axes.classes[list(group.classes)], estimate.outlook.record.exists[group.classes]
        factors = adjusted[shown, demand.market.cell_groups == place].reshape(len(years), len(KIND), -1)
        model = arrange(by_kind(flows)[shown], POSITION, "axle class region")
        tires = model * arrange(factors, "region", "axle class region")
        has_tires = (group.tires > 0)[..., None] & exists
        table = rows([years, KIND, AXLE, classes, axes.regions], has_tires, tires=tires, model_tires=model)
        yield "demand", table.assign(tire_group=name)

        casings = {column: values[shown, 0] for column, values in _casings(flows).items()}
        yield "casings", rows([years, axes.regions], exists.sum(axis=0) > 0, **casings).assign(tire_group=name)

        if costs := estimate.groups[place].costs:
            (_, new, retread), (_, *modelled) = (arrange(n, "axle class region", "").T for n in (tires, model))
            scale = ratio(new + retread, np.sum(modelled, axis=0), 1)  # disposals follow the adjustment toward sales
            disposed = scale * (casings["disposed"] + casings["rejected"]).sum(axis=1)
            spend = np.column_stack([new * costs.new, retread * costs.retread, disposed * costs.disposal])
            yield "spend", rows([years, _ITEMS], spend=spend).assign(tire_group=name)


def _fleet(baseline: Baseline, demand: Forecast) -> pd.DataFrame:
    """A vehicle with several sizes counts in each group by the share of its tires that are there."""
    inputs, estimate, axes, vehicles = (
        baseline.inputs,
        baseline.estimate,
        baseline.estimate.axes,
        demand.market.vehicles,
    )
    tires = inputs.vehicle_classes.set_index("vehicle_class").loc[axes.classes, TIRES].to_numpy(float).sum(axis=1)
    registered, in_use = np.zeros_like(vehicles.registrations), np.zeros_like(vehicles.registrations)
    for group, flows in zip(demand.market.groups, demand.flows, strict=True):
        for column, place in enumerate(group.classes):
            part = group.tires[:, column].sum() / tires[place] if tires[place] else 1
            registered[:, place] += part * flows.registrations[:, column]
            in_use[:, place] += part * flows.in_use[:, column]
    counts = {
        "new_registrations": registered,
        "in_use": in_use,
        "source": estimate.registration_sources,
        "observed_in_use": on_axes(inputs.registrations, "in_use", axes),
        "unadjusted_in_use": unadjusted(vehicles.registrations, vehicles.life),
    }
    index, exists = [axes.years[axes.shown], axes.classes, axes.regions], estimate.outlook.record.exists
    return rows(index, exists, **{name: values[axes.shown, :, 0] for name, values in counts.items()})


def _casings(flows: Flows) -> dict[str, Array]:
    on_road = arrange(flows.on_road, POSITION, POOL)
    left = arrange(flows.original, POSITION, POOL) - np.diff(on_road, axis=0, prepend=0)
    solved = {name: getattr(flows, name) for name in ("sent", "rejected", "waiting", "disposed", "in_plant")}
    with_vehicles = {"left_with_vehicles": np.maximum(left, 0), "came_with_vehicles": np.maximum(-left, 0)}
    return {**solved, **with_vehicles, "on_road": on_road}


def initial_vector(baseline: Baseline) -> pd.DataFrame:
    axes = baseline.estimate.axes
    positions = np.array([arrange(flows.on_road[axes.shown], POSITION, "axle") for flows in baseline.demand.flows])
    total, index = positions.sum(axis=2, keepdims=True), [axes.groups, axes.years[axes.shown], AXLE.rename("state")]
    return rows(index, total > 0, probability=ratio(positions, total, 0))
