"""The totals of demand, with intervals."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from mrpmodel.distributions import Array
from mrpmodel.forecast.forecast import Forecast
from mrpmodel.forecast.uncertainty import percentile
from mrpmodel.parallel import ParallelMap

from ..estimate.axes import CELL
from .forecast import Baseline
from .frames import rows

_TOTALS = {
    "demand_totals": ["product", "channel"],
    "demand_by_product": ["product"],
    "demand_by_region": ["region", "product", "channel"],
    "demand_by_tire_group": ["tire_group", "product", "channel"],
}


def total_tables(
    baseline: Baseline, scenarios: Mapping[str, Forecast], more_variance: Array, draws: int, spread: ParallelMap
) -> dict[str, pd.DataFrame]:
    """Each scenario's interval is the baseline's, in proportion."""
    axes, seed = baseline.estimate.axes, baseline.inputs.settings.forecast.seed
    cells = axes.cells.to_frame(index=False)
    names = pd.concat([cells[keys].drop_duplicates().sort_values(keys).assign(table=n) for n, keys in _TOTALS.items()])
    sums = np.array([axes.cells_named(*row) for row in names[CELL].itertuples(index=False)])

    variances = np.full((2, len(axes.periods), len(sums)), np.nan)
    variances[:, axes.ahead] = baseline.uncertainty(sums, more_variance).log_variances(draws, seed, spread)
    tires = np.array([demand.tires[axes.shown, :, 0] @ sums.T for demand in scenarios.values()])
    bounds = {f"p{percent:02}": percentile(tires, variances[:, axes.shown], percent) for percent in (5, 10, 90, 95)}
    index = [pd.Index(list(scenarios), name="scenario"), axes.years[axes.shown], pd.MultiIndex.from_frame(names)]
    table = rows(index, tires=tires, **bounds)
    return {
        name: table.loc[table["table"] == name, ["scenario", "year", *keys, "tires", *bounds]].reset_index(drop=True)
        for name, keys in _TOTALS.items()
    }
