"""One family fitted to the length of stays, wherever they lead."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ..distributions import Array, Distribution
from ..standard import FAMILIES, check_family
from .blend import Blend, Part
from .likelihood import STEP, Likelihood
from .maximum import Maximum, NoMaximumError, maximise
from .stays import Stays
from .tally import Tally

WEAK_PRIOR_SD = 4.0  # of a logarithm: a factor of 55, so wide that it matters only where the stays say nothing


@dataclass(frozen=True)
class SojournFit:
    """``shape`` and ``scale`` are as in ``scipy.stats``. A normal's cut is ``shape`` scales below its centre."""

    family: str
    shape: float
    scale: float
    covariance: Array  # of shape and scale, from the observed information
    log_likelihood: float
    aic: float
    distribution: Distribution


def fit_sojourn(stays: Stays, family: str | None = None) -> SojournFit:
    """The maximum likelihood fit of that family, or of the one with the lowest AIC.

    The families are weibull, gamma, lognormal, normal and exponential. Raises ``ValueError`` where the likelihood
    has no maximum: no stay has ended, or all that have are tied and none is longer.
    """
    if family is not None:
        check_family(family)
    stays = stays.together()
    fits = single_laws(stays, Likelihood(stays), [family] if family else FAMILIES, never={})
    best = max(fits, key=lambda fit: fit.log_likelihood - fit.size)
    family = best.blend.families[0]
    formulas = FAMILIES[family]
    shape, scale = best.blend.shape_and_scale(0)
    slope = (formulas.log_mean(shape * np.exp(STEP)) - formulas.log_mean(shape * np.exp(-STEP))) / (2 * STEP)
    jacobian = np.array([[0, shape], [scale, -scale * slope]])
    covariance = jacobian @ best.covariance[:2, :2] @ jacobian.T
    aic = 2 * (best.size - best.log_likelihood)
    return SojournFit(family, shape, scale, covariance, best.log_likelihood, aic, formulas(shape, scale).frozen)


def single_laws(
    stays: Stays, likelihood: Likelihood, families: Iterable[str], never: Mapping[str, float]
) -> list[Maximum]:
    """For each family whose likelihood has a maximum, the fit of one law to all destinations.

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
    counts = {to: tally.total for to, tally in stays.ended.items()}
    fits, overlap = [], _one_age_fits_all(stays)
    for family in families:
        start = Blend.of([part_like(ended, family, counts, stays.resolution)], never)
        fit = maximise(likelihood, start, weak_prior(start) if never else None)
        if fit.proper and (family == "exponential" or not overlap):
            fits.append(fit)
        elif not fits:
            tied = overlap or ended.std() <= 0.02 * ended.mean()
            cause = "the stays that ended are all but tied, and none is longer" if tied else "the stays leave it open"
            raise NoMaximumError(f"the {family} likelihood has no maximum: {cause}; observe more, or assume a shape")
    return fits


def _none_seen_to_last(stays: Stays) -> bool:
    """Whether no stay is known to have outlasted its entry. The shorter a life, the likelier it then is."""
    if not stays.spans or stays.censored.total:
        return False
    lasted = sum(float(spans.counts @ spans.low) for spans in stays.spans.values())
    return lasted <= float(stays.entered.counts @ stays.entered.ages) * (1 + 1e-12)


def _one_age_fits_all(stays: Stays) -> bool:
    """Whether the intervals of all endings share an age that no stay outlasted. The best spread is then none at all."""
    spans = stays.spans.values()
    return bool(spans) and max(stays.censored.longest, *(s.low.max() for s in spans)) < min(s.high.min() for s in spans)


def part_like(ended: Tally, family: str, weights: dict[str, float], resolution: float) -> Part:
    """A start for the search, from the moments of the stays that ended."""
    mean = max(ended.mean(), resolution / 4)
    return Part(family, mean, min(max(ended.std() / mean, 0.25), 1.5), weights)


def weak_prior(start: Blend) -> Array:
    """Prior sds that keep a law or a route that the stays do not need from drifting. The first law has no prior."""
    return np.r_[np.inf, np.inf, np.full(len(start.parameters) - 2, WEAK_PRIOR_SD)]
