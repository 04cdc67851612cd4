"""How often to retread a casing."""

import math

import numpy as np
import pandas as pd

from mrpmodel.tires.casing import Casing
from mrpmodel.tires.model import AXLES
from mrpmodel.tires.policy import Policy, Prices

from ..estimate.groups import TireGroup
from ..settings.costs import Costs
from .life import TOLERANCE

HORIZON_TOLERANCE = 1e-4  # of the solver, relative to the cost over the whole horizon


def policy(group: TireGroup, casing: Casing, costs: Costs, max_age: float | None, horizon: int) -> pd.DataFrame:
    """Tabulate the cost of a year on the road under each limit on retreads, in the long run and over the horizon."""
    choice = Policy(casing, group.axle_shares, Prices(**costs.model_dump()), max_age or math.inf)
    annual_km = [(group.annual_km or {}).get(axle, math.nan) for axle in AXLES]
    frames = []
    long_run, short_run = choice.long_run(TOLERANCE), choice.over(horizon, HORIZON_TOLERANCE)
    for years, cost in ((math.nan, long_run), (float(horizon), short_run)):
        limits, km = np.arange(len(cost.mean)), cost.axle_shares @ annual_km
        cheapest = cost.mean <= cost.mean.min() + TOLERANCE * np.abs(cost.mean).max()
        columns = {
            "tire_group": group.name,
            "max_retreads": limits,
            "horizon_years": years,
            "cost_per_tire_year": cost.mean,
            "sd_per_tire_year": cost.sd,
            "cost_per_km": cost.mean / np.where(km > 0, km, np.nan),
            "best": limits == cheapest.argmax(),
        }
        frames.append(pd.DataFrame(columns))
    return pd.concat(frames)
