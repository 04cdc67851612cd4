"""Why demand differs from that of an earlier year."""

import numpy as np

from ..arrays import arrange, ratio
from ..demand.layouts import POOL, POSITION
from ..distributions import Array
from .forecast import Demand

CAUSES = ("new_vehicles", "fleet_size", "tires_due", "retread_share", "growth_discount", "drivers", "sales_level")


def bridge(forecast: Demand, base: int) -> Array:
    """Split the change in tires since the period ``base`` into the ``CAUSES``, as [period, cause, cell].

    Replacement demand is a product: wheel positions * tires changed per position * the product's share of those * the
    three parts of the adjustment. Each in turn moves from its value in the base year, and the step is its cause.
    """
    adjustment, model, tires = forecast.adjustment, forecast.model_tires[..., 0], forecast.tires[..., 0]
    cells = forecast.market.cells
    on_road = np.hstack([arrange(f.on_road, POSITION, POOL)[:, 0] for f in forecast.flows])
    positions = ((on_road + np.vstack([0 * on_road[:1], on_road[:-1]])) / 2)[:, cells.pool]  # in mid-year
    changed = np.array([np.bincount(cells.pool, year * ~cells.is_original) for year in model], float)[:, cells.pool]
    is_original = cells.is_original

    adjusted = np.where(model[base] > 0, ratio(tires[base], model[base], 1), forecast.factors[base, :, 0])
    modelled = model * adjusted
    discounted = modelled * np.exp(adjustment.discount - adjustment.discount[base])
    whole = is_original | (positions[base] == 0)  # a size with no vehicles yet has nothing but their number to change
    stages = [
        np.broadcast_to(tires[base], tires.shape),
        np.where(is_original, modelled, tires[base]),
        np.where(whole, modelled, tires[base] * ratio(positions, positions[base], 1)),
        np.where(whole, modelled, tires[base] * ratio(changed, changed[base], 1)),
        modelled,
        discounted,
        discounted * np.exp(adjustment.driven - adjustment.driven[base]),
        tires,
    ]
    return np.diff(stages, axis=0).swapaxes(0, 1)
