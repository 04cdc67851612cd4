"""Every state's parameters from the follow-up: its own stays first, then related states, then the defaults."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from mrpmodel.families import sojourn
from mrpmodel.fitting import StayFit
from mrpmodel.fitting.pooling import Belief, pool
from mrpmodel.tires.model import RETREADING, StayKey

from .defaults import default_belief
from .findings import ENOUGH, Finding, counted, own_fit, parameters, probabilities_of, weighed
from .samples import NO_SAMPLE, Sample
from .values import Life, Odds, axle_of, label

FEWEST_FOR_SPREAD = 10
SPREADS = (0.05, 2.0)  # sd / mean of a sojourn that is not fitted on its own
SHORTEST = 0.001  # years in the plant, where records date the sending and the refitting alike
ON_THE_ROAD, IN_THE_PLANT = (0.01, 25), (0, 4)  # a believable mean, as a multiple of the default


@dataclass(frozen=True)
class Learned:
    lives: Mapping[StayKey, Life]
    odds: Mapping[StayKey, Odds]
    belief: Belief
    findings: Mapping[StayKey, Finding]  # a state with a sample and no finding was not believed


def learn(
    samples: Mapping[StayKey, Sample], lives: Mapping[StayKey, Life], odds: Mapping[StayKey, Odds], limit: int
) -> Learned:
    """``lives`` and ``odds`` are the defaults. A parameter keeps its default unless the follow-up bears on it."""
    prior = default_belief(lives, odds)
    findings = _findings(samples, prior, odds, limit)
    fits = {key: found.fit for key, found in findings.items() if found.fit}
    own = [name for key in fits for name in findings[key].evidence.names]
    belief = pool(prior, [found.evidence for found in findings.values()], own)

    lives, odds = dict(lives), dict(odds)
    for key in lives:
        sample, found = samples[key] if key in findings else NO_SAMPLE, findings.get(key)
        names = parameters(key, list(odds[key].probabilities))
        before, after = prior.about(names), belief.about(names)
        informed = (after.sd < 0.9 * before.sd) | (np.abs(after.values - before.values) > 0.2 * before.sd)
        ample = _ample(sample, found, after)
        if key in fits:
            lives[key] = _fitted_life(fits[key]).noting(*sample.conversion)
        elif informed[0]:
            shape = _shape(key, sample, found, fits, lives[key])
            life = shape.scaled(max(math.exp(after.values[0]), SHORTEST) / float(shape.sojourn.mean()))
            lives[key] = replace(life, source="estimated" if ample[0] else "pooled").noting(*sample.conversion)
        if names[1] in own or (sample.stays is None and sample.endings >= ENOUGH):
            shares = fits[key].probabilities if key in fits else sample.ended
            total = sum(shares.get(to, 0) for to in odds[key].probabilities)
            odds[key] = Odds({to: shares.get(to, 0) / total for to in odds[key].probabilities}, "estimated")
        elif informed[1:].any():
            odds[key] = Odds(probabilities_of(after), "estimated" if ample[1:].any() else "pooled")
    return Learned(lives, odds, belief, findings)


def _findings(
    samples: Mapping[StayKey, Sample], prior: Belief, odds: Mapping[StayKey, Odds], limit: int
) -> dict[StayKey, Finding]:
    """First of the states that stand on their own, then of the others in the light of all before them."""
    findings: dict[StayKey, Finding] = {}

    def at_limit(key: StayKey) -> bool:
        """There all tires are scrapped, which says nothing of how many would be sent without a limit."""
        return key[0] != RETREADING and key[1] >= limit and RETREADING not in samples[key].ended

    def believable(key: StayKey, log_mean: float) -> bool:
        low, high = IN_THE_PLANT if key[0] == RETREADING else ON_THE_ROAD
        return low <= math.exp(min(log_mean - prior.about([key]).values[0], 100)) < high

    thin = []
    for key, sample in sorted(samples.items(), key=lambda item: -item[1].endings):
        destinations = list(odds[key].probabilities)
        if sample.stays is None:
            findings[key] = counted(key, sample, destinations)
        elif not (found := own_fit(key, sample, sample.stays, destinations)):
            thin.append((key, sample, sample.stays, parameters(key, destinations)))
        elif believable(key, found.evidence.values[0]):
            findings[key] = replace(found, evidence=found.evidence.about([key])) if at_limit(key) else found
    for key, sample, stays, names in thin:
        believed = pool(prior, [found.evidence for found in findings.values()]).about(names)
        found = weighed(key, sample, stays, believed, at_limit(key))
        if believable(key, pool(believed, [found.evidence]).values[0]):
            findings[key] = found
    return findings


def _ample(sample: Sample, found: Finding | None, state: Belief) -> np.ndarray:
    """For each parameter, whether the state's own stays all but settle it."""
    ample = np.zeros(len(state.names), bool)
    if found and sample.endings >= ENOUGH:
        for name, sd in zip(found.evidence.names, found.evidence.sd, strict=True):
            ample[state.names.index(name)] = sd < 1.1 * state.sd[state.names.index(name)]
    return ample


def _fitted_life(fit: StayFit) -> Life:
    mixed = len(fit.families) > 1
    notes = {f"a mixture of {' and '.join(fit.families)}": mixed, "depends on the destination": fit.by_destination}
    family = "mixture" if mixed else fit.families[0]
    return Life(fit.sojourn, family, "estimated", tuple(filter(notes.get, notes)), fit.by_destination, fit.unending)


def _shape(key: StayKey, sample: Sample, found: Finding | None, fits: Mapping[StayKey, StayFit], default: Life) -> Life:
    """A sojourn of the right shape for a thin state, at any scale."""
    if found and found.spread is not None and sample.endings >= FEWEST_FOR_SPREAD:
        spread = float(np.clip(found.spread, *SPREADS))
        return Life(sojourn("gamma", 1, spread), "gamma", "pooled", ("the stays do not settle a family",))
    state, retreads = key
    alike = {other: fit.sojourn for other, fit in fits.items() if (other[0] == RETREADING) == (state == RETREADING)}
    for other in sorted(alike, key=lambda other: (axle_of(other[0]) != axle_of(state), abs(other[1] - retreads))):
        if alike[other].std() < SPREADS[1] * alike[other].mean():
            return Life(alike[other], _fitted_life(fits[other]).family, "pooled", (f"the shape of {label(other)}",))
    return replace(default, notes=("the shape of the default",))
