"""The tires of one group that are on a wheel, each with what is known of the rest of its life."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import integrate

from mrpmodel.distributions import Array
from mrpmodel.tires.model import AXLES, RETREADING, StayKey, road_state
from mrpmodel.tires.remaining import Mounted, SurvivalTables
from mrpmodel.tires.tread import Depths, TreadWear, WearRates, fit_tread

from ...ingest.follow_up.history import FollowUp
from ..effects import TireEffects, chance_from_odds, paces_of
from ..tires import TireEstimate
from .pace import YEAR
from .untouched import untouched_tires
from .vehicles import Listed

_ERROR_VARIANCE = {"lognormal": 1.0, "weibull": np.pi**2 / 6}  # of a regression's error at a sigma of 1


@dataclass(frozen=True)
class OnWheels:
    rows: pd.DataFrame  # those of ``FollowUp.mounted``, with pace, tread_mm now, and accepted as for ``Casings``
    tires: Mounted  # in the same order
    tread: TreadWear | None


def on_wheels(
    follow_up: FollowUp, listed: Listed, estimate: TireEstimate, effects: TireEffects | None, positions: pd.DataFrame
) -> OnWheels:
    """Return a group's mounted tires, each with its wear so far and the distribution of its life.

    The regression in ``effects``, if there is one, adjusts every life that is not stated. ``positions`` is as in
    ``untouched_tires``, whose tires are added.
    """
    model, rows = estimate.model, follow_up.mounted[follow_up.mounted["tire_group"] == estimate.group]
    if len(untouched := untouched_tires(follow_up, listed, model, rows, positions)):
        rows = pd.concat([rows, untouched], ignore_index=True)
    rows = rows.assign(first_axle=rows["first_axle"].fillna(rows["axle"])).reset_index(drop=True)
    pace = paces_of(rows["vehicle_id"], listed.vehicles, model.unit, "km")
    worn = wear_of(rows, listed, model.unit)
    if model.unit == "km":
        since = ((rows["km_date"] - listed.today) / YEAR).fillna(0).to_numpy(float)
        worn += pace * listed.paces.running_years(rows["vehicle_id"], since) * rows["km"].notna().to_numpy()

    law, pairs = (
        pd.MultiIndex.from_frame(rows[["first_axle", "retreads"]]).factorize() if len(rows) else (np.zeros(0, int), [])
    )
    keys: list[StayKey] = [model.entry(road_state(axle, retreads), retreads) for axle, retreads in pairs]
    laws = [model.stays[key].sojourn for key in keys]
    sent = np.array([model.stays[key].probability(RETREADING) for key in keys])[law]
    scale, accidents, accepted = np.ones(len(rows)), np.zeros(len(rows)), np.ones(len(rows))
    if effects and len(rows):
        fit, tires = effects.fit, rows.assign(axle=rows["first_axle"])
        fitted = np.array([estimate.lives[key].source != "stated" for key in keys])[law]
        free = np.array([estimate.odds[key].source != "stated" for key in keys])[law]
        effect_variance = np.mean([sd**2 for _, sd in fit.groups.values()] or [0]) / _ERROR_VARIANCE[fit.family]
        undamaged = effects.intact(np.array([stay.mean() for stay in laws]))[law]
        sent = chance_from_odds(sent / np.where(fitted, undamaged, 1), free * effects.odds(effects.sent, tires))
        accepted = np.exp(effects.odds(effects.accepted, tires) * (estimate.odds[RETREADING, 0].source != "stated"))
        scale, accidents = np.where(fitted, np.exp(effects.log_life(tires)), 1), fitted * fit.early_rate
        law = np.where(fitted, len(laws), law)
        laws.append(replace(fit, sigma=float(np.sqrt(fit.sigma**2 + effect_variance))).distribution(0))

    tread = _tread(follow_up, listed, estimate, effects, rows)
    rates = tread.rates if tread else WearRates(*np.full((3, len(rows)), np.nan))
    used, law = np.unique(law, return_inverse=True)
    tables, unknown = SurvivalTables.of([laws[index] for index in used]), ~rows["wear_known"].to_numpy(bool)
    worn = worn + rows["share_worn"].fillna(0).to_numpy() * tables.median[law] * scale
    if (ageless := unknown & rows["share_worn"].isna().to_numpy()).any():
        tables, law = _with_equilibrium_laws(tables), law + len(used) * ageless
    tires = Mounted(
        tables,
        tread.power if tread else 1.0,
        law,
        scale,
        worn,
        accidents,
        sent,
        rates,
        tread.pulls if tread else np.ones((len(rows), 1)),
    )
    depths = tread.depth(worn, worn + tires.until(np.full(len(rows), np.inf))[2]) if tread else np.nan
    return OnWheels(rows.assign(pace=pace, accepted=accepted, tread_mm=depths), tires, tread)


def _with_equilibrium_laws(tables: SurvivalTables) -> SurvivalTables:
    """Append each law's equilibrium law, which is that of the remaining life of a tire of unknown age."""
    tails = integrate.cumulative_trapezoid(tables.left[:, ::-1], initial=0)[:, ::-1]
    return SurvivalTables(
        np.tile(tables.median, 2), np.tile(tables.longest, 2), np.vstack([tables.left, tails / tails[:, :1]])
    )


