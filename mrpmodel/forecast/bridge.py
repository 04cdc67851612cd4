"""Why demand differs from that of an earlier year."""

import numpy as np

from ..arrays import arrange, ratio
from ..demand.layouts import POOL, POSITION
from ..demand.market import KINDS
from ..distributions import Array
from .forecast import Forecast

CAUSES = ("new_vehicles", "fleet_size", "tires_due", "retread_share", "growth_discount", "drivers", "sales_level")


def bridge(forecast: Forecast, base: int) -> Array:
    """[period, cause, cell]: the change in tires since the period ``base``, which the ``CAUSES`` add up to.

    Replacement demand is a product: wheel positions * tires changed per position * the product's share of those * the
    three parts of the adjustment. Each in turn moves from its value in the base year, and the step is its cause.
    """
    adjustment, model, tires = forecast.adjustment, forecast.model_tires[..., 0], forecast.tires[..., 0]
    by_kind = model.reshape(len(model), len(KINDS), -1)
    on_road = np.hstack([arrange(flows.on_road, POSITION, POOL)[:, 0] for flows in forecast.flows])
    positions = np.tile((on_road + np.vstack([0 * on_road[:1], on_road[:-1]])) / 2, len(KINDS))  # in mid-year
    changed = np.tile(by_kind[:, 1:].sum(axis=1), len(KINDS))
    is_original = forecast.market.cell_kinds == 0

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
