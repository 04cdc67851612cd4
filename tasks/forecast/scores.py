"""The one scorer of forecasts against actuals, for backtests and for the track record."""

from collections.abc import Sequence

import pandas as pd


def score(rows: pd.DataFrame, by: Sequence[str], level: Sequence[str] = ()) -> pd.DataFrame:
    """Score the column ``forecast`` against ``actual``, for each value of the columns ``by``.

    With ``level``, the rows that agree in those columns too are first added up, so a year's months can be scored as
    quarters. The result has these columns, each NaN where it has nothing to go on:

        n         the forecasts compared
        wape      the sum of the absolute errors, over the sum of the actuals
        bias      the sum of the errors, over the sum of the actuals. Positive is too high.
        mape      the mean of each absolute error over its actual, among the actuals above 0
        mpe       the same with the errors' signs
        coverage  the share of actuals between p05 and p95. Sums have no range, so it is NaN with ``level``.
    """
    if level:
        rows = rows.groupby([*by, *level])[["forecast", "actual"]].sum().reset_index()
    actual, low, high = (rows.reindex(columns=[name])[name] for name in ("actual", "p05", "p95"))
    error, keys = rows["forecast"] - actual, [rows[name] for name in by]
    relative, inside = error / actual.where(actual > 0), actual.between(low, high).astype(float).where(low.notna())
    sums = pd.DataFrame({"n": 1, "wape": error.abs(), "bias": error, "actual": actual}).groupby(keys).sum()
    means = pd.DataFrame({"mape": relative.abs(), "mpe": relative, "coverage": inside}).groupby(keys).mean()
    weighted = sums[["wape", "bias"]].div(sums["actual"].where(sums["actual"] > 0), axis=0)
    return pd.concat([sums[["n"]], weighted, means], axis=1)


def with_horizon(rows: pd.DataFrame) -> pd.DataFrame:
    """Add to rows of backtest_periods the months, quarters and calendar years from their origin to their end."""
    origin, period = (pd.to_datetime(rows[name]).dt for name in ("origin", "period"))
    years = period.year - origin.year
    months = 12 * years + period.month - origin.month + rows["months"] - 1
    return rows.assign(months_ahead=months, quarters_ahead=(months + 2) // 3, horizon_years=years)


def by_quarter(rows: pd.DataFrame) -> pd.Series:
    """Return each method's WAPE over each product's quarters, from monthly rows of backtest_periods."""
    return score(with_horizon(rows), ["method"], ["origin", "product", "quarters_ahead"])["wape"]


def from_year_ends(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of backtest_periods that forecast whole years from the end of a year, with their horizon."""
    return with_horizon(rows[(rows["months"] == 12) & (pd.to_datetime(rows["origin"]).dt.month == 12)])
