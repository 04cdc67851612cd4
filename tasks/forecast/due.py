"""The table due: when each tire now on a wheel will come off."""

import numpy as np
import pandas as pd

from mrpmodel.tires.model import DISPOSED, RETREADING

from ..estimate.effects import chance_from_odds
from ..estimate.one_fleet.pace import YEAR
from ..estimate.one_fleet.running import Running
from ..estimate.one_fleet.state import GroupState


def due(state: GroupState, running: Running) -> pd.DataFrame:
    """Return one tire group's rows of the table due.

    A tire that will leave with its vehicle does not come off. ``expected_off`` is as if its vehicle stayed.
    """
    rows, tires, listed, model = state.wheels.rows, running.tires, state.listed, state.group.model
    vehicles = listed.vehicles.reindex(rows["vehicle_id"])
    years_left = vehicles["leaves"].where(vehicles["leaves"] > 0, np.inf).to_numpy(float)
    pace = rows["pace"].to_numpy()

    def run(years: np.ndarray) -> np.ndarray:
        return pace * running.within(years)

    def p_off(days: int) -> np.ndarray:
        worn_out, hurt, _ = tires.until(run(np.minimum(years_left, days / 365.25)))
        return np.minimum(worn_out + hurt, 1)

    distance = tires.until(np.full(len(rows), np.inf))[2]
    years = running.until(distance / pace)
    kept = np.array([1 - model.stay(RETREADING, k).probability(DISPOSED) for k in range(model.max_retreads)] + [0])
    accepted = chance_from_odds(
        kept[np.minimum(rows["retreads"], model.max_retreads)], np.log(rows["accepted"].to_numpy())
    )
    table = rows[["tire_id", "vehicle_id", "axle", "wheel", "tire_group", "retreads", "tread_mm"]].assign(
        region=vehicles["region"].to_numpy(),
        last_inspection=rows["last_inspection"].dt.date,
        p_off_30_days=p_off(30),
        p_off_90_days=p_off(90),
        expected_off=(listed.today + pd.to_timedelta(np.floor(years * YEAR.total_seconds() / 86_400), "D")).date,
        p_retread=tires.until(run(years_left))[0] * tires.sent * accepted,
        vehicle_leaves=vehicles["out_of_service"].dt.date.to_numpy(),
    )
    return table[table["tire_id"].notna()]
