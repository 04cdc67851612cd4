"""Selecting one level of aggregation from the table ranges. `tirecast sql` imports this, so it avoids scipy."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

SLICE = ["region", "tire_group", "item", "customer", "product", "channel"]


def at_level(ranges: pd.DataFrame, level: Sequence[str]) -> pd.DataFrame:
    """Return the rows of ranges that are split by exactly these columns."""
    return ranges[(ranges.reindex(columns=SLICE).notna() == np.isin(SLICE, level)).all(axis=1)]


def by_year(ranges: pd.DataFrame, level: Sequence[str], last_year: int) -> pd.DataFrame:
    """Return the whole years of ranges at one level, with ``year``, and with the company's ``share`` of the market.

    The share is null where the market has no such row.
    """
    rows = at_level(ranges[ranges["months"] == 12], level)
    rows = rows.assign(year=pd.to_datetime(rows["period"]).dt.year.astype(int))
    rows, keys = rows[rows["year"] <= last_year], ["scenario", "year", *level]
    is_own, tires = rows["scope"] == "own", rows["tires"].to_numpy(float)
    market = rows[keys].merge(rows[~is_own], how="left")["tires"].to_numpy(float)
    share = np.where(is_own, tires / np.maximum(market, np.where(tires > 0, tires, 1)), np.nan)
    return rows[["scope", *keys, "tires", "p05", "p10", "p90", "p95"]].assign(share=share).reset_index(drop=True)
