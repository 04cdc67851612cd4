"""Evidence from stays that are too few or too short to be fitted without a prior.

The constants are assumptions about tires in general, and are wide enough for a sample to overrule them.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..distributions import Array
from .likelihood import Likelihood
from .maximum import maximise
from .mixture import StartingValues, StayMixture
from .stays import Stays

LOG_CV_SD = 0.3  # the prior sd of log(sd / mean)
SHAPE_SD = {"weibull": LOG_CV_SD, "gamma": 2 * LOG_CV_SD, "lognormal": LOG_CV_SD}  # a gamma's shape is cv^-2
EARLY_SHARE, EARLY_SHARE_SD = 0.02, 1.5  # the share of stays that end early by damage, and the sd of its logarithm
EARLY_LIFE, EARLY_LIFE_SD = 0.4, 0.5  # their mean life as a share of the usual one, and the sd of its logarithm
FEWEST_FOR_FAMILIES = 10  # ended stays, below which only the Weibull is tried
NO_INFORMATION = 1e-3  # the least precision given to a parameter, which keeps the covariance finite


@dataclass(frozen=True)
class StayPrior:
    """The prior for a state's mean sojourn, its sd / mean and the probabilities of its destinations."""

    mean: float
    cv: float  # sd / mean
    probabilities: Mapping[str, float]  # all positive
    mean_sd: float  # of its logarithm
    odds_sd: float  # of the logarithm of a ratio of two probabilities


@dataclass(frozen=True)
class Evidence:
    """A normal approximation to the likelihood of the log mean and of each destination's log odds against the last."""

    values: Array
    covariance: Array
    cv: float  # sd / mean, of the stays and the prior together
    seen: float  # the share of the sojourn's distribution that lies within the ages observed


def evidence_from(stays: Stays, prior: StayPrior, *, early_failures: bool = False, unrecorded: float = 0) -> Evidence:
    """Return a normal approximation to the stays' likelihood for the log mean sojourn and the log odds.

    It works for any sample, even one where no stay has ended. The posterior is approximated by a normal at its mode and
    averaged over families. The prior is then divided out.

    A short follow-up sees mostly early failures. With ``early_failures`` these get a separate law that leads to the
    last destination, so that they are not mistaken for wear. ``unrecorded`` is the share of that destination's stays
    whose ending is expected to be missing from the records.
    """
    likelihood = Likelihood(stays.binned())
    families = list(SHAPE_SD) if stays.all_ended.total >= FEWEST_FOR_FAMILIES else ["weibull"]
    starts = [_start(prior, family, early_failures, unrecorded) for family in families]
    fits = [maximise(likelihood, *start) for start in starts]
    weights = special.softmax([fit.log_posterior for fit in fits])

    summaries = [_odds(fit.mixture, fit.covariance) for fit in fits]
    after = weights @ np.array([values for values, _ in summaries])
    error = np.tensordot(weights, [within + np.outer(mode - after, mode - after) for mode, within in summaries], 1)
    start, sd = starts[0]
    before, prior_error = _odds(start, np.diag(np.where(np.isinf(sd), 0, sd) ** 2))
    precision = np.linalg.inv(error + 1e-10 * np.eye(len(error)))
    gained, directions = np.linalg.eigh(precision - np.linalg.inv(prior_error))
    covariance = directions / np.maximum(gained, NO_INFORMATION) @ directions.T

    best = fits[weights.argmax()].mixture
    sojourn = best.sojourns()[0]
    oldest = max(stays.all_ended.longest, stays.censored.longest) + stays.resolution / 2
    seen = best.seen(float(stays.entered.ages[0]), oldest) if stays.censored.total else 1.0
    values = before + covariance @ precision @ (after - before)
    return Evidence(values, covariance, float(sojourn.std() / sojourn.mean()), seen)


def _start(prior: StayPrior, family: str, early_failures: bool, unrecorded: float) -> tuple[StayMixture, Array]:
    """Return the prior as a mixture to start a fit from, and the prior sd of each of its parameters."""
    *onward, last = prior.probabilities
    weights = {to: prior.probabilities[to] for to in onward}
    weight_sd = [prior.odds_sd / np.sqrt(2)] * (len(onward) + (unrecorded < 1))
    if unrecorded < 1:
        weights[last] = (1 - unrecorded) * prior.probabilities[last]
    parts, law_sd = [StartingValues(family, prior.mean, prior.cv, weights)], [prior.mean_sd, SHAPE_SD[family]]
    if early_failures:
        parts.append(StartingValues("exponential", EARLY_LIFE * prior.mean, 1, {last: EARLY_SHARE}))
        law_sd, weight_sd = [*law_sd, EARLY_LIFE_SD, np.inf], [*weight_sd, EARLY_SHARE_SD]
    never = {last: unrecorded * prior.probabilities[last]} if unrecorded else {}
    never_sd = [weight_sd[0] if unrecorded == 1 else EARLY_SHARE_SD] * len(never)
    return StayMixture.of(parts, never), np.r_[law_sd, weight_sd, never_sd]


def _odds(mixture: StayMixture, covariance: Array) -> tuple[Array, Array]:
    values, jacobian = mixture.summary()
    contrast = against_last(len(values) - 1)
    return contrast @ values, contrast @ jacobian @ covariance @ jacobian.T @ contrast.T


def against_last(destinations: int) -> Array:
    """Return the matrix that maps [log mean, log probabilities] to [log mean, log odds against the last one]."""
    contrast = np.eye(destinations, destinations + 1)
    contrast[1:, -1] = -1
    return contrast
