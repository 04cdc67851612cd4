"""What the stays of one state say about its parameters."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from mrpmodel.fitting import StayFit, Stays, fit_stay
from mrpmodel.fitting.maximum import NoMaximumError
from mrpmodel.fitting.pooling import Belief
from mrpmodel.fitting.prior import StayPrior, against_last, evidence_from
from mrpmodel.tires.model import DISPOSED, RETREADING, StayKey

from .samples import Sample
from .values import parameter_names

# A state is fitted from its stays alone if this many have ended, which gives the mean life to about 6%, and if the ages
# observed cover MOSTLY_SEEN of the fitted distribution.
ENOUGH_ENDINGS = 30
MOSTLY_SEEN = 0.6
# Assumed errors of the log mean life and of the log odds, from extrapolating a family beyond the ages observed. They
# are multiplied by the square of the share of the distribution that was not observed.
UNSEEN_LIFE_SD, UNSEEN_ODDS_SD = 0.15, 0.4
ROAD_CV, PLANT_CV = 0.33, 0.7  # the sd / mean assumed for a thin state, near those of the default tire
CONVERSION_SD = 0.1  # the assumed error of a log mean life that was converted between years and km
UNRECORDED = 0.1  # the share of the plant's rejections assumed to be missing from records that have some


@dataclass(frozen=True)
class Finding:
    """The evidence of one state's stays about its log mean life and its log odds."""

    evidence: Belief
    fit: StayFit | None = None  # only where the stays were enough for a fit of this state alone
    cv: float | None = None  # sd / mean, only for a thin state
    seen: float = 1.0  # the share of the sojourn's distribution that lies within the ages observed


def standalone_finding(key: StayKey, sample: Sample, stays: Stays, destinations: Sequence[str]) -> Finding | None:
    """Fit a state from its own stays and return the evidence, or None if they are too few, short or alike."""
    if stays.all_ended.total < ENOUGH_ENDINGS:
        return None
    try:
        fit = fit_stay(stays, never_to=DISPOSED) if key[0] == RETREADING else fit_stay(stays)
    except NoMaximumError:
        return None
    if fit.seen < MOSTLY_SEEN:
        return None
    size = 1 + len(destinations)
    # A destination that no stay went to is given half a stay, whose logarithm has a variance of 1 / 0.5.
    values, covariance = np.full(size, math.log(0.5 / sample.endings)), 2 * np.eye(size)
    known = [0, *(1 + index for index, to in enumerate(fit.probabilities) if to in destinations)]
    rows = [0, *(1 + destinations.index(to) for to in fit.probabilities if to in destinations)]
    values[rows] = np.log([fit.sojourn.mean(), *fit.probabilities.values()])[known]
    covariance[np.ix_(rows, rows)] = fit.covariance[np.ix_(known, known)]
    contrast = against_last(len(destinations))
    evidence = Belief(parameter_names(key, destinations), contrast @ values, contrast @ covariance @ contrast.T)
    return Finding(_with_model_errors(evidence, fit.seen, sample), fit, seen=fit.seen)


def finding_with_prior(key: StayKey, sample: Sample, stays: Stays, believed: Belief, at_limit: bool) -> Finding:
    """Return the evidence of stays that are too few or short to fit alone, found with ``believed`` as the prior.

    With ``at_limit``, no tire can be retreaded again, so the evidence is about the mean life alone.
    """
    probabilities = {DISPOSED: 1.0} if at_limit else probabilities_of(believed)
    sd, cv = believed.sd, PLANT_CV if key[0] == RETREADING else ROAD_CV
    prior = StayPrior(math.exp(believed.values[0]), cv, probabilities, float(sd[0]), float(sd[1:].mean()))
    if key[0] == RETREADING:
        found = evidence_from(stays, prior, unrecorded=UNRECORDED if DISPOSED in sample.ended else 1)
    else:
        found = evidence_from(stays, prior, early_failures=True)
    evidence = Belief(believed.names[: len(probabilities)], found.values, found.covariance)
    return Finding(_with_model_errors(evidence, found.seen, sample), cv=found.cv, seen=found.seen)


def undated_finding(key: StayKey, sample: Sample, destinations: Sequence[str]) -> Finding:
    """Return evidence on the log odds alone, for stays of unknown length, from each destination's count + 0.5."""
    counts = np.array([sample.ended.get(to, 0) + 0.5 for to in destinations])
    contrast = against_last(len(destinations))[1:, 1:]
    return Finding(
        Belief(parameter_names(key, destinations)[1:], contrast @ np.log(counts), contrast / counts @ contrast.T)
    )


def probabilities_of(state: Belief) -> Mapping[str, float]:
    """Convert the log odds in a belief about one state to the probability of each destination."""
    chances = special.softmax(np.r_[state.values[1:], 0])
    return dict(zip([*(to for _, to in state.names[1:]), DISPOSED], chances.tolist(), strict=True))


def _with_model_errors(evidence: Belief, seen: float, sample: Sample) -> Belief:
    """Return the evidence with variance added for extrapolating past the ages seen, and for converting units."""
    variance = (np.r_[UNSEEN_LIFE_SD, [UNSEEN_ODDS_SD] * (len(evidence.names) - 1)] * (1 - seen) ** 2) ** 2
    variance[0] += CONVERSION_SD**2 * bool(sample.conversion)
    return replace(evidence, covariance=evidence.covariance + np.diag(variance))
