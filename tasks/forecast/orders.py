"""The table orders: what one fleet must buy and send, month by month."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mrpmodel.demand.market import by_month
from mrpmodel.forecast.forecast import Demand

from ..estimate.cells import named
from .flow_tables import driver_factors
from .forecast import VehicleBaseline
from .frames import rows
from .labelled import Forecast
from .scope_tables import MONTHS_AHEAD
from .spend import adjustment, spend


def orders(baseline: VehicleBaseline, demand: Demand, forecast: Forecast) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield each tire group's orders with the table's name, from the first month that the records do not cover.

    Tires that come on new vehicles are not ordered, and are left out. A market's groups have no orders.
    """
    estimate, axes = baseline.estimate, baseline.axes
    first = max(forecast.first_open, pd.Period(f"{axes.first_year}-01"), *axes.months[estimate.start.recorded[-1:]] + 1)
    first = min(first, axes.months[-MONTHS_AHEAD])
    months, model = forecast.during(first, first + (MONTHS_AHEAD - 1)), np.concatenate(by_month(demand.flows))
    driven = driver_factors(demand)[..., 0].repeat(12, axis=0)
    for group, flows in zip(estimate.groups, demand.flows, strict=True):
        if flows.casings_by_month is None:
            continue
        names = {"tire_group": group.name, "channel": "replacement"}
        cells = [named(axes.cells, names | {"product": product}) for product in ("new", "retread")]
        tires, modelled = (
            np.array([values[months][:, marks] for marks in cells]) for values in (forecast.tires, model)
        )
        sent, disposed, rejected, _ = np.concatenate(flows.casings_by_month)[months, :, 0].swapaxes(0, 1)
        moved = np.array([driven[months][:, marks] for marks in cells])  # casings follow a driver of retreads
        sent = sent * moved[1] * adjustment(tires, modelled * moved)
        amounts = {"new": tires[0], "retread": tires[1], "casings_sent": sent}
        amounts["spend"] = spend(group.costs, tires, modelled, disposed + rejected).sum(axis=0)
        index = [pd.Index(axes.months[months].start_time.date, name="month"), axes.regions]
        yield "orders", rows(index, baseline.has_vehicles[cells[0]], **amounts).assign(tire_group=group.name)
