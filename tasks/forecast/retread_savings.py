"""The table retread_savings: what one fleet saves by fitting retreads in place of new tires."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mrpmodel.tires.model import road_state

from ..estimate.groups import TireGroup
from ..estimate.tires.findings import ENOUGH_ENDINGS


def retread_savings(
    groups: Sequence[TireGroup], sojourns: pd.DataFrame, demand: pd.DataFrame, orders: pd.DataFrame
) -> pd.DataFrame:
    """Return the saving on the retreads of the first 12 months of orders, by tire group and axle.

    A retread does the work of retread_life / new_life new tires on its axle, and so saves
    (new_price + disposal) * retread_life / new_life - retread_price. The tables are the baseline's.
    """
    months = sorted(orders["month"].unique())[:12]
    ordered = orders[orders["month"].isin(months)].groupby("tire_group")["retread"].sum()
    fitted = demand[(demand["product"] == "retread") & demand["year"].between(months[0].year, months[-1].year)]
    rows = []
    for group in groups:
        by_axle = fitted[fitted["tire_group"] == group.name].groupby("axle")["tires"].sum()
        lives, costs = sojourns[sojourns["tire_group"] == group.name], group.costs
        new, retread, disposal = (costs.new, costs.retread, costs.disposal) if costs else (0, 0, 0)
        new, retread = new or np.nan, retread or np.nan  # a price of 0 is one that was never recorded
        for axle, tires in by_axle[by_axle > 0].items():
            count = ordered[group.name] * tires / by_axle.sum()
            new_life, life = (_known_life(lives[lives["state"] == road_state(str(axle), k)]) for k in (0, 1))
            rows.append(
                {"tire_group": group.name, "axle": axle, "retread": count, "unit": group.model.unit}
                | {"new_price": new, "retread_price": retread, "new_life": new_life, "retread_life": life}
                | {"saving": count * ((new + disposal) * life / new_life - retread)}
            )
    return pd.DataFrame(rows)


def _known_life(rows: pd.DataFrame) -> float:
    """Return the mean of rows of sojourns, weighted by the treads seen, or NaN if none is stated or measured."""
    rows = rows[rows["source"].isin(["stated", "estimated"]) | (rows["n_ended"] >= ENOUGH_ENDINGS)]
    seen = np.maximum(rows["n_ended"] + rows["n_censored"], 1)
    return float(np.average(rows["mean"], weights=seen)) if len(rows) else np.nan
