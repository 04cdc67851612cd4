"""The table due: when each tire now on a wheel will come off."""

import numpy as np
import pandas as pd

from mrpmodel.tires.model import DISPOSED, RETREADING

from ..estimate.effects import chance_from_odds
from ..estimate.one_fleet.pace import YEAR
from ..estimate.one_fleet.state import GroupState

_MOST_YEARS = 50  # a parked vehicle's tires never wear out, but they need a date


def due(state: GroupState) -> pd.DataFrame:
    """Return one tire group's rows of the table due.

    A tire that will leave with its vehicle does not come off. ``expected_off`` is as if its vehicle stayed.
    """
    rows, tires, listed, model = state.wheels.rows, state.wheels.tires, state.listed, state.group.model
    vehicles = listed.vehicles.reindex(rows["vehicle_id"])
    years_left = vehicles["leaves"].where(vehicles["leaves"] > 0, np.inf).to_numpy(float)
    fading = -np.log1p(-vehicles["vehicle_class"].map(listed.classes["km_decline"]).to_numpy(float, na_value=0))
    fading, pace = np.maximum(fading * (model.unit == "km"), 1e-9), rows["pace"].to_numpy()

    def run(years: np.ndarray) -> np.ndarray:
        return pace * -np.expm1(-fading * np.minimum(years, _MOST_YEARS)) / fading

    def p_off(days: int) -> np.ndarray:
        worn_out, hurt, _ = tires.until(run(np.minimum(years_left, days / 365.25)))
        return np.minimum(worn_out + hurt, 1)

    distance = tires.until(np.full(len(rows), np.inf))[2]
    years = np.minimum(-np.log(np.maximum(1 - distance * fading / pace, 1e-300)) / fading, _MOST_YEARS)
    kept = np.array([1 - model.stay(RETREADING, k).probability(DISPOSED) for k in range(model.max_retreads)] + [0])
    accepted = chance_from_odds(
        kept[np.minimum(rows["retreads"], model.max_retreads)], np.log(rows["accepted"].to_numpy())
    )
    return rows[["tire_id", "vehicle_id", "axle", "wheel", "tire_group", "retreads", "tread_mm"]].assign(
        region=vehicles["region"].to_numpy(),
        last_inspection=rows["last_inspection"].dt.date,
        p_off_30_days=p_off(30),
        p_off_90_days=p_off(90),
        expected_off=(listed.today + pd.to_timedelta(np.floor(years * YEAR.total_seconds() / 86_400), "D")).date,
        p_retread=tires.until(run(years_left))[0] * tires.sent * accepted,
        vehicle_leaves=vehicles["out_of_service"].dt.date.to_numpy(),
    )
