"""How much each main parameter moves demand."""

import numpy as np
import pandas as pd

from mrpmodel.demand.scenarios import Change
from mrpmodel.distributions import Array
from mrpmodel.fleet.vehicles import ratio

from ..estimate.axes import Axes
from .frames import rows

_CHANGES = pd.MultiIndex.from_product(
    [["registrations", "tire_life", "retread_rate", "vehicle_life", "activity"], [0.9, 1.1]],
    names=["parameter", "factor"],
)


def nudges(axes: Axes) -> list[Change]:
    """A scenario for each parameter and factor."""
    return [Change(axes.place(axes.first_year), **{name: factor}) for name, factor in _CHANGES]


def sensitivity(axes: Axes, demand: Array, nudged: Array) -> pd.DataFrame:
    """The demand of the baseline and of the nudges, as [year, kind, group, variant, region]."""
    baseline, tires = (_by_product(own[axes.ahead]) for own in (demand, nudged))
    products = pd.Index(["new", "retread"], name="product")
    return rows([_CHANGES, axes.years[axes.ahead], products], tires=tires, change=ratio(tires, baseline, np.nan) - 1)


def _by_product(demand: Array) -> Array:
    """[variant, year, product]"""
    original, new, retread = demand.sum(axis=(2, 4)).transpose(1, 2, 0)
    return np.stack([original + new, retread], axis=-1)
