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
USUAL_SPREAD = {False: 0.33, True: 0.7}  # sd / mean on the road, and in the plant
SPREADS = (0.05, 2.0)
SHORTEST = 0.001  # years


@dataclass(frozen=True)
class Learned:
    lives: Mapping[StayKey, Life]
    odds: Mapping[StayKey, Odds]
    belief: Belief
    findings: Mapping[StayKey, Finding]


def learn(
    samples: Mapping[StayKey, Sample], lives: Mapping[StayKey, Life], odds: Mapping[StayKey, Odds], limit: int
) -> Learned:
    """``lives`` and ``odds`` are the defaults."""
    prior = default_belief(lives, odds)
    findings = _findings(samples, prior, odds, limit)
    fits = {key: found.fit for key, found in findings.items() if found.fit}
    own = [name for key in fits for name in findings[key].evidence.names]
    belief = pool(prior, [found.evidence for found in findings.values()], own)

    lives, odds = dict(lives), dict(odds)
    for key in lives:
        sample, found = samples.get(key, NO_SAMPLE), findings.get(key)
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
    """At the limit on retreads all tires are scrapped, which says nothing of how many would be sent without it."""
    at_limit = {
        key: key[0] != RETREADING and key[1] >= limit and RETREADING not in samples[key].ended for key in samples
    }
    findings: dict[StayKey, Finding] = {}
    for key, sample in samples.items():
        destinations = list(odds[key].probabilities)
        if found := own_fit(key, sample, destinations):
            findings[key] = replace(found, evidence=found.evidence.about([key])) if at_limit[key] else found
        elif sample.stays is None and sample.endings:
            findings[key] = counted(key, sample, destinations)
    for key, sample in sorted(samples.items(), key=lambda item: -item[1].endings):
        if key not in findings and sample.stays is not None:
            believed = pool(prior, [found.evidence for found in findings.values()])
            believed = believed.about(parameters(key, list(odds[key].probabilities)))
            spread = USUAL_SPREAD[key[0] == RETREADING]
            findings[key] = weighed(key, sample, sample.stays, believed, spread, at_limit[key])
    return findings


def _ample(sample: Sample, found: Finding | None, state: Belief) -> np.ndarray:
    """For each parameter, whether the state's own stays all but settle it."""
    ample = np.zeros(len(state.names), bool)
    if found and sample.endings >= ENOUGH:
        for name, sd in zip(found.evidence.names, found.evidence.sd, strict=True):
            ample[state.names.index(name)] = sd < 1.1 * state.sd[state.names.index(name)]
    return ample


def _fitted_life(fit: StayFit) -> Life:
    notes = []
    if len(fit.families) > 1:
        notes.append(f"a mixture of {' and '.join(fit.families)}")
    if fit.by_destination:
        notes.append("depends on the destination")
    family = "mixture" if len(fit.families) > 1 else fit.families[0]
    return Life(fit.sojourn, family, "estimated", tuple(notes), fit.by_destination, fit.unending)


def _shape(key: StayKey, sample: Sample, found: Finding | None, fits: Mapping[StayKey, StayFit], default: Life) -> Life:
    """A sojourn of the right shape for a thin state, at any scale."""
    if found and found.spread is not None and sample.endings >= FEWEST_FOR_SPREAD:
        spread = float(np.clip(found.spread, *SPREADS))
        return Life(sojourn("gamma", 1, spread), "gamma", "pooled", ("too little for a family of its own",))
    state, retreads = key
    if related := [other for other in fits if (other[0] == RETREADING) == (state == RETREADING)]:
        nearest = min(related, key=lambda other: (axle_of(other[0]) != axle_of(state), abs(other[1] - retreads)))
        donor = _fitted_life(fits[nearest])
        return Life(donor.sojourn, donor.family, "pooled", (f"the shape of {label(nearest)}",))
    return replace(default, notes=("the shape of the default",))
