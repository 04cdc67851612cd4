"""The totals of demand, with intervals."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from mrpmodel.demand.market import summed
from mrpmodel.distributions import Array
from mrpmodel.parallel import ParallelMap
from mrpmodel.sales.uncertainty import Uncertainty, log_spread, percentile

from ..estimate.axes import Axes
from ..estimate.sales_series import KEYS, cells
from .frames import KIND, rows

_TOTALS = {
    "demand_totals": ["product", "channel"],
    "demand_by_product": ["product"],
    "demand_by_region": ["region", "product", "channel"],
    "demand_by_tire_group": ["tire_group", "product", "channel"],
}
_PIECES = 8  # a cluster gets few, large pieces of work


def log_errors(uncertainty: Uncertainty, draws: int, seed: int, spread: ParallelMap = map) -> Array:
    """[side, year, sum]: how far the logarithm of each sum may be below its forecast, and above. NaN without draws."""
    if not draws:
        return np.full((2, len(uncertainty.unforeseen), len(uncertainty.sums)), np.nan)
    batches = uncertainty.batches(draws)
    size = max(4, -(-len(batches) // _PIECES))
    pieces = [batches[start : start + size] for start in range(0, len(batches), size)]
    squares = np.concatenate(list(spread(partial(uncertainty.squared_errors, seed), pieces)))
    return log_spread(squares.sum(axis=0), draws)


def wanted_sums(axes: Axes) -> tuple[pd.DataFrame, Array]:
    """The table and the names of each sum, and the cells that it covers."""
    every = rows([axes.regions, axes.groups, KIND])
    names = pd.concat(
        [every[keys].drop_duplicates().assign(table=name) for name, keys in _TOTALS.items()], ignore_index=True
    )
    return names, np.array([cells(axes, *row) for row in names[KEYS].itertuples(index=False)])


def total_tables(
    axes: Axes, names: pd.DataFrame, sums: Array, demand: Mapping[str, Array], log_sd: Array
) -> dict[str, pd.DataFrame]:
    """``demand`` is by scenario. Each scenario's interval is the baseline's, in proportion."""
    years = axes.years[axes.shown]
    tires = np.array([summed(own[axes.shown], sums)[..., 0] for own in demand.values()])
    log_sd = np.pad(log_sd, ((0, 0), (axes.first_year - axes.first_shown, 0), (0, 0)), constant_values=np.nan)
    bounds = {f"p{percent:02}": percentile(tires, log_sd, percent) for percent in (5, 10, 90, 95)}
    scenarios, index = pd.Index(list(demand), name="scenario"), pd.MultiIndex.from_frame(names)
    table = rows([scenarios, years, index], tires=tires, **bounds)
    return {
        name: table.loc[table["table"] == name, ["scenario", "year", *keys, "tires", *bounds]].reset_index(drop=True)
        for name, keys in _TOTALS.items()
    }
