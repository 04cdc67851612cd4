"""Estimate every state from the follow-up. One with few stays borrows from related states and from the defaults."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from mrpmodel.families import standard_sojourn
from mrpmodel.fitting import StayFit
from mrpmodel.fitting.pooling import Belief, pool
from mrpmodel.tires.model import DISPOSED, RETREADING, StayKey

from .defaults import default_belief
from .findings import ENOUGH_ENDINGS, Finding, finding_with_prior, probabilities_of, standalone_finding, undated_finding
from .samples import NO_SAMPLE, Sample
from .values import Life, Odds, axle_of, label, parameter_names

FEWEST_FOR_CV = 10  # ended stays, below which a thin state borrows the shape of its distribution
CV_RANGE = (0.05, 2.0)  # the range allowed for a thin state's sd / mean
SHORTEST = 0.001  # the least mean sojourn; some records give the sending and the refitting the same date
# The range of believable mean sojourns, as multiples of the default: a week to 50 years for a new tire, and up to two
# years in the plant. Stays outside it are taken for a fault in the records.
ON_THE_ROAD, IN_THE_PLANT = (0.01, 25), (0, 4)
# A parameter leaves its default once the follow-up cuts its sd to NARROWED of the prior's, or shifts it by MOVED of
# the prior's sd. Less than that is too little to matter.
NARROWED, MOVED = 0.9, 0.2
OWN_SD_RATIO = 1.1  # it is called estimated if the state's stays alone give an sd within this factor of the pooled one


@dataclass(frozen=True)
class FollowUpEstimate:
    lives: Mapping[StayKey, Life]
    odds: Mapping[StayKey, Odds]
    belief: Belief
    findings: Mapping[StayKey, Finding]  # a state with a sample and no finding was not believed


def estimate_from_follow_up(
    samples: Mapping[StayKey, Sample],
    lives: Mapping[StayKey, Life],
    odds: Mapping[StayKey, Odds],
    limit: int,
    prior: Belief | None = None,
) -> FollowUpEstimate:
    """Update the default ``lives`` and ``odds`` from the samples. A parameter that they do not inform is kept."""
    retreading = any(key[0] == RETREADING or RETREADING in sample.ended for key, sample in samples.items())
    prior = prior or default_belief(lives, odds, retreading)
    findings = _findings(samples, prior, odds, limit)
    fits = {key: found.fit for key, found in findings.items() if found.fit}
    unpooled = [name for key in fits for name in findings[key].evidence.names]
    belief = pool(prior, [found.evidence for found in findings.values()], unpooled)

    lives, odds = dict(lives), dict(odds)
    for key in lives:
        sample, found = samples[key] if key in findings else NO_SAMPLE, findings.get(key)
        names = parameter_names(key, list(odds[key].probabilities))
        before, after = prior.about(names), belief.about(names)
        informed = (after.sd < NARROWED * before.sd) | (np.abs(after.values - before.values) > MOVED * before.sd)
        from_own_stays = _from_own_stays(sample, found, after)
        if key in fits:
            lives[key] = _fitted_life(fits[key]).noting(*sample.conversion)
        elif informed[0]:
            shape = _shape(key, sample, found, fits, lives[key])
            life = shape.scaled(max(math.exp(after.values[0]), SHORTEST) / float(shape.sojourn.mean()))
            lives[key] = replace(life, source="estimated" if from_own_stays[0] else "pooled").noting(*sample.conversion)
        if names[1] in unpooled or (sample.stays is None and sample.endings >= ENOUGH_ENDINGS):
            shares = fits[key].probabilities if key in fits else sample.ended
            total = sum(shares.get(to, 0) for to in odds[key].probabilities)
            odds[key] = Odds({to: shares.get(to, 0) / total for to in odds[key].probabilities}, "estimated")
        elif informed[1:].any():
            odds[key] = Odds(probabilities_of(after), "estimated" if from_own_stays[1:].any() else "pooled")
        elif retreading and key[0] != RETREADING:  # the prior's centre has moved, but it is still only the prior
            odds[key] = Odds(probabilities_of(after), odds[key].source)
    return FollowUpEstimate(lives, odds, belief, findings)


def _findings(
    samples: Mapping[StayKey, Sample], prior: Belief, odds: Mapping[StayKey, Odds], limit: int
) -> dict[StayKey, Finding]:
    """Return the evidence from each state's stays, leaving out states whose mean sojourn is implausible.

    States that cannot be fitted alone come last, and each takes the evidence found before it as its prior.
    """
    findings: dict[StayKey, Finding] = {}

    def at_limit(key: StayKey) -> bool:
        """Return whether this tread is the last allowed, so that its stays say nothing about the retread rate."""
        return key[0] != RETREADING and key[1] >= limit and RETREADING not in samples[key].ended

    def lives_only(key: StayKey) -> bool:
        return at_limit(key) or not samples[key].fates_known

    def believable(key: StayKey, log_mean: float) -> bool:
        low, high = IN_THE_PLANT if key[0] == RETREADING else ON_THE_ROAD
        return low <= math.exp(min(log_mean - prior.about([key]).values[0], 100)) < high

    thin = []
    for key, sample in sorted(samples.items(), key=lambda item: -item[1].endings):
        destinations = list(odds[key].probabilities)
        if sample.stays is None:
            findings[key] = undated_finding(key, sample, destinations)
        elif not (found := standalone_finding(key, sample, sample.stays, destinations)):
            thin.append((key, sample, sample.stays, parameter_names(key, destinations)))
        elif believable(key, found.evidence.values[0]):
            findings[key] = replace(found, evidence=found.evidence.about([key])) if lives_only(key) else found
    for key, sample, stays, names in thin:
        believed = pool(prior, [found.evidence for found in findings.values()]).about(names)
        found = finding_with_prior(
            key, sample, stays if sample.fates_known else stays.together(DISPOSED), believed, lives_only(key)
        )
        if believable(key, pool(believed, [found.evidence]).values[0]):
            findings[key] = found
    return findings


def _from_own_stays(sample: Sample, found: Finding | None, state: Belief) -> np.ndarray:
    """Return, for each parameter of a state, whether its own stays decide it with little help from other states."""
    from_own_stays = np.zeros(len(state.names), bool)
    if found and sample.endings >= ENOUGH_ENDINGS:
        for name, sd in zip(found.evidence.names, found.evidence.sd, strict=True):
            from_own_stays[state.names.index(name)] = sd < OWN_SD_RATIO * state.sd[state.names.index(name)]
    return from_own_stays


def _fitted_life(fit: StayFit) -> Life:
    mixed = len(fit.families) > 1
    notes = {f"a mixture of {' and '.join(fit.families)}": mixed, "depends on the destination": fit.by_destination}
    family = "mixture" if mixed else fit.families[0]
    return Life(fit.sojourn, family, "estimated", tuple(filter(notes.get, notes)), fit.by_destination, fit.unending)


def _shape(key: StayKey, sample: Sample, found: Finding | None, fits: Mapping[StayKey, StayFit], default: Life) -> Life:
    """Choose a distribution for a state that has no fit of its own. The caller scales it to the estimated mean.

    It is a gamma if enough stays have ended to show sd / mean, else that of the nearest fitted state or the default.
    """
    if found and found.cv is not None and sample.endings >= FEWEST_FOR_CV:
        cv = float(np.clip(found.cv, *CV_RANGE))
        return Life(standard_sojourn("gamma", 1, cv), "gamma", "pooled", ("the stays do not settle a family",))
    state, retreads = key
    alike = {other: fit.sojourn for other, fit in fits.items() if (other[0] == RETREADING) == (state == RETREADING)}
    for other in sorted(alike, key=lambda other: (axle_of(other[0]) != axle_of(state), abs(other[1] - retreads))):
        if alike[other].std() < CV_RANGE[1] * alike[other].mean():
            return Life(alike[other], _fitted_life(fits[other]).family, "pooled", (f"the shape of {label(other)}",))
    return replace(
        default, notes=("the shape of the default" if default.source == "default" else "the shape of all sizes",)
    )
