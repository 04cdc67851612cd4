"""One fleet's orders against those of an earlier run, and against what was then fitted."""

import pandas as pd

_CELL = ["month", "region", "tire_group"]
_PRODUCTS = ["new", "retread"]


def planned_and_fitted(orders: pd.DataFrame, forecast: pd.DataFrame) -> pd.DataFrame:
    """Return the last month of earlier ``orders`` whose fits are in a later ``forecast``, by region and tire group.

    The columns new and retread are as planned, and new_fitted and retread_fitted as recorded.
    """
    fits = forecast.query("scope == 'fleet' and scenario == 'baseline' and channel == 'replacement' and is_actual")
    fits = fits.groupby([*_CELL, "product"])["tires"].sum().unstack().reindex(columns=_PRODUCTS).fillna(0)
    rows = _baseline(orders)[_PRODUCTS].join(fits.add_suffix("_fitted"), how="inner").reset_index()
    return rows[rows["month"] == rows["month"].max()]


def spend_in_common(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """Return the spend of two runs' orders, as before and after, by the months in which both have all of it."""
    spend = {"before": before, "after": after}
    return pd.DataFrame(
        {
            name: _baseline(rows)["spend"].astype(float).groupby("month").sum(skipna=False)
            for name, rows in spend.items()
        }
    ).dropna()


def _baseline(orders: pd.DataFrame) -> pd.DataFrame:
    return orders[orders["scenario"] == "baseline"].set_index(_CELL)
