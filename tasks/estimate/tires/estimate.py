"""One group's tire model: what is stated, over what the follow-up shows, over the defaults."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from mrpmodel.families import sojourn
from mrpmodel.tires.model import AXLES, DISPOSED, RETREAD_STATES, RETREADING, Doubt, StayKey, TireModel

from ...settings.tires import TireSettings
from .clock import choose_clock
from .defaults import default_life, default_odds
from .doubts import doubts
from .findings import ENOUGH, parameters
from .follow_up import learn
from .notes import coverage_warnings, fit_warnings
from .samples import Sample, samples_by_state
from .values import Life, Odds, Source, axle_of, join


@dataclass(frozen=True)
class TireEstimate:
    group: str
    model: TireModel
    doubts: tuple[Doubt, ...]
    warnings: tuple[str, ...]
    lives: Mapping[StayKey, Life]
    odds: Mapping[StayKey, Odds]
    limit_source: Source
    samples: Mapping[StayKey, Sample]
    in_use: tuple[StayKey, ...]  # the states that a tire of this fleet can get to


def estimate_tires(
    group: str,
    stays: pd.DataFrame,
    stated: TireSettings,
    axle_shares: Mapping[str, float],
    annual_km: Mapping[str, float] | None,
    follow_up: object = None,
) -> TireEstimate:
    """``stays`` is the group's part of ``read_stays``. The two mappings are by axle."""
    clock = choose_clock(group, stays, stated, annual_km)
    samples = samples_by_state(stays, clock)
    most_seen = _most_seen(samples)
    limit = most_seen or 1 if stated.max_retreads is None else stated.max_retreads
    limit_source = "stated" if stated.max_retreads is not None else "estimated" if most_seen else "default"

    keys = [(axle, 0) for axle in AXLES]
    for retreads in range(max(limit, most_seen, *(state.visits for state in stated.states.values()))):
        keys += [(RETREADING, retreads), *((state, retreads + 1) for state in RETREAD_STATES)]
    outputs = _plant_outputs(samples, axle_shares)
    default_lives = {key: default_life(key[0], clock) for key in keys}
    learned = learn(samples, default_lives, {key: default_odds(key[0], outputs) for key in keys}, limit)

    lives, odds, unstated = dict(learned.lives), dict(learned.odds), []
    for key in keys:
        state, given = key[0], stated.states[key[0]]
        if law := given.sojourn:
            lives[key] = clock.convert(
                Life(sojourn(law.family, law.mean, law.sd), law.family, "stated"), state, law.unit
            )
        elif state != RETREADING:
            unstated.append(key)
        if given.next is not None:
            onward = {to: p for to, p in given.next_at(key[1] - (state in RETREAD_STATES)).items() if to != DISPOSED}
            odds[key] = Odds(onward | {DISPOSED: max(0.0, 1 - sum(onward.values()))}, "stated")
        else:
            unstated += parameters(key, list(odds[key].probabilities))[1:]

    model = TireModel({key: join(lives[key], odds[key]) for key in keys}, limit, clock.unit)
    in_use = _reached(model, axle_shares)
    fitted = [key for key in in_use if key in samples and lives[key].source != "stated"]
    warnings = (*clock.warnings, *fit_warnings(group, fitted, samples, learned.findings))
    warnings += tuple(coverage_warnings(group, samples, axle_shares, limit if limit_source == "estimated" else None))
    wear = {axle: share * clock.factor(axle, "years") for axle, share in axle_shares.items()}
    errors = doubts(model, learned.belief.about(unstated), wear)
    return TireEstimate(group, model, errors, warnings, lives, odds, limit_source, samples, in_use)


def _most_seen(samples: Mapping[StayKey, Sample]) -> int:
    """A casing that was sent to the plant counts with the retread that it was sent for."""
    return max((k + (state == RETREADING or RETREADING in own.ended) for (state, k), own in samples.items()), default=0)


def _plant_outputs(samples: Mapping[StayKey, Sample], axle_shares: Mapping[str, float]) -> list[str]:
    """Where retreads were seen to go, and until enough were seen, every axle that the fleet has."""
    sent = [sample.ended for (state, _), sample in samples.items() if state == RETREADING]
    counts = {to: sum(ended.get(to, 0) for ended in sent) for to in RETREAD_STATES}
    few = not any(counts.values()) or sum(sum(ended.values()) for ended in sent) < ENOUGH
    return [to for to in RETREAD_STATES if counts[to] or (few and axle_shares[axle_of(to)] > 0)]


def _reached(model: TireModel, axle_shares: Mapping[str, float]) -> tuple[StayKey, ...]:
    """In the order of a tire's life, which is that of ``model.stays``."""
    found = {(axle, 0) for axle in AXLES if axle_shares[axle] > 0}
    for state, retreads in model.stays:
        if (state, retreads) in found:
            branches = model.stay(state, retreads).branches
            found |= {(branch.to, retreads + (state == RETREADING)) for branch in branches if branch.probability > 0}
    return tuple(key for key in model.stays if key in found)
