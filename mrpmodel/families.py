"""Sojourn distributions stated by family, mean and standard deviation."""

import math
from functools import partial
from typing import Any

from scipy import optimize

from .arguments import numbers
from .distributions import Distribution
from .standard import FAMILIES, CutNormal, Exponential, Standard, Weibull, check_family

_brent: Any = partial(optimize.brentq, xtol=1e-15)


def _shape(family: str, mean: float, sd: float) -> float:
    """Return the shape at which that family has exactly that ratio of sd to mean."""
    cv = sd / mean
    if family == "weibull":
        return 1 / _brent(lambda inverse: Weibull.cv(1 / inverse) - cv, 1e-300, 100)
    if family != "normal":
        return FAMILIES[family].rough_shape(cv)
    lowest = -100.0  # sd / mean is 0.9999 here, and rounding takes over beyond
    if CutNormal.cv(lowest) <= cv:
        raise ValueError(f"a normal cut at zero needs an sd below its mean, not {sd:g} with mean {mean:g}; try gamma")
    return _brent(lambda shape: CutNormal.cv(shape) - cv, lowest, 1 / cv + 1)


def sojourn(family: str, mean: float, sd: float | None = None) -> Distribution:
    """Return the distribution of that family with exactly that mean and standard deviation.

    The families are weibull, gamma, lognormal, normal (cut at zero) and exponential, which takes no sd.
    """
    return standard_sojourn(family, mean, sd).frozen


def standard_sojourn(family: str, mean: float, sd: float | None = None) -> Standard:
    """Return the distribution of that family with that mean and sd, without importing ``scipy.stats``."""
    mean, sd = float(numbers(mean, "mean")), None if sd is None else float(numbers(sd, "sd"))
    if not 0 < mean < math.inf:
        raise ValueError(f"the mean must be a positive number, not {mean}")
    if family == "exponential":
        if sd is not None:
            raise ValueError("an exponential takes no sd, since it equals the mean; leave it out or try gamma")
        return Exponential(1, mean)
    check_family(family)
    if sd is None or not 0 < sd < math.inf:
        raise ValueError(f"a {family} needs a positive sd")
    shape = _shape(family, mean, sd)
    return FAMILIES[family](shape, mean / math.exp(FAMILIES[family].log_mean(shape)))
