"""Rounds the parts of a table to whole numbers that add up to their rounded total."""

import numpy as np
import pandas as pd


def whole_parts(values: pd.Series) -> pd.Series:
    """Round by the largest remainder method: down, and then up where most is lost. NaN stays NaN."""
    down = values // 1
    missing = round(values.sum()) - down.sum()
    return down + ((values - down).rank(method="first", ascending=False) <= missing)


def whole_months(values: pd.DataFrame) -> pd.DataFrame:
    """Round each row's running total, so that a third of a tire a month is one tire in three months.

    The rows' totals are the ``whole_parts`` of the table's total. NaN stays NaN.
    """
    running, totals = values.fillna(0).to_numpy(float).cumsum(axis=1), values.sum(axis=1)
    gap = (whole_parts(totals) - totals).to_numpy(float)[:, None]
    offset = np.clip(0.5, gap + 1e-6, gap + 1 - 1e-6)  # the nearest to plain rounding that ends on the row's total
    steps = np.diff(np.floor(running + np.clip(offset, 0, 1 - 1e-7)), axis=1, prepend=0)
    return pd.DataFrame(steps, values.index, values.columns).where(values.notna())
