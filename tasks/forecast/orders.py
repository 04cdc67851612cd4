"""The table orders: what one fleet must buy and send, month by month."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from mrpmodel.arrays import ratio
from mrpmodel.demand.market import KINDS, by_month
from mrpmodel.forecast.forecast import Forecast

from .forecast import Baseline
from .frames import rows

_MONTHS = 24


def orders(baseline: Baseline, scenarios: Mapping[str, Forecast]) -> pd.DataFrame:
    """From the first month that is not over. Tires that come on new vehicles are not ordered, and are left out."""
    estimate, axes = baseline.estimate, baseline.estimate.axes
    first = min(max(baseline.after_sales, 12 * axes.ahead.start), 12 * len(axes.years) - _MONTHS)
    months, pools = slice(first, first + _MONTHS), (len(axes.groups), len(axes.regions))
    days = pd.date_range(f"{axes.years[first // 12]}-{first % 12 + 1:02}-01", periods=_MONTHS, freq="MS")
    prices = [(c.new, c.retread, c.disposal) if (c := group.costs) else (np.nan,) * 3 for group in estimate.groups]
    new_price, retread_price, disposal_price = np.array(prices).T[..., None]
    frames = []
    for name, demand in scenarios.items():
        (_, new, retread), (_, *modelled) = (
            tires.reshape(-1, len(KINDS), *pools)[months].swapaxes(0, 1)
            for tires in (demand.months, by_month(demand.flows))
        )
        casings = np.stack([flows.casings_by_month for flows in demand.flows], axis=3)[..., 0, :]  # pyright: ignore[reportCallIssue, reportArgumentType]
        scale = ratio(new + retread, np.sum(modelled, axis=0), 1)  # casings follow any adjustment toward sales
        sent, disposed, rejected = casings.reshape(-1, 3, *pools)[months].swapaxes(0, 1) * scale
        spend = new * new_price + retread * retread_price + (disposed + rejected) * disposal_price
        index = [pd.Index(days.date, name="month"), axes.groups, axes.regions]
        has_vehicles = baseline.has_vehicles.reshape(len(KINDS), *pools)[0]
        frames.append(
            rows(index, has_vehicles, new=new, retread=retread, casings_sent=sent, spend=spend).assign(scenario=name)
        )
    return pd.concat(frames, ignore_index=True)
