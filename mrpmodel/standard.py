"""The five families of sojourns, by their formulas.

``scipy.stats`` has them all, but it takes longer to import than a small forecast takes to make, and a tenth of a
millisecond or more for each call. So it is imported only when one of its other methods is asked for.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .distributions import Array

LOG_ROOT_TAU = math.log(math.tau) / 2
_FROM_SCIPY = "a args b dist entropy expect interval isf kwds logcdf logpdf logsf median moment random_state stats"
_FROM_SCIPY += " support var"


@dataclass(frozen=True, eq=False)
class Standard(ABC):
    """The distribution of ``scale * Z``, where Z has one shape parameter. It can stand for its ``frozen`` form."""

    shape: float
    scale: float

    def pdf(self, x: ArrayLike) -> Array:
        with np.errstate(all="ignore"):
            density = np.exp(self._log_pdf(self._z(x))) / self.scale
        return np.where(np.less(x, 0) | np.equal(x, np.inf), 0.0, density)[()]

    def cdf(self, x: ArrayLike) -> Array:
        with np.errstate(over="ignore", divide="ignore"):
            return self._cdf(self._z(x))

    def sf(self, x: ArrayLike) -> Array:
        with np.errstate(over="ignore", divide="ignore"):
            return self._sf(self._z(x))

    def ppf(self, q: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            return self.scale * self._ppf(np.asarray(q, float))

    def mean(self) -> float:
        return self.scale * self._moments()[0]

    def std(self) -> float:
        return self.scale * np.sqrt(self._moments()[1])

    def rvs(self, *arguments: Any, **options: Any) -> Array:
        return self.frozen.rvs(*arguments, **options)

    @cached_property
    def frozen(self) -> Any:
        """The same distribution from ``scipy.stats``."""
        from scipy import stats

        return self._freeze(stats)

    def __getattr__(self, name: str) -> Any:
        if name not in _FROM_SCIPY.split():
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        return getattr(self.frozen, name)

    def _z(self, x: ArrayLike) -> Array:
        return np.maximum(np.divide(x, self.scale), 0)

    @abstractmethod
    def _log_pdf(self, z: Array) -> Array: ...
    @abstractmethod
    def _cdf(self, z: Array) -> Array: ...
    @abstractmethod
    def _sf(self, z: Array) -> Array: ...
    @abstractmethod
    def _ppf(self, q: Array) -> Array: ...
    @abstractmethod
    def _moments(self) -> tuple[float, float]:
        """The mean and variance of Z."""

    @abstractmethod
    def _freeze(self, stats: Any) -> Any: ...


class Weibull(Standard):
    def _log_pdf(self, z: Array) -> Array:
        return math.log(self.shape) + special.xlogy(self.shape - 1, z) - z**self.shape

    def _cdf(self, z: Array) -> Array:
        return -np.expm1(-(z**self.shape))

    def _sf(self, z: Array) -> Array:
        return np.exp(-(z**self.shape))

    def _ppf(self, q: Array) -> Array:
        return (-np.log1p(-q)) ** (1 / self.shape)

    def _moments(self) -> tuple[float, float]:
        first, second = special.gamma([1 + 1 / self.shape, 1 + 2 / self.shape])
        return first, second - first**2

    def _freeze(self, stats: Any) -> Any:
        return stats.weibull_min(self.shape, scale=self.scale)


class Exponential(Weibull):
    """Its shape is 1."""

    def _freeze(self, stats: Any) -> Any:
        return stats.expon(scale=self.scale)


class Gamma(Standard):
    def _log_pdf(self, z: Array) -> Array:
        return special.xlogy(self.shape - 1, z) - z - math.lgamma(self.shape)

    def _cdf(self, z: Array) -> Array:
        return special.gammainc(self.shape, z)

    def _sf(self, z: Array) -> Array:
        return special.gammaincc(self.shape, z)

    def _ppf(self, q: Array) -> Array:
        return special.gammaincinv(self.shape, q)

    def _moments(self) -> tuple[float, float]:
        return self.shape, self.shape

    def _freeze(self, stats: Any) -> Any:
        return stats.gamma(self.shape, scale=self.scale)


class Lognormal(Standard):
    def _log_pdf(self, z: Array) -> Array:
        return np.where(z == 0, -np.inf, -((np.log(z) / self.shape) ** 2) / 2 - np.log(self.shape * z) - LOG_ROOT_TAU)

    def _cdf(self, z: Array) -> Array:
        return special.ndtr(np.log(z) / self.shape)

    def _sf(self, z: Array) -> Array:
        return special.ndtr(-np.log(z) / self.shape)

    def _ppf(self, q: Array) -> Array:
        return np.exp(self.shape * special.ndtri(q))

    def _moments(self) -> tuple[float, float]:
        return np.exp(self.shape**2 / 2), np.exp(self.shape**2) * np.expm1(self.shape**2)

    def _freeze(self, stats: Any) -> Any:
        return stats.lognorm(self.shape, scale=self.scale)


class CutNormal(Standard):
    """A normal that is cut at zero, with its centre ``shape`` scales above the cut."""

    def _log_pdf(self, z: Array) -> Array:
        return -((z - self.shape) ** 2) / 2 - LOG_ROOT_TAU - special.log_ndtr(self.shape)

    def _cdf(self, z: Array) -> Array:
        return -np.expm1(self._log_sf(z))

    def _sf(self, z: Array) -> Array:
        return np.exp(self._log_sf(z))

    def _log_sf(self, z: Array) -> Array:
        return special.log_ndtr(self.shape - z) - special.log_ndtr(self.shape)

    def _ppf(self, q: Array) -> Array:
        return np.maximum(self.shape - special.ndtri_exp(np.log1p(-q) + special.log_ndtr(self.shape)), 0)

    def _moments(self) -> tuple[float, float]:
        hazard = math.sqrt(2 / math.pi) / special.erfcx(-self.shape / math.sqrt(2))
        return hazard + self.shape, 1 - hazard * (hazard + self.shape)

    def _freeze(self, stats: Any) -> Any:
        return stats.truncnorm(-self.shape, math.inf, loc=self.shape * self.scale, scale=self.scale)
