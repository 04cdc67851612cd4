"""The totals of the market's demand and of the company's sales, with intervals."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from mrpmodel.arrays import ratio
from mrpmodel.distributions import Array
from mrpmodel.forecast.forecast import Forecast
from mrpmodel.forecast.uncertainty import percentile
from mrpmodel.parallel import ParallelMap

from ..estimate.axes import CELL, Axes
from .backtest import Backtest
from .forecast import Baseline
from .frames import rows

Totals = Mapping[str, list[str]]
_TOTALS: Totals = {
    "demand_totals": ["product", "channel"],
    "demand_by_product": ["product"],
    "demand_by_region": ["region", "product", "channel"],
    "demand_by_tire_group": ["tire_group", "product", "channel"],
}
_OWN_TOTALS: Totals = {
    "own_demand": ["region", "tire_group", "product", "channel"],
    "own_totals": ["product", "channel"],
    "own_by_product": ["product"],
}


def total_tables(
    baseline: Baseline,
    scenarios: Mapping[str, Forecast],
    own_months: Mapping[str, Array],
    backtest: Backtest,
    draws: int,
    spread: ParallelMap,
) -> dict[str, pd.DataFrame]:
    """Each scenario's interval is the baseline's, in proportion."""
    axes, seed, is_sold = baseline.estimate.axes, baseline.inputs.settings.forecast.seed, baseline.is_sold
    names, sums = _sums(axes, _TOTALS, np.ones(len(axes.cells), dtype=bool))
    own_names, own_sums = _sums(axes, _OWN_TOTALS, np.asarray(is_sold.any(axis=0)))

    uncertainty = baseline.uncertainty(sums, backtest.excess_variance, own_sums, backtest.own_excess_variance)
    variances = np.full((2, len(axes.periods), len(sums) + len(own_sums)), np.nan)
    variances[:, axes.ahead] = uncertainty.log_variances(draws, seed, spread)
    variances, own_variances = np.split(variances[:, axes.shown], [len(sums)], axis=2)
    market = np.array([demand.tires[axes.shown, :, 0] for demand in scenarios.values()])
    index = [pd.Index(list(scenarios), name="scenario"), axes.years[axes.shown]]
    tables = _tables(_TOTALS, [*index, names], True, market @ sums.T, variances)
    if len(own_sums):
        tires = np.array([own_months[name][axes.shown].sum(axis=1) for name in scenarios]) @ own_sums.T
        share = np.clip(ratio(tires, market @ own_sums.T, 1), 0, 1) * (tires > 0)
        sold = is_sold[axes.shown] @ own_sums.T > 0
        tables |= _tables(_OWN_TOTALS, [*index, own_names], sold, tires, own_variances, share=share)
    return tables


def _sums(axes: Axes, totals: Totals, present: np.ndarray) -> tuple[pd.MultiIndex, Array]:
    """The table and the names of each total that has one of the cells ``present``, and its cells as [sum, cell]."""
    cells = axes.cells[present].to_frame(index=False)
    names = pd.concat([cells[keys].drop_duplicates().sort_values(keys).assign(table=n) for n, keys in totals.items()])
    sums = [axes.cells_named(*row) for row in names[CELL].itertuples(index=False)]
    return pd.MultiIndex.from_frame(names), np.reshape(sums, (-1, len(present)))


def _tables(
    totals: Totals, index: list[pd.Index], where: np.ndarray | bool, tires: Array, variances: Array, **more: Array
) -> dict[str, pd.DataFrame]:
    values = {"tires": tires, **more}
    values |= {f"p{percent:02}": percentile(tires, variances, percent) for percent in (5, 10, 90, 95)}
    table = rows(index, where, **values)
    return {
        name: table.loc[table["table"] == name, ["scenario", "year", *keys, *values]].reset_index(drop=True)
        for name, keys in totals.items()
    }
