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
class Loan:
    """What is known of the tire of all sizes together."""

    unit: Unit
    lives: Mapping[StayKey, Life]
    odds: Mapping[StayKey, Odds]
    errors: Belief  # of the parameters that are not stated
    max_retreads: int | None  # None where it is the default


def with_clock_of(loan: Loan, stays: pd.DataFrame, stated: TireSettings) -> TireSettings:
    """A size wears by distance if the others do, unless its own settings or follow-up settle it."""
    is_stated = stated.clock or any(given.sojourn for state, given in stated.states.items() if state != RETREADING)
    ended = stays[(stays["state"] != RETREADING) & stays["next_state"].notna()].groupby("unit")["n"].sum()
    by_distance = loan.unit == "km" and not is_stated and not (ended >= ENOUGH_ENDINGS).any()
    return stated.model_copy(update={"clock": "km"}) if by_distance else stated


def borrowed(
    loan: Loan, lives: Mapping[StayKey, Life], odds: Mapping[StayKey, Odds], clock: Clock
) -> tuple[dict[StayKey, Life], dict[StayKey, Odds], Belief]:
    """The defaults, with the loan's values in place of each for which it has better, and the prior around those."""
    lives, odds, lent = dict(lives), dict(odds), set()
    for key in (key for key in lives if key in loan.lives):
        life_name, *odds_names = parameter_names(key, list(odds[key].probabilities))
        if (life := loan.lives[key]).source != "default":
            life = replace(life, source="pooled", notes=(BORROWED,), by_destination={}, unending=0)
            lives[key] = clock.convert(life, key[0], "years" if key[0] == RETREADING else loan.unit)
            lent.add(life_name)
        if loan.odds[key].source != "default":
            odds[key] = _over(loan.odds[key], odds[key])
            lent.update(odds_names)

    prior = default_belief(lives, odds, retreading=False)
    is_lent = np.array([name in lent for name in prior.names])
    covariance = prior.covariance * (BETWEEN_SIZES**2 * np.outer(is_lent, is_lent) + np.outer(~is_lent, ~is_lent))
    unsure = [place for place, name in enumerate(prior.names) if name in lent and name in loan.errors.names]
    covariance[np.ix_(unsure, unsure)] += loan.errors.about([prior.names[place] for place in unsure]).covariance
    return lives, odds, replace(prior, covariance=covariance)


def _over(lent: Odds, default: Odds) -> Odds:
    """The lent odds over the default's destinations. Casings for an axle that this size lacks go to its other axles."""
    onward = {to: lent.probabilities.get(to, 0.0) for to in default.probabilities if to != DISPOSED}
    accepted = (1 - lent.probabilities.get(DISPOSED, 0.0)) / (sum(onward.values()) or math.inf)
    chances = {to: chance * accepted for to, chance in onward.items()}
    chances = {to: max(p, LEAST_CHANCE) for to, p in (chances | {DISPOSED: 1 - sum(chances.values())}).items()}
    return Odds({to: chance / sum(chances.values()) for to, chance in chances.items()}, "pooled")
