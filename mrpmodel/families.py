"""Sojourn distributions stated by family, mean and standard deviation."""

import math
from functools import partial
from typing import Any

from scipy import optimize

from .arguments import numbers
from .distributions import Distribution
from .standard import CutNormal, Exponential, Gamma, Lognormal, Standard, Weibull

_brent: Any = partial(optimize.brentq, xtol=1e-15)


def _weibull(mean: float, sd: float) -> Standard:
    """1 + (sd / mean)^2 = Gamma(1 + 2 / shape) / Gamma(1 + 1 / shape)^2"""
    target = math.log1p((sd / mean) ** 2)
    inverse_shape = _brent(lambda x: math.lgamma(1 + 2 * x) - 2 * math.lgamma(1 + x) - target, 0, 100)
    return Weibull(1 / inverse_shape, mean / math.gamma(1 + inverse_shape))


def _gamma(mean: float, sd: float) -> Standard:
    return Gamma((mean / sd) ** 2, sd**2 / mean)


def _lognormal(mean: float, sd: float) -> Standard:
    log_variance = math.log1p((sd / mean) ** 2)
    return Lognormal(math.sqrt(log_variance), mean * math.exp(-log_variance / 2))


def _normal(mean: float, sd: float) -> Standard:
    """A normal cut at zero. Its sd / mean depends only on the z-score of the cut, so that is solved for first."""

    def excess(cut: float) -> float:
        return (standard := CutNormal(-cut, 1)).std() / standard.mean() - sd / mean

    deepest_cut = 100.0  # sd / mean is 0.9999 here, and rounding takes over beyond
    if excess(deepest_cut) <= 0:
        raise ValueError(f"a normal cut at zero needs an sd below its mean, not {sd:g} with mean {mean:g}; try gamma")
    cut = _brent(excess, -mean / sd - 1, deepest_cut)
    return CutNormal(-cut, mean / CutNormal(-cut, 1).mean())


_WITH_SD = {"weibull": _weibull, "gamma": _gamma, "lognormal": _lognormal, "normal": _normal}


def sojourn(family: str, mean: float, sd: float | None = None) -> Distribution:
    """The distribution of that family with exactly that mean and standard deviation.

    The families are weibull, gamma, lognormal, normal (cut at zero) and exponential, which takes no sd.
    """
    return standard_sojourn(family, mean, sd).frozen


def standard_sojourn(family: str, mean: float, sd: float | None = None) -> Standard:
    """As ``sojourn``, without ``scipy.stats``."""
    mean, sd = float(numbers(mean, "mean")), None if sd is None else float(numbers(sd, "sd"))
    if not 0 < mean < math.inf:
        raise ValueError(f"the mean must be a positive number, not {mean}")
    if family == "exponential":
        if sd is not None:
            raise ValueError("an exponential takes no sd, since it equals the mean; leave it out or try gamma")
        return Exponential(1, mean)
    if family not in _WITH_SD:
        raise ValueError(f"unknown family {family!r}; choose from {', '.join(_WITH_SD)} and exponential")
    if sd is None or not 0 < sd < math.inf:
        raise ValueError(f"a {family} needs a positive sd")
    return _WITH_SD[family](mean, sd)
