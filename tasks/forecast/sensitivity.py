"""How much each main parameter moves demand."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from mrpmodel.distributions import Array
from mrpmodel.market.market import Group
from mrpmodel.market.outlook import Vehicles
from mrpmodel.market.scenarios import Change, solve_change
from mrpmodel.market.vehicles import ratio

from ..estimate.market import Market
from ..results import Spread
from .flow_tables import totals
from .frames import rows

_CHANGES = pd.MultiIndex.from_product(
    [["registrations", "tire_life", "retread_rate", "vehicle_life", "activity"], [0.9, 1.1]],
    names=["parameter", "factor"],
)


def sensitivity(market: Market, factors: Array, spread: Spread) -> pd.DataFrame:
    """Each row is what a scenario with that one factor would give."""
    axes = market.axes
    changes = [Change(), *(Change(axes.place(axes.first_year), **{name: factor}) for name, factor in _CHANGES)]
    by_product = partial(_by_product, market.calibrated, market.outlook.vehicles(), factors)
    baseline, *changed = (tires[axes.ahead] for tires in spread(by_product, changes))
    tires, products = np.array(changed), pd.Index(["new", "retread"], name="product")
    return rows([_CHANGES, axes.years[axes.ahead], products], tires=tires, change=ratio(tires, baseline, np.nan) - 1)


def _by_product(groups: Sequence[Group], vehicles: Vehicles, factors: Array, change: Change) -> Array:
    flows = [solve_change(group, vehicles, change) for group in groups]
    original, new, retread = (totals(flows) * factors).sum(axis=(2, 3, 4)).T
    return np.column_stack([original + new, retread])