def wear_of(rows: pd.DataFrame, listed: Listed, unit: str) -> Array:
    """Return how far each tire has run, in the unit of the tire model, from the columns ``km`` and ``days``."""
    by_days = rows["days"].to_numpy(float) / 365.25 * paces_of(rows["vehicle_id"], listed.vehicles, unit)
    return np.where(rows["km"].notna() & (unit == "km"), rows["km"], by_days)


def _tread(
    follow_up: FollowUp, listed: Listed, estimate: TireEstimate, effects: TireEffects | None, mounted: pd.DataFrame
) -> TreadWear | None:
    """Fit tread wear to all the group's depth readings, and return it for the ``mounted`` tires. None if no data."""
    depths = follow_up.depths[(follow_up.depths["tire_group"] == estimate.group) & follow_up.depths["axle"].notna()]
    wear = wear_of(depths, listed, estimate.model.unit)
    depths = depths[["tread_life", "axle", "retreads", "event", "tread_mm"]].assign(wear=wear).dropna(subset="wear")
    if depths.empty or mounted.empty:
        return None
    others = depths[~depths["tread_life"].isin(mounted["tread_life"])].drop_duplicates("tread_life")
    tires = pd.concat([mounted.assign(axle=mounted["first_axle"]), others])[["tread_life", "axle", "retreads"]]
    lives = depths[depths["event"].isin(["retread", "scrap"])].groupby("tread_life")["wear"].max()
    if effects:
        ended = effects.lives[effects.lives["next_state"].notna()].set_index("tread_life")
        lives = lives.combine_first(ended["exit"]).drop(ended.index[ended["worn"] < 0.5])
    axles = pd.Index(AXLES).get_indexer(pd.Index(tires["axle"]))
    readings = Depths(
        pd.Index(tires["tread_life"]).get_indexer(pd.Index(depths["tread_life"])),
        depths["wear"].to_numpy(float),
        depths["tread_mm"].to_numpy(float),
        pd.Index(AXLES).get_indexer(pd.Index(depths["axle"])) % len(AXLES),
    )
    life = tires["tread_life"].map(lives[lives > 0]).to_numpy(float)
    fit, first = fit_tread(readings, 2 * axles + (tires["retreads"] > 0).to_numpy(), axles, life), slice(len(mounted))
    rates = WearRates(*(column[first] for column in fit.rates))
    return replace(
        fit,
        pull_mm=fit.pull_mm[first],
        first_mm=fit.first_mm[first],
        pulls=fit.pulls[first],
        gained_mm=fit.gained_mm[first],
        last=fit.last[:, first],
        rates=rates,
    )
