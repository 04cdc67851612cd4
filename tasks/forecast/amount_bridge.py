"""The table amount_bridge: the change in revenue or spend since the last whole year, as volume, mix and price."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from mrpmodel.arrays import ratio

from ..estimate.cells import Sums
from .forecast import Baseline, Outcome
from .frames import rows
from .labelled import by_period

_CAUSES = pd.Index(["volume", "mix", "price"], name="cause")


def amount_bridge(baseline: Baseline, outcomes: Mapping[str, Outcome], scope: str) -> pd.DataFrame:
    """Return a scope's rows, or none if it has no prices.

    Volume is the change in a product's tires at its mean price in the base year. Mix is what the shift between its
    cells adds at their own prices of that year. Price is the rest. A cell that was not sold then counts as mix.
    """
    forecast, base_year = baseline.forecasts[scope], baseline.open_year(scope) - 1
    months = forecast.during(base_year, baseline.axes.last_year)
    if forecast.prices is None or not forecast.has_rows[forecast.during(base_year, base_year)].any():
        return pd.DataFrame()
    products, is_paid = Sums.by(forecast.cells, ["product"]), (forecast.prices[months] != 0).any(axis=0)
    each = [one.forecasts[scope] for one in outcomes.values()]
    tires = by_period(np.array([one.tires[months] * is_paid for one in each]), 12)
    amounts = by_period(
        np.array([np.where(one.tires == 0, np.nan_to_num(one.amounts), one.amounts)[months] for one in each]), 12
    )
    before, volumes = products.of(amounts[:, :1]), products.of(tires)
    at_mean = volumes * ratio(before, volumes[:, :1], 0)
    at_own = products.of(np.where(tires[:, :1] > 0, tires * ratio(amounts[:, :1], tires[:, :1], 0), amounts))
    at_mean = np.where(volumes[:, :1] > 0, at_mean, at_own)
    steps = np.stack([at_mean - before, at_own - at_mean, products.of(amounts) - at_own], axis=-1)[:, 1:]
    years = pd.RangeIndex(base_year + 1, baseline.axes.last_year + 1, name="year")
    index = [pd.Index(list(outcomes), name="scenario"), years, products.labels, _CAUSES]
    is_shown = ~np.isnan(steps).any(axis=-1, keepdims=True) & (np.abs(volumes).sum(axis=1)[:, None, :, None] > 0)
    return rows(index, is_shown, amount=steps).assign(scope=scope, base_year=base_year)
