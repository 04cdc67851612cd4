"""One family fitted to the length of stays, wherever they lead."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ..distributions import Array, Distribution
from ..standard import FAMILIES, check_family
from .likelihood import STEP, Likelihood
from .maximum import Maximum, NoMaximumError, maximise
from .mixture import StartingValues, StayMixture
from .stays import Stays
from .tally import Tally

WEAK_PRIOR_SD = 4.0  # of a logarithm: a factor of 55, so wide that it matters only where the stays say nothing


@dataclass(frozen=True)
class SojournFit:
    """One family's maximum likelihood fit to the lengths of stays.

    ``shape`` and ``scale`` are as in ``scipy.stats``. A normal's cut is ``shape`` scales below its centre.
    """

    family: str
    shape: float
    scale: float
    covariance: Array  # of shape and scale, from the observed information
    log_likelihood: float
    aic: float
    distribution: Distribution


def fit_sojourn(stays: Stays, family: str | None = None) -> SojournFit:
    """Fit that family to the lengths of the stays by maximum likelihood, or else the one with the lowest AIC.

    The families are weibull, gamma, lognormal, normal and exponential. Raises ``ValueError`` where the likelihood
    has no maximum: no stay has ended, or all that have are tied and none is longer.
    """
    if family is not None:
        check_family(family)
    stays = stays.together()
    fits = single_laws(stays, Likelihood(stays), [family] if family else FAMILIES, never={})
    best = max(fits, key=lambda fit: fit.log_likelihood - fit.size)
    family = best.mixture.families[0]
    law = FAMILIES[family]
    shape, scale = best.mixture.shape_and_scale(0)
    slope = (law.log_mean(shape * np.exp(STEP)) - law.log_mean(shape * np.exp(-STEP))) / (2 * STEP)
    jacobian = np.array([[0, shape], [scale, -scale * slope]])
    covariance = jacobian @ best.covariance[:2, :2] @ jacobian.T
    aic = 2 * (best.size - best.log_likelihood)
    return SojournFit(family, shape, scale, covariance, best.log_likelihood, aic, law(shape, scale).frozen)


def single_laws(
    stays: Stays, likelihood: Likelihood, families: Iterable[str], never: Mapping[str, float]
) -> list[Maximum]:
    """Fit one distribution to the stays of all destinations, in each family whose likelihood has a maximum.

    Raises ``NoMaximumError`` if the first family has none. Otherwise the exponential, which always has one, would be
    chosen for stays that all have the same length.
    """
    ended = stays.all_ended
    if not ended.total:
        raise NoMaximumError("no stay has ended, so nothing says how long one lasts; follow them for longer")
    if _none_seen_to_last(stays):
        raise NoMaximumError(
            "the likelihood has no maximum: every stay had ended by its first inspection; inspect sooner"
        )
    fits, overlap = [], _one_age_fits_all(stays)
    for family in families:
        fit = single_law(stays, likelihood, family, never)
        if fit.proper and (family == "exponential" or not overlap):
            fits.append(fit)
        elif not fits:
            tied = overlap or ended.std() <= 0.02 * ended.mean()
            cause = "the stays that ended are all but tied, and none is longer" if tied else "the stays leave it open"
            raise NoMaximumError(f"the {family} likelihood has no maximum: {cause}; observe more, or assume a shape")
    return fits


def single_law(stays: Stays, likelihood: Likelihood, family: str, never: Mapping[str, float]) -> Maximum:
    """Fit one distribution of a family. Where the likelihood has no maximum, return the highest point reached."""
    counts = {to: tally.total for to, tally in stays.ended.items()}
    start = StayMixture.of([starting_values(stays.all_ended, family, counts, stays.resolution)], never)
    return maximise(likelihood, start, weak_prior(start) if never else None)


def _none_seen_to_last(stays: Stays) -> bool:
    """Return whether every stay had ended by its first inspection. A shorter life is then always likelier."""
    if not stays.spans or stays.censored.total:
        return False
    lasted = sum(float(spans.counts @ spans.low) for spans in stays.spans.values())
    return lasted <= float(stays.entered.counts @ stays.entered.ages) * (1 + 1e-12)


def _one_age_fits_all(stays: Stays) -> bool:
    """Return whether one age lies in every ending's interval and no stay outlasted it, so the best sd is 0."""
    spans = stays.spans.values()
    return bool(spans) and max(stays.censored.longest, *(s.low.max() for s in spans)) < min(s.high.min() for s in spans)


def starting_values(ended: Tally, family: str, weights: dict[str, float], resolution: float) -> StartingValues:
    """Return starting values for fitting one law, from the mean and sd of the stays that ended."""
    mean = max(ended.mean(), resolution / 4)
    return StartingValues(family, mean, min(max(ended.std() / mean, 0.25), 1.5), weights)


def weak_prior(start: StayMixture) -> Array:
    """Return wide prior sds for a mixture's parameters, so that those left open cannot drift. Law 0 gets none."""
    return np.r_[np.inf, np.inf, np.full(len(start.parameters) - 2, WEAK_PRIOR_SD)]
