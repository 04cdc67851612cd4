"""How much each main parameter moves demand."""

import numpy as np
import pandas as pd

from mrpmodel.arrays import ratio
from mrpmodel.demand.variants import Change
from mrpmodel.parallel import ParallelMap

from .forecast import Baseline
from .frames import rows

_PARAMETERS = ["registrations", "tire_life", "retread_rate", "vehicle_life", "activity"]
_CHANGES = pd.MultiIndex.from_product([_PARAMETERS, [0.9, 1.1]], names=["parameter", "factor"])
_PRODUCTS = pd.Index(["new", "retread"], name="product")


def sensitivity(baseline: Baseline, spread: ParallelMap) -> pd.DataFrame:
    """Each row is a scenario with one factor, from the first forecast year on."""
    axes = baseline.estimate.axes
    changed = baseline.demand.changed([Change(axes.ahead.start, **{name: factor}) for name, factor in _CHANGES], spread)
    sums = np.array([axes.cells_named(product, None, None, None) for product in _PRODUCTS])
    usual, tires = (np.moveaxis(sums @ demand.tires[axes.ahead], -1, 0) for demand in (baseline.demand, changed))
    return rows([_CHANGES, axes.years[axes.ahead], _PRODUCTS], tires=tires, change=ratio(tires, usual, np.nan) - 1)
