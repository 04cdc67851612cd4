"""Estimate from tread depths how far each tread had run before its first record."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mrpmodel.distributions import Array
from mrpmodel.tires.tread import USUAL_GAUGE_MM, USUAL_PULL_MM

KIND = ["axle", "is_retread", "tire_group"]
# Prior sds of the log of a wear rate: between like tires, and between the levels of a cause such as make or vehicle.
TIRE_SD, LEVEL_SD = 0.15, 0.25
REGROOVED_MM = 1.5  # a depth that rises by more was cut deeper, which adds about 3 mm
FEWEST_ALIKE = 5  # tires from which a depth when new is taken
LEAST_LOSS_MM = 10  # of tread, summed over all tires, from which a rate is taken
_SWEEPS, _GAUGE_WEIGHT = 15, 5  # rounds of backfitting, and the readings that the usual gauge noise counts as


def wear_before(depths: pd.DataFrame, lives: pd.DataFrame, unit: str, factors: Sequence[str]) -> pd.Series:
    """Return each tread life's wear in ``unit`` before its first record: the depth lost by then, over its wear rate.

    ``depths`` is as in ``FollowUp``. ``lives`` is indexed by tread_life, with the columns of KIND, vehicle_id,
    part_worn and the ``factors``. A life with no depth is left out, as all are if no rate can be measured.
    """
    rows = depths.dropna(subset=unit)
    life, mm = rows["tread_life"], rows["tread_mm"]
    # A regroove, which may be entered as a repair, begins a new line with the same slope.
    line = ((life != life.shift()) | (mm.diff() > REGROOVED_MM) | (rows["event"] == "repair")).cumsum()
    points = rows[[unit, "tread_mm"]].astype(float).set_axis(["x", "y"], axis=1)
    centres = points.groupby(line).transform("mean")
    x, y = (points - centres).to_numpy().T
    sums = pd.DataFrame({"xx": x * x, "xy": x * y, "yy": y * y}, rows.index).groupby(life).sum()
    leverage, moment, squares = sums.to_numpy().T
    sloped = leverage > 0
    if -moment.sum() <= 0 or -(y[line.diff(-1) != 0]).sum() * 2 < LEAST_LOSS_MM:
        return pd.Series(dtype=float)
    slope = -moment / np.where(sloped, leverage, 1)
    freedom = len(rows) - line.nunique() - sloped.sum() + _GAUGE_WEIGHT
    noise = ((squares + slope * moment).sum() + _GAUGE_WEIGHT * USUAL_GAUGE_MM**2) / freedom
    lives = lives.loc[sums.index]
    causes = [KIND, ["axle"], ["is_retread"], ["vehicle_id"], *([factor] for factor in factors)]
    causes += [[factor, "is_retread"] for factor in factors]  # a casing's make says less about its retread
    levels = [lives.groupby(cause, dropna=False).ngroup().to_numpy() for cause in causes]
    rate = _shrunk_rates(slope, leverage / noise, levels)
    first = centres.groupby(life).first()
    at_first = first["y"] + rate * first["x"]
    return ((new_depths(at_first, lives, factors) - at_first) / rate).clip(lower=0)


def share_worn(depths: pd.DataFrame, lives: pd.DataFrame, factors: Sequence[str]) -> pd.Series:
    """Return the share of its usable tread that each tread life had lost at its first depth."""
    first = depths.groupby("tread_life")["tread_mm"].first()
    new = new_depths(first, lives.loc[first.index], factors)
    return ((new - first) / (new - USUAL_PULL_MM).clip(lower=1)).clip(0, 1)


def new_depths(first_mm: pd.Series, lives: pd.DataFrame, factors: Sequence[str]) -> pd.Series:
    """Return each life's depth when new: the median ``first_mm`` of the most alike tires that were seen from new.

    With too few of those, it is the depth that 5% of the tires on its kind of axle exceed.
    """
    new, whole = first_mm.groupby(lives["axle"]).transform("quantile", 0.95), first_mm.mask(lives["part_worn"])
    columns = [*KIND, *factors]
    for count in range(1, len(columns) + 1):
        alike = whole.groupby([lives[column] for column in columns[:count]], dropna=False)
        new = new.mask(alike.transform("count") >= FEWEST_ALIKE, alike.transform("median"))
    return new


def _shrunk_rates(slope: Array, precision: Array, levels: Sequence[np.ndarray]) -> Array:
    """Return each tire's measured ``slope``, shrunk toward that of like tires.

    The rate of like tires is a product of random effects, one for each array of ``levels``, found by backfitting.
    """
    usual = np.full(len(slope), np.average(slope, weights=precision))
    effects = [np.zeros(codes.max() + 1) for codes in levels]

    def weights() -> Array:
        return precision * usual**2 / (1 + precision * (TIRE_SD * usual) ** 2)

    for _ in range(_SWEEPS):
        usual *= np.clip(np.average(slope / usual, weights=weights()), 0.5, 2)
        for codes, effect in zip(levels, effects, strict=True):
            weight = weights()
            score = np.bincount(codes, weight * (slope / usual - 1)) - effect / LEVEL_SD**2
            step = np.clip(score / (np.bincount(codes, weight) + LEVEL_SD**-2), -0.5, 0.5)
            effect += step
            usual *= np.exp(step[codes])
    return usual * np.clip(1 + TIRE_SD**2 * weights() * (slope / usual - 1), 0.5, 2)
