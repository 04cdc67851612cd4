"""What stays that are too few or too short for a fit of their own add to what is already believed."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..distributions import Array
from .blend import Blend, Part
from .likelihood import Likelihood
from .maximum import Maximum, maximise
from .stays import Stays

SPREAD_SD = 0.3  # of the logarithm of sd / mean
SHAPE_SD = {"weibull": SPREAD_SD, "gamma": 2 * SPREAD_SD, "lognormal": SPREAD_SD}
CASUALTIES, CASUALTIES_SD = 0.02, 1.5  # their weight, and the sd of its logarithm
FEWEST_FOR_FAMILIES = 10
NO_INFORMATION = 1e-3


@dataclass(frozen=True)
class Prior:
    mean: float
    spread: float  # sd / mean
    probabilities: Mapping[str, float]  # all positive
    mean_sd: float  # of its logarithm
    odds_sd: float  # of the logarithm of a ratio of two probabilities


@dataclass(frozen=True)
class Evidence:
    """A normal stand-in for the likelihood of the log mean and the log odds of each destination against the last."""

    values: Array
    covariance: Array
    spread: float  # sd / mean, of the stays and the prior together
    seen: float  # the share of the sojourn's distribution that lies within the ages observed


def weigh(stays: Stays, prior: Prior, *, casualties: bool = False, unrecorded: float = 0) -> Evidence:
    """The posterior about its mode, averaged over families, and divided by the prior. Any stays will do.

    A short follow-up sees little but early ``casualties``. They get a law of their own, to the last destination, lest
    they pass for wear. The share ``unrecorded`` of that destination's stays is expected never to be seen to end.
    """
    likelihood = Likelihood(stays.binned())
    families = list(SHAPE_SD) if stays.all_ended.total >= FEWEST_FOR_FAMILIES else ["weibull"]
    starts = [_start(prior, family, casualties, unrecorded) for family in families]
    fits = [maximise(likelihood, *start) for start in starts]
    weights = special.softmax([_log_posterior(fit, *start) for fit, start in zip(fits, starts, strict=True)])

    summaries = [_odds(fit.blend, fit.covariance) for fit in fits]
    after = weights @ np.array([values for values, _ in summaries])
    doubt = np.tensordot(weights, [own + np.outer(values - after, values - after) for values, own in summaries], 1)
    start, sd = starts[0]
    before, prior_doubt = _odds(start, np.diag(np.where(np.isinf(sd), 0, sd) ** 2))
    precision = np.linalg.inv(doubt + 1e-10 * np.eye(len(doubt)))
    gained, directions = np.linalg.eigh(precision - np.linalg.inv(prior_doubt))
    covariance = directions / np.maximum(gained, NO_INFORMATION) @ directions.T

    best = fits[weights.argmax()].blend
    sojourn = best.sojourns()[0]
    oldest = max(stays.all_ended.longest, stays.censored.longest) + stays.resolution / 2
    seen = best.seen(float(stays.entered.ages[0]), oldest) if stays.censored.total else 1.0
    values = before + covariance @ precision @ (after - before)
    return Evidence(values, covariance, float(sojourn.std() / sojourn.mean()), seen)


def _start(prior: Prior, family: str, casualties: bool, unrecorded: float) -> tuple[Blend, Array]:
    """The prior as a blend, and the sd of each of its parameters."""
    *onward, last = prior.probabilities
    weights = {to: prior.probabilities[to] for to in onward}
    weight_sd = [prior.odds_sd / np.sqrt(2)] * (len(onward) + (unrecorded < 1))
    if unrecorded < 1:
        weights[last] = (1 - unrecorded) * prior.probabilities[last]
    parts, law_sd = [Part(family, prior.mean, prior.spread, weights)], [prior.mean_sd, SHAPE_SD[family]]
    if casualties:
        parts.append(Part("exponential", 0.4 * prior.mean, 1, {last: CASUALTIES}))
        law_sd, weight_sd = [*law_sd, 0.5, np.inf], [*weight_sd, CASUALTIES_SD]
    never = {last: unrecorded * prior.probabilities[last]} if unrecorded else {}
    never_sd = [weight_sd[0] if unrecorded == 1 else CASUALTIES_SD] * len(never)
    return Blend.of(parts, never), np.r_[law_sd, weight_sd, never_sd]


def _log_posterior(fit: Maximum, start: Blend, sd: Array) -> float:
    return fit.log_likelihood - float(np.sum(((fit.blend.parameters - start.parameters) / sd) ** 2)) / 2


def _odds(blend: Blend, covariance: Array) -> tuple[Array, Array]:
    values, jacobian = blend.summary()
    contrast = against_last(len(values) - 1)
    return contrast @ values, contrast @ jacobian @ covariance @ jacobian.T @ contrast.T


def against_last(destinations: int) -> Array:
    """The matrix from a log mean and log probabilities to the log mean and the log odds against the last of them."""
    contrast = np.eye(destinations, destinations + 1)
    contrast[1:, -1] = -1
    return contrast
