"""Where a tire is at each age, and how long a casing lasts."""

import math
from itertools import product

import numpy as np
import pandas as pd

from mrpmodel.tires.casing import Casing
from mrpmodel.tires.model import AXLES, STATES

from ..estimate.groups import TireGroup

MIN_YEARS, MAX_YEARS = 5, 100  # the range of the last age in the occupancy table
TOLERANCE = 1e-5  # of the solver, for probabilities and relative costs


def occupancy(group: TireGroup, casing: Casing) -> pd.DataFrame:
    """Tabulate the chance of each state by age: twice a month, to six standard deviations past a casing's mean life."""
    life = casing.whole_life(group.axle_shares).time
    years = min(max(math.ceil(life.mean() + 6 * life.std()), MIN_YEARS), MAX_YEARS)
    ages = np.arange(24 * years + 1) / 24
    chances = casing.occupancy(group.axle_shares, ages, TOLERANCE)
    return pd.DataFrame(
        {
            "tire_group": group.name,
            "age_years": np.repeat(ages, len(STATES)),
            "state": np.tile(STATES, len(ages)),
            "probability": chances.T.ravel(),
        }
    )


def lifetime(group: TireGroup, casing: Casing) -> pd.DataFrame:
    """Tabulate, by first axle and number of retreads, the chance of getting that far, and the years and km by then."""
    rows = []
    for axle, retreads in product(AXLES, range(casing.model.max_retreads + 1)):
        life = casing.lifetime(axle, retreads)
        row = {"tire_group": group.name, "start_state": axle, "retreads": retreads, "probability": life.probability}
        row |= dict.fromkeys(["mean_years", "sd_years", "mean_km", "sd_km"], math.nan)
        if life.probability:
            row |= {"mean_years": life.time.mean(), "sd_years": life.time.std()}
        if life.probability and group.annual_km:
            distance = life.reward(casing.mileage(group.annual_km))
            row |= {"mean_km": distance.mean(), "sd_km": distance.std()}
        rows.append(row)
    return pd.DataFrame(rows)
