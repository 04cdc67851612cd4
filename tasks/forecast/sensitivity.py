"""How much each main parameter moves demand."""

import numpy as np
import pandas as pd

from mrpmodel.arrays import ratio
from mrpmodel.demand.variants import Change
from mrpmodel.parallel import ParallelMap

from ..estimate.cells import Sums
from .forecast import VehicleBaseline
from .frames import rows

_PARAMETERS = ["registrations", "tire_life", "retread_rate", "vehicle_life", "activity"]
_CHANGES = pd.MultiIndex.from_product([_PARAMETERS, [0.9, 1.1]], names=["parameter", "factor"])


def sensitivity(baseline: VehicleBaseline, parallel_map: ParallelMap) -> pd.DataFrame:
    """Return the table sensitivity, by solving a scenario for each factor from the first forecast year on."""
    axes = baseline.estimate.axes
    changed = baseline.demand.changed(
        [Change(axes.ahead.start, **{name: factor}) for name, factor in _CHANGES], parallel_map
    )
    sums = Sums.by(axes.cells, ["product"])
    usual, tires = (sums.of(np.moveaxis(demand.tires[axes.ahead], -1, 0)) for demand in (baseline.demand, changed))
    return rows([_CHANGES, axes.years[axes.ahead], sums.labels], tires=tires, change=ratio(tires, usual, np.nan) - 1)
