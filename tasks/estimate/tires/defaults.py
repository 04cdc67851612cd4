"""The default tire, which is Example 3.2 of Jiang and Endow, and how far a real tire may be from it.

The standard deviations are assumptions, not measurements. They allow for markets where tires last from about 1 to 4
years, and where 10% to 70% of them are retreaded. Most of each error is shared between states, so follow-up that
shows long-lived drive tires also lengthens the estimate for steer tires.
"""

import math
from collections.abc import Hashable, Mapping, Sequence

from mrpmodel.distributions import mean_of
from mrpmodel.families import standard_sojourn
from mrpmodel.fitting.pooling import Belief
from mrpmodel.tires.model import DISPOSED, RETREAD_STATES, RETREADING, StayKey

from .clock import Clock
from .values import Life, Odds, axle_of

NEW_SENT, RETREAD_SENT = 0.15, 0.1  # the shares of new tires and of retreads that are sent for retreading
REJECTED = 0.1  # the share of casings that the plant rejects
PLANT_OUTPUT = {"retread_steer": 0.15, "retread_drive": 0.65, "retread_trailer": 0.1}  # where the rest go

_NEW = Life(standard_sojourn("normal", 2.0, 0.5), "normal", "default")
_RETREAD = Life(standard_sojourn("normal", 1.5, 0.5), "normal", "default")
_PLANT = Life(standard_sojourn("normal", 0.5, 0.3), "normal", "default")


def default_life(state: str, clock: Clock) -> Life:
    life = _PLANT if state == RETREADING else _RETREAD if state in RETREAD_STATES else _NEW
    return clock.convert(life, state, "years")


def default_odds(state: str, outputs: Sequence[str]) -> Odds:
    """Return a state's default probability of each destination, disposal last. Retreads go only to ``outputs``."""
    if state == RETREADING:
        accepted = (1 - REJECTED) / sum(PLANT_OUTPUT[to] for to in outputs)
        return Odds({to: accepted * PLANT_OUTPUT[to] for to in outputs} | {DISPOSED: REJECTED}, "default")
    sent = RETREAD_SENT if state in RETREAD_STATES else NEW_SENT
    return Odds({RETREADING: sent, DISPOSED: 1 - sent}, "default")


def default_belief(lives: Mapping[StayKey, Life], odds: Mapping[StayKey, Odds], retreading: bool) -> Belief:
    """Return the prior of every parameter: centred on the default, with errors that related states share.

    The default's low retread rate suits a market in which many users never retread. Where the follow-up shows
    ``retreading``, the prior is centred on even odds instead, which lean to neither side.
    """
    parameters, to_even = {}, math.log((1 - NEW_SENT) / NEW_SENT) * retreading
    for key, life in lives.items():
        parameters[key] = math.log(mean_of(life.sojourn)), _life_error(key)
        *onward, (_, disposed) = odds[key].probabilities.items()
        for to, p in onward:
            parameters[key, to] = math.log(p / disposed) + to_even * (to == RETREADING), _odds_error(key, to)
    return Belief.of(parameters)


def _life_error(key: StayKey) -> dict[Hashable, float]:
    """Return the prior error of a state's log mean life, as an sd by independent cause. States share causes."""
    state, retreads = key
    if state == RETREADING:
        return {"plant time": 1.2, key: 0.15}
    error: dict[Hashable, float] = {"life": 0.35, ("life", axle_of(state)): 0.25}
    return error | {"life of retreads": 0.15, state: 0.1, key: 0.06} if retreads else error


def _odds_error(key: StayKey, to: str) -> dict[Hashable, float]:
    """Return the prior error of the log odds of ``to`` against disposal, as an sd by independent cause."""
    state, retreads = key
    if state == RETREADING:
        return {"rejections": 0.5, ("output", to): 0.8, ("rejections", key): 0.25, (key, to): 0.2}
    error: dict[Hashable, float] = {"rate": 1.2, ("rate", axle_of(state)): 0.5}
    return error | {"later rates": 0.5, ("rate", retreads): 0.4, (key, to): 0.3} if retreads else error
