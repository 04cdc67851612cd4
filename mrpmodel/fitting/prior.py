"""Evidence from stays that are too few or too short to be fitted without a prior.

The constants are assumptions about tires in general, and are wide enough for a sample to overrule them.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..distributions import Array
from .blend import Blend, Part
from .likelihood import Likelihood
from .maximum import maximise
from .stays import Stays

SPREAD_SD = 0.3  # the prior sd of log(sd / mean)
SHAPE_SD = {"weibull": SPREAD_SD, "gamma": 2 * SPREAD_SD, "lognormal": SPREAD_SD}  # a gamma's shape is spread^-2
CASUALTIES, CASUALTIES_SD = 0.02, 1.5  # the share of stays that end early by damage, and the sd of its logarithm
CASUALTY_LIFE, CASUALTY_LIFE_SD = 0.4, 0.5  # their mean life as a share of the usual one, and the sd of its logarithm
FEWEST_FOR_FAMILIES = 10  # ended stays, below which only the Weibull is tried
NO_INFORMATION = 1e-3  # the least precision given to a parameter, which keeps the covariance finite


@dataclass(frozen=True)
class StayPrior:
    """What is believed about a state before its stays are seen."""

    mean: float
    spread: float  # sd / mean
    probabilities: Mapping[str, float]  # all positive
    mean_sd: float  # of its logarithm
    odds_sd: float  # of the logarithm of a ratio of two probabilities


@dataclass(frozen=True)
class Evidence:
    """A normal approximation to the likelihood of the log mean and of each destination's log odds against the last."""

    values: Array
    covariance: Array
    spread: float  # sd / mean, of the stays and the prior together
    seen: float  # the share of the sojourn's distribution that lies within the ages observed


def weigh(stays: Stays, prior: StayPrior, *, casualties: bool = False, unrecorded: float = 0) -> Evidence:
    """What the stays add to the prior. It works for any sample, even one where no stay has ended.

    The posterior is approximated by a normal at its mode and averaged over families. The prior is then divided out.

    A short follow-up sees mostly early failures. With ``casualties`` these get a separate law that leads to the
    last destination, so that they are not mistaken for wear. ``unrecorded`` is the share of that destination's
    stays whose ending is expected to be missing from the records.
    """
    likelihood = Likelihood(stays.binned())
    families = list(SHAPE_SD) if stays.all_ended.total >= FEWEST_FOR_FAMILIES else ["weibull"]
    starts = [_start(prior, family, casualties, unrecorded) for family in families]
    fits = [maximise(likelihood, *start) for start in starts]
    weights = special.softmax([fit.log_posterior for fit in fits])

    summaries = [_odds(fit.blend, fit.covariance) for fit in fits]
    after = weights @ np.array([values for values, _ in summaries])
    error = np.tensordot(weights, [within + np.outer(mode - after, mode - after) for mode, within in summaries], 1)
    start, sd = starts[0]
    before, prior_error = _odds(start, np.diag(np.where(np.isinf(sd), 0, sd) ** 2))
    precision = np.linalg.inv(error + 1e-10 * np.eye(len(error)))
    gained, directions = np.linalg.eigh(precision - np.linalg.inv(prior_error))
    covariance = directions / np.maximum(gained, NO_INFORMATION) @ directions.T

    best = fits[weights.argmax()].blend
    sojourn = best.sojourns()[0]
    oldest = max(stays.all_ended.longest, stays.censored.longest) + stays.resolution / 2
    seen = best.seen(float(stays.entered.ages[0]), oldest) if stays.censored.total else 1.0
    values = before + covariance @ precision @ (after - before)
    return Evidence(values, covariance, float(sojourn.std() / sojourn.mean()), seen)


def _start(prior: StayPrior, family: str, casualties: bool, unrecorded: float) -> tuple[Blend, Array]:
    """The prior as a blend, and the sd of each of its parameters."""
    *onward, last = prior.probabilities
    weights = {to: prior.probabilities[to] for to in onward}
    weight_sd = [prior.odds_sd / np.sqrt(2)] * (len(onward) + (unrecorded < 1))
    if unrecorded < 1:
        weights[last] = (1 - unrecorded) * prior.probabilities[last]
    parts, law_sd = [Part(family, prior.mean, prior.spread, weights)], [prior.mean_sd, SHAPE_SD[family]]
    if casualties:
        parts.append(Part("exponential", CASUALTY_LIFE * prior.mean, 1, {last: CASUALTIES}))
        law_sd, weight_sd = [*law_sd, CASUALTY_LIFE_SD, np.inf], [*weight_sd, CASUALTIES_SD]
    never = {last: unrecorded * prior.probabilities[last]} if unrecorded else {}
    never_sd = [weight_sd[0] if unrecorded == 1 else CASUALTIES_SD] * len(never)
    return Blend.of(parts, never), np.r_[law_sd, weight_sd, never_sd]


def _odds(blend: Blend, covariance: Array) -> tuple[Array, Array]:
    values, jacobian = blend.summary()
    contrast = against_last(len(values) - 1)
    return contrast @ values, contrast @ jacobian @ covariance @ jacobian.T @ contrast.T


def against_last(destinations: int) -> Array:
    """The matrix from a log mean and log probabilities to the log mean and the log odds against the last of them."""
    contrast = np.eye(destinations, destinations + 1)
    contrast[1:, -1] = -1
    return contrast
