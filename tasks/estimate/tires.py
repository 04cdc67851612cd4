"""The tire model of a group, from what is stated, what the follow-up shows and the defaults."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from mrpmodel.families import sojourn
from mrpmodel.tires.model import AXLES, DISPOSED, RETREAD_STATES, RETREADING, Doubt, StayKey, TireModel

from ..settings.files import FollowUpSettings
from ..settings.tires import TireSettings
from .tire_defaults import default_life, default_odds
from .tire_doubts import doubts, reached
from .tire_values import Life, Odds, axle_of, join


@dataclass(frozen=True)
class TireEstimate:
    group: str
    model: TireModel
    doubts: tuple[Doubt, ...]
    warnings: tuple[str, ...]
    lives: Mapping[StayKey, Life]
    odds: Mapping[StayKey, Odds]
    in_use: list[StayKey]


def estimate_tires(
    group: str,
    stays: pd.DataFrame,
    stated: TireSettings,
    axle_shares: Mapping[str, float],
    annual_km: Mapping[str, float] | None,
    follow_up: FollowUpSettings,
) -> TireEstimate:
    limit = 1 if stated.max_retreads is None else stated.max_retreads
    keys = [(axle, 0) for axle in AXLES]
    for retreads in range(max(limit, *(state.visits for state in stated.states.values()))):
        keys += [(RETREADING, retreads), *((state, retreads + 1) for state in RETREAD_STATES)]
    lives, odds = {}, {}
    for key in keys:
        given = stated.states[key[0]]
        lives[key], odds[key] = default_life(key[0]), default_odds(key[0], axle_shares)
        if law := given.sojourn:
            lives[key] = Life(sojourn(law.family, law.mean, law.sd), law.family, "stated")
            if law.unit == "km" and annual_km:
                lives[key] = lives[key].scaled(1 / annual_km[axle_of(key[0])])
        if given.next is not None:
            onward = {to: p for to, p in given.next_at(key[1] - (key[0] in RETREAD_STATES)).items() if to != DISPOSED}
            odds[key] = Odds(onward | {DISPOSED: max(0.0, 1 - sum(onward.values()))}, "stated")
    model = TireModel({key: join(lives[key], odds[key]) for key in keys}, limit)
    in_use = reached(model, axle_shares)
    return TireEstimate(group, model, doubts(model, lives, odds, in_use), (), lives, odds, in_use)
