"""What the stays of one state say about its parameters."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from mrpmodel.distributions import Array
from mrpmodel.fitting import StayFit, Stays, fit_stay
from mrpmodel.fitting.pooling import Belief
from mrpmodel.fitting.prior import Prior, against_last, weigh
from mrpmodel.tires.model import DISPOSED, RETREADING, StayKey

from .samples import Sample
from .values import Parameter

ENOUGH = 30  # ended stays, for a state to stand on its own
MOSTLY_SEEN = 0.6  # of the sojourn's distribution, likewise
UNSEEN_LIFE, UNSEEN_ODDS = 0.15, 0.4  # errors from taking a family on trust beyond the ages observed, if none is seen
ROAD_SPREAD, PLANT_SPREAD = 0.33, 0.7  # the usual sd / mean
CONVERTED = 0.1  # the error of a log life that was measured by the other clock


@dataclass(frozen=True)
class Finding:
    evidence: Belief
    fit: StayFit | None = None  # where the state stands on its own
    spread: float | None = None  # sd / mean, where it does not
    seen: float = 1.0


def own_fit(key: StayKey, sample: Sample, stays: Stays, destinations: Sequence[str]) -> Finding | None:
    """The maximum likelihood fit, if there is one and the stays are enough to trust it."""
    if stays.all_ended.total < ENOUGH:
        return None
    try:
        fit = fit_stay(stays, never_to=DISPOSED) if key[0] == RETREADING else fit_stay(stays)
    except ValueError:
        return None
    if fit.seen < MOSTLY_SEEN:
        return None
    size = 1 + len(destinations)
    values, covariance = np.full(size, math.log(0.5 / sample.endings)), 2 * np.eye(size)  # half a stay, where none went
    known = [0, *(1 + place for place, to in enumerate(fit.probabilities) if to in destinations)]
    rows = [0, *(1 + destinations.index(to) for to in fit.probabilities if to in destinations)]
    values[rows] = np.log([fit.sojourn.mean(), *fit.probabilities.values()])[known]
    covariance[np.ix_(rows, rows)] = fit.covariance[np.ix_(known, known)]
    contrast = against_last(len(destinations))
    evidence = Belief(parameters(key, destinations), contrast @ values, contrast @ covariance @ contrast.T)
    return Finding(_widened(evidence, fit.seen, sample), fit, seen=fit.seen)


def weighed(key: StayKey, sample: Sample, stays: Stays, believed: Belief, at_limit: bool) -> Finding:
    """The evidence of a thin state, found near what is believed of it so far."""
    probabilities = {DISPOSED: 1.0} if at_limit else probabilities_of(believed)
    sd, spread = believed.sd, PLANT_SPREAD if key[0] == RETREADING else ROAD_SPREAD
    prior = Prior(math.exp(believed.values[0]), spread, probabilities, float(sd[0]), float(sd[1:].mean()))
    if key[0] == RETREADING:
        found = weigh(stays, prior, unrecorded=0.1 if DISPOSED in sample.ended else 1)
    else:
        found = weigh(stays, prior, casualties=True)
    evidence = Belief(believed.names[: len(probabilities)], found.values, found.covariance)
    return Finding(_widened(evidence, found.seen, sample), spread=found.spread, seen=found.seen)


def counted(key: StayKey, sample: Sample, destinations: Sequence[str]) -> Finding:
    """The evidence of stays of unknown length: their destinations, with half a stay added to each."""
    counts = np.array([sample.ended.get(to, 0) + 0.5 for to in destinations])
    contrast = against_last(len(destinations))[1:, 1:]
    return Finding(Belief(parameters(key, destinations)[1:], contrast @ np.log(counts), contrast / counts @ contrast.T))


def parameters(key: StayKey, destinations: Sequence[str]) -> list[Parameter]:
    return [key, *((key, to) for to in destinations if to != DISPOSED)]


def probabilities_of(state: Belief) -> Mapping[str, float]:
    """From a belief about the parameters of one state."""
    chances: Array = special.softmax(np.r_[state.values[1:], 0])
    return dict(zip([*(to for _, to in state.names[1:]), DISPOSED], chances.tolist(), strict=True))


def _widened(evidence: Belief, seen: float, sample: Sample) -> Belief:
    variance = (np.r_[UNSEEN_LIFE, [UNSEEN_ODDS] * (len(evidence.names) - 1)] * (1 - seen) ** 2) ** 2
    variance[0] += CONVERTED**2 * bool(sample.conversion)
    return replace(evidence, covariance=evidence.covariance + np.diag(variance))
