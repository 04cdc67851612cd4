"""Sojourn distributions stated by family, mean and standard deviation."""

import math
from functools import partial
from typing import Any, cast

from scipy import optimize, special, stats

from .arguments import numbers
from .distributions import Distribution

_brent: Any = partial(optimize.brentq, xtol=1e-15)


def _weibull(mean: float, sd: float) -> Any:
    """1 + (sd / mean)^2 = Gamma(1 + 2 / shape) / Gamma(1 + 1 / shape)^2"""
    target = math.log1p((sd / mean) ** 2)
    inverse_shape = _brent(lambda x: math.lgamma(1 + 2 * x) - 2 * math.lgamma(1 + x) - target, 0, 100)
    return stats.weibull_min(1 / inverse_shape, scale=mean / math.gamma(1 + inverse_shape))


def _gamma(mean: float, sd: float) -> Any:
    return stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)


def _lognormal(mean: float, sd: float) -> Any:
    log_variance = math.log1p((sd / mean) ** 2)
    return stats.lognorm(math.sqrt(log_variance), scale=mean * math.exp(-log_variance / 2))


def _normal(mean: float, sd: float) -> Any:
    """A normal cut at zero. Its sd / mean depends only on the z-score of the cut, so that is solved for first."""

    def moments(cut: float) -> tuple[float, float]:
        hazard = math.sqrt(2 / math.pi) / special.erfcx(cut / math.sqrt(2))
        return hazard - cut, math.sqrt(1 - hazard * (hazard - cut))

    def excess(cut: float) -> float:
        standard_mean, standard_sd = moments(cut)
        return standard_sd / standard_mean - sd / mean

    deepest_cut = 100.0  # sd / mean is 0.9999 here, and rounding takes over beyond
    if excess(deepest_cut) <= 0:
        raise ValueError(f"a normal cut at zero needs an sd below its mean, not {sd:g} with mean {mean:g}; try gamma")
    cut = _brent(excess, -mean / sd - 1, deepest_cut)
    scale = mean / moments(cut)[0]
    return stats.truncnorm(cut, math.inf, loc=-cut * scale, scale=scale)


_WITH_SD = {"weibull": _weibull, "gamma": _gamma, "lognormal": _lognormal, "normal": _normal}


def sojourn(family: str, mean: float, sd: float | None = None) -> Distribution:
    """The distribution of that family with exactly that mean and standard deviation.

    The families are weibull, gamma, lognormal, normal (cut at zero) and exponential, which takes no sd.
    """
    mean, sd = float(numbers(mean, "mean")), None if sd is None else float(numbers(sd, "sd"))
    if not 0 < mean < math.inf:
        raise ValueError(f"the mean must be a positive number, not {mean}")
    if family == "exponential":
        if sd is not None:
            raise ValueError("an exponential takes no sd, since it equals the mean; leave it out or try gamma")
        return cast(Distribution, stats.expon(scale=mean))
    if family not in _WITH_SD:
        raise ValueError(f"unknown family {family!r}; choose from {', '.join(_WITH_SD)} and exponential")
    if sd is None or not 0 < sd < math.inf:
        raise ValueError(f"a {family} needs a positive sd")
    return _WITH_SD[family](mean, sd)
