"""Scale an incomplete year up to a whole one by the seasonal shares of earlier years."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mrpmodel.distributions import Array

from .series import SIZEABLE

SEASON_YEARS = 5  # the latest whole years, from which the season is learned
POOL_COUNT = 50  # a series with this many in those years has its own season and its table's in equal parts
ENOUGH_MONTHS = 3  # fewer months say little of the rest, so the year before is given some of the weight


def whole_years(parts: pd.DataFrame, keys: list[str], wanted: pd.DataFrame) -> Iterator[float]:
    """Yield an estimated full-year total for each series and year in ``wanted``, from its months and the season."""
    monthly = parts.loc[parts.index.repeat(parts["months"])]
    monthly = monthly.assign(
        month=monthly["month"] + monthly.groupby(level=0).cumcount(), value=monthly["value"] / monthly["months"]
    )
    table = monthly.pivot(index=[*keys, "year"], columns="month", values="value").reindex(columns=range(1, 13))
    whole = table.dropna().clip(lower=0)
    years = whole.index.get_level_values("year")
    pooled = {year: whole[(years < year) & (years >= year - SEASON_YEARS)] for year in wanted["year"].unique()}
    for *names, year in wanted[[*keys, "year"]].itertuples(index=False, name=None):
        given, earlier = table.loc[(*names, year), :].to_numpy(), pooled[year]
        own = earlier[earlier.index.droplevel("year").isin([tuple(names)])].to_numpy()
        season = _shares(own.sum(axis=0), _shares(earlier.sum().to_numpy(), np.full(12, 1 / 12)))
        known = ~np.isnan(given)
        share, total = season[known].sum(), given[known].sum()
        before = own[-1].sum() if len(own) else total / share
        weight = min(1, known.sum() / ENOUGH_MONTHS, max(total, share * before) / SIZEABLE)
        yield round(total + (1 - share) * (weight * total / share + (1 - weight) * before), 9)


def _shares(counts: Array, prior: Array) -> Array:
    return (counts + POOL_COUNT * prior) / (counts.sum() + POOL_COUNT)
