"""The tires that a fleet's records lack because nothing has happened to them since the records began."""

import numpy as np
import pandas as pd

from mrpmodel.demand.wear import quantiles
from mrpmodel.distributions import Array
from mrpmodel.tires.model import AXLES, TireModel

from ...ingest.follow_up.history import FollowUp
from ..effects import paces_of
from .pace import YEAR
from .vehicles import Listed

# These are assumptions.
_LEAST_CHANCE = 0.03  # that a tire has lasted since then. A position with less is taken to be missing from the records.
_FEWEST, _MOST = 0.3, 2  # positions without a tire, for each that would be untouched by the tires' lives


def untouched_tires(
    follow_up: FollowUp, listed: Listed, model: TireModel, mounted: pd.DataFrame, positions: pd.DataFrame
) -> pd.DataFrame:
    """Return rows like ``mounted``, with no tire_id, for positions whose tire has been on since the records began.

    ``positions`` has the wheels of the vehicles in use, as [id, axle]. There are no rows unless about as many
    positions lack a tire as would have had no change. Fewer do after inspections, and more if the records are partial.
    """
    if mounted.empty or follow_up.whole_from is None:
        return mounted[:0]
    rows = positions.reset_index().melt("vehicle_id", AXLES, "axle", "wheels").set_index(["vehicle_id", "axle"])
    rows["lacking"] = np.floor(rows["wheels"].sub(mounted.value_counts(["vehicle_id", "axle"]), fill_value=0)).clip(0)
    rows, start = rows.reset_index(), pd.Timestamp(follow_up.whole_from)
    joined = rows["vehicle_id"].map(listed.vehicles["in_service"])
    rows = rows.assign(fitted=joined.where(joined >= start, start), wear_known=joined >= start)
    run = ((listed.today - rows["fitted"]) / YEAR).to_numpy() * paces_of(
        rows["vehicle_id"], listed.vehicles, model.unit
    )
    chance = _chances_of_lasting(model, rows["axle"], run, rows["wear_known"].to_numpy())
    for part in (rows["vehicle_id"].isin(mounted["vehicle_id"]).to_numpy(), np.ones(len(rows), bool)):
        expected = rows["wheels"][part] @ chance[part]
        if not _FEWEST * expected < rows["lacking"][part].sum() < _MOST * expected:
            return mounted[:0]
    rows = rows.loc[rows.index.repeat(rows["lacking"].to_numpy(int) * (chance > _LEAST_CHANCE))].reset_index(drop=True)
    retreads = np.zeros(len(rows), int)
    for axle, counts in mounted.groupby("axle")["retreads"]:
        is_older = (rows["axle"] == axle) & ~rows["wear_known"]
        retreads[is_older] = np.resize(counts, is_older.sum())
    days, lives = (listed.today - rows["fitted"]).dt.days, -1 - np.arange(len(rows))
    return rows.drop(columns=["wheels", "lacking"]).assign(retreads=retreads, days=days, tread_life=lives)


def _chances_of_lasting(model: TireModel, axles: pd.Series, run: Array, from_new: np.ndarray) -> Array:
    """Return the chance that a tire has lasted each ``run``, ``from_new`` or from an unknown point in its life."""
    lives = np.array([quantiles(model.stay(axle, 0).sojourn, 100) for axle in AXLES])
    lives = lives[pd.Index(AXLES).get_indexer(pd.Index(axles))]
    left = np.maximum(lives - run[:, None], 0)
    return np.where(from_new, np.mean(left > 0, axis=1), left.sum(axis=1) / lives.sum(axis=1))
