"""The default tire: Example 3.2 of Jiang and Endow, with errors as wide as markets differ.

Tires last from about 1 to 4 years, and from 10% to 70% of them are retreaded.
"""

from collections.abc import Mapping

from mrpmodel.families import sojourn
from mrpmodel.tires.model import DISPOSED, RETREAD_STATES, RETREADING

from .tire_values import Life, Odds, axle_of

NEW_YEARS, RETREAD_YEARS = 2.0, 1.5
REJECTED = 0.1
PLANT_OUTPUT = {"retread_steer": 0.15, "retread_drive": 0.65, "retread_trailer": 0.1}

_NEW = sojourn("normal", NEW_YEARS, 0.5)
_RETREAD = sojourn("normal", RETREAD_YEARS, 0.5)
_PLANT = sojourn("normal", 0.5, 0.3)


def default_life(state: str) -> Life:
    """In years."""
    if state == RETREADING:
        return Life(_PLANT, "normal", "default", {"default plant time": 1.0})
    error = {"default life": 0.4, f"default life on {axle_of(state)}": 0.2}
    if state in RETREAD_STATES:
        return Life(_RETREAD, "normal", "default", error | {"default life of retreads": 0.15})
    return Life(_NEW, "normal", "default", error)


def default_odds(state: str, axle_shares: Mapping[str, float]) -> Odds:
    if state == RETREADING:
        output = {to: share for to, share in PLANT_OUTPUT.items() if axle_shares[axle_of(to)] > 0} or PLANT_OUTPUT
        accepted = {to: (1 - REJECTED) * share / sum(output.values()) for to, share in output.items()}
        error = {f"default share of {to}": {to: 0.8} for to in sorted(output, key=output.__getitem__)[:-1]}
        return Odds(accepted | {DISPOSED: REJECTED}, "default", error | {"default rejections": {DISPOSED: 0.5}})
    error = {"default retread rate": {RETREADING: 1.2}, f"default rate on {axle_of(state)}": {RETREADING: 0.4}}
    if state in RETREAD_STATES:
        return Odds({RETREADING: 0.1, DISPOSED: 0.9}, "default", error | {"default later rate": {RETREADING: 0.5}})
    return Odds({RETREADING: 0.15, DISPOSED: 0.85}, "default", error)
