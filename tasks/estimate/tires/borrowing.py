"""A size starts from the tire of all sizes together, in place of the default tire."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mrpmodel.fitting.pooling import Belief
from mrpmodel.tires.model import DISPOSED, RETREADING, StayKey

from ...settings.tires import TireSettings
from .clock import Clock, Unit
from .defaults import default_belief
from .findings import ENOUGH_ENDINGS
from .values import Life, Odds, parameter_names

# How far sizes differ, as a share of the default tire's error: about 13% in life. An assumption, not a measurement.
BETWEEN_SIZES = 0.3
LEAST_CHANCE = 0.002  # of a destination that the other sizes never go to, since odds of 0 could not be moved by records
BORROWED = "borrowed from all sizes"


@dataclass(frozen=True)
class PooledTire:
    """The tire estimated from all sizes together, which serves as the prior of each size."""

    unit: Unit
    lives: Mapping[StayKey, Life]
    odds: Mapping[StayKey, Odds]
    errors: Belief  # of the parameters that are not stated
    max_retreads: int | None  # None where it is the default


def with_clock_of(pooled: PooledTire, stays: pd.DataFrame, stated: TireSettings) -> TireSettings:
    """Return the settings with the clock set to km if the pooled tire's is, unless the size's own data decide it."""
    is_stated = stated.clock or any(given.sojourn for state, given in stated.states.items() if state != RETREADING)
    ended = stays[(stays["state"] != RETREADING) & stays["next_state"].notna()].groupby("unit")["n"].sum()
    by_distance = pooled.unit == "km" and not is_stated and not (ended >= ENOUGH_ENDINGS).any()
    return stated.model_copy(update={"clock": "km"}) if by_distance else stated


def borrowed(
    pooled: PooledTire, lives: Mapping[StayKey, Life], odds: Mapping[StayKey, Odds], clock: Clock
) -> tuple[dict[StayKey, Life], dict[StayKey, Odds], Belief]:
    """Return default lives and odds with the pooled tire's non-default values put in, and the prior around them."""
    lives, odds, borrowed_names = dict(lives), dict(odds), set()
    for key in (key for key in lives if key in pooled.lives):
        life_name, *odds_names = parameter_names(key, list(odds[key].probabilities))
        if (life := pooled.lives[key]).source != "default":
            life = replace(life, source="pooled", notes=(BORROWED,), by_destination={}, unending=0)
            lives[key] = clock.convert(life, key[0], "years" if key[0] == RETREADING else pooled.unit)
            borrowed_names.add(life_name)
        if pooled.odds[key].source != "default":
            odds[key] = _restricted_odds(pooled.odds[key], odds[key])
            borrowed_names.update(odds_names)

    prior = default_belief(lives, odds, retreading=False)
    mask = np.array([name in borrowed_names for name in prior.names])
    covariance = prior.covariance * (BETWEEN_SIZES**2 * np.outer(mask, mask) + np.outer(~mask, ~mask))
    rows = [row for row, name in enumerate(prior.names) if name in borrowed_names and name in pooled.errors.names]
    covariance[np.ix_(rows, rows)] += pooled.errors.about([prior.names[row] for row in rows]).covariance
    return lives, odds, replace(prior, covariance=covariance)


def _restricted_odds(pooled: Odds, default: Odds) -> Odds:
    """Return the pooled probabilities over the default's destinations alone.

    Casings for an axle that this size lacks go to its other axles.
    """
    onward = {to: pooled.probabilities.get(to, 0.0) for to in default.probabilities if to != DISPOSED}
    accepted = (1 - pooled.probabilities.get(DISPOSED, 0.0)) / (sum(onward.values()) or math.inf)
    chances = {to: chance * accepted for to, chance in onward.items()}
    chances = {to: max(p, LEAST_CHANCE) for to, p in (chances | {DISPOSED: 1 - sum(chances.values())}).items()}
    return Odds({to: chance / sum(chances.values()) for to, chance in chances.items()}, "pooled")
