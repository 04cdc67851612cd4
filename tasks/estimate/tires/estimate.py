"""Build one group's tire model. Each parameter is the stated value, else the follow-up's, else the default."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from mrpmodel.fitting.pooling import Belief
from mrpmodel.tires.model import AXLES, RETREAD_STATES, RETREADING, ErrorSource, StayKey, TireModel

from ...common.alerts import Alert
from ...settings.tires import MAX_RETREADS, TireSettings
from .alerts import FEWEST_AT_LIMIT, conflict_alerts, count_worn_out, coverage_alerts, fit_alerts
from .borrowing import PooledTire, borrowed
from .clock import choose_clock
from .defaults import default_life, default_odds
from .doubts import TireDoubts
from .error_sources import error_sources
from .findings import ENOUGH_ENDINGS
from .follow_up import estimate_from_follow_up
from .samples import Sample, samples_by_state
from .stated import stated_lives, stated_odds
from .values import Life, Odds, Parameter, Source, axle_of, join, parameter_names


@dataclass(frozen=True)
class TireEstimate:
    """A group's tire model before calibration to sales, with its errors and the source of each parameter."""

    group: str
    model: TireModel
    error_sources: tuple[ErrorSource, ...]
    alerts: tuple[Alert, ...]
    lives: Mapping[StayKey, Life]
    odds: Mapping[StayKey, Odds]
    limit_source: Source  # of max_retreads
    samples: Mapping[StayKey, Sample]
    in_use: tuple[StayKey, ...]  # the states that a tire of this fleet can get to
    errors: Belief  # of the parameters that are not stated
    doubts: TireDoubts

    @property
    def pooled(self) -> PooledTire:
        limit = None if self.limit_source == "default" else self.model.max_retreads
        return PooledTire(self.model.unit, self.lives, self.odds, self.errors, limit)


def estimate_tires(
    group: str,
    stays: pd.DataFrame,
    stated: TireSettings,
    axle_shares: Mapping[str, float],
    annual_km: Mapping[str, float] | None,
    pooled: PooledTire | None = None,
) -> TireEstimate:
    """Estimate a group's tire model from its settings, else its follow-up, else ``pooled`` or the default tire.

    ``stays`` holds the group's rows of ``Inputs.stays``. ``axle_shares`` and ``annual_km`` are keyed by axle.
    """
    clock = choose_clock(group, stays, stated, annual_km)
    samples = samples_by_state(stays, clock)
    most_seen = min(_most_seen(samples), MAX_RETREADS)
    limit = (most_seen or 1) if stated.max_retreads is None else stated.max_retreads
    limit_source = "stated" if stated.max_retreads is not None else "estimated" if most_seen else "default"
    shows_limit = most_seen and count_worn_out(samples, most_seen) >= FEWEST_AT_LIMIT
    if pooled and pooled.max_retreads is not None and limit_source != "stated" and not shows_limit:
        limit, limit_source = max(most_seen, pooled.max_retreads), "pooled"

    keys = [(axle, 0) for axle in AXLES]
    for retreads in range(max(limit, most_seen, *(state.visits for state in stated.states.values()))):
        keys += [(RETREADING, retreads), *((state, retreads + 1) for state in RETREAD_STATES)]
    outputs = _plant_outputs(samples, axle_shares)
    default_lives = {key: default_life(key[0], clock) for key in keys}
    default_destinations = {key: default_odds(key[0], outputs) for key in keys}
    prior = None
    if pooled:
        default_lives, default_destinations, prior = borrowed(pooled, default_lives, default_destinations, clock)
    learned = estimate_from_follow_up(samples, default_lives, default_destinations, limit, prior)

    lives = {**learned.lives, **stated_lives(stated, keys, clock)}
    odds = {**learned.odds, **stated_odds(stated, keys)}
    model = TireModel({key: join(lives[key], odds[key]) for key in keys}, limit, clock.unit)

    in_use = _reachable_states(model, axle_shares)
    errors = learned.belief.about(_uncertain_parameters(lives, odds))
    doubts = TireDoubts(group, model, axle_shares, errors)
    fitted = [key for key in in_use if key in samples and lives[key].source != "stated"]
    alerts = (
        *clock.alerts,
        *fit_alerts(doubts, fitted, samples, learned.findings),
        *conflict_alerts(doubts, lives, learned.findings),
        *coverage_alerts(doubts, stays, samples, limit if limit_source == "estimated" else None),
    )
    wear = {axle: share * clock.factor(axle, "years") for axle, share in axle_shares.items()}
    sources = error_sources(model, errors, wear)
    return TireEstimate(group, model, sources, alerts, lives, odds, limit_source, samples, in_use, errors, doubts)


def _uncertain_parameters(lives: Mapping[StayKey, Life], odds: Mapping[StayKey, Odds]) -> list[Parameter]:
    """Return the names of all parameters that are not stated, but for plant times, which hardly move demand."""
    names: list[Parameter] = [key for key, life in lives.items() if life.source != "stated" and key[0] != RETREADING]
    for key, onward in odds.items():
        names += parameter_names(key, list(onward.probabilities))[1:] if onward.source != "stated" else []
    return names


def _most_seen(samples: Mapping[StayKey, Sample]) -> int:
    """Return the most retreads seen on any casing. One that was sent to the plant counts as having had that one."""
    counts = (k + (state == RETREADING or RETREADING in sample.ended) for (state, k), sample in samples.items())
    return max(counts, default=0)


def _plant_outputs(samples: Mapping[StayKey, Sample], axle_shares: Mapping[str, float]) -> list[str]:
    """Return the retread states that the plant was seen to supply, and with few records those of every axle in use."""
    sent = [sample.ended for (state, _), sample in samples.items() if state == RETREADING]
    counts = {to: sum(ended.get(to, 0) for ended in sent) for to in RETREAD_STATES}
    few = not any(counts.values()) or sum(sum(ended.values()) for ended in sent) < ENOUGH_ENDINGS
    return [to for to in RETREAD_STATES if counts[to] or (few and axle_shares[axle_of(to)] > 0)]


def _reachable_states(model: TireModel, axle_shares: Mapping[str, float]) -> tuple[StayKey, ...]:
    """Return the states that a tire of this fleet can get to, in the order of a tire's life."""
    found = {(axle, 0) for axle in AXLES if axle_shares[axle] > 0}
    for state, retreads in model.stays:
        if (state, retreads) in found:
            branches = model.stay(state, retreads).branches
            found |= {(branch.to, retreads + (state == RETREADING)) for branch in branches if branch.probability > 0}
    return tuple(key for key in model.stays if key in found)
