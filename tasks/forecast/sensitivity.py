"""How much each main parameter moves demand."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from mrpmodel.distributions import Array
from mrpmodel.market.demand import Flows
from mrpmodel.market.scenarios import Change
from mrpmodel.market.vehicles import ratio

from ..estimate.axes import Axes
from .flow_tables import totals
from .frames import rows

_CHANGES = pd.MultiIndex.from_product(
    [["registrations", "tire_life", "retread_rate", "vehicle_life", "activity"], [0.9, 1.1]],
    names=["parameter", "factor"],
)


def sensitivity(solve: Callable[[list[Change]], list[Flows]], axes: Axes, model: Array, factors: Array) -> pd.DataFrame:
    """Each row is what a scenario with that one factor would give. ``model`` is the baseline's totals."""
    changes = [Change(axes.place(axes.first_year), **{name: factor}) for name, factor in _CHANGES]
    baseline, tires = (_by_product((own * factors)[axes.ahead]) for own in (model, totals(solve(changes))))
    products = pd.Index(["new", "retread"], name="product")
    return rows([_CHANGES, axes.years[axes.ahead], products], tires=tires, change=ratio(tires, baseline, np.nan) - 1)


def _by_product(demand: Array) -> Array:
    """[variant, year, product]"""
    original, new, retread = demand.sum(axis=(2, 4)).transpose(1, 2, 0)
    return np.stack([original + new, retread], axis=-1)
