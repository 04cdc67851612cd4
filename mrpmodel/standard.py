"""The formulas of the five families of sojourn distributions, for forecasts and for fits.

``scipy.stats`` has them all, but it takes longer to import than a small forecast takes to make, and a tenth of a
millisecond or more for each call. So it is imported only when one of its other methods is asked for.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .distributions import Array

LOG_ROOT_TAU = math.log(math.tau) / 2
LARGEST_EXPONENT = 300  # keeps exp, and sums of its squares, from overflowing
_FROM_SCIPY = "a args b dist entropy expect interval isf kwds logcdf logpdf logsf median moment random_state stats"
_FROM_SCIPY += " support var"


@dataclass(frozen=True, eq=False)
class Standard(ABC):
    """The distribution of ``scale * Z``, where Z has one shape parameter, with the methods of its ``frozen`` form."""

    shape: float
    scale: float
    shapes: ClassVar[tuple[float, float]]  # the range that a fit searches; one that runs to either end has no maximum

    @np.errstate(all="ignore")
    def pdf(self, x: ArrayLike) -> Array:
        return np.where(np.less(x, 0), 0.0, np.exp(self.log_pdf(self._log_z(x), self.shape)) / self.scale)[()]

    @np.errstate(all="ignore")
    def cdf(self, x: ArrayLike) -> Array:
        return 0.0 - np.expm1(self.log_sf(self._log_z(x), self.shape))

    @np.errstate(all="ignore")
    def sf(self, x: ArrayLike) -> Array:
        return np.exp(self.log_sf(self._log_z(x), self.shape))

    @np.errstate(divide="ignore")
    def ppf(self, q: ArrayLike) -> Array:
        return self.scale * self._ppf(np.asarray(q, float))

    def mean(self) -> float:
        return self.scale * np.exp(self.log_mean(self.shape))

    def std(self) -> float:
        return self.mean() * self.cv(self.shape)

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

    def _log_z(self, x: ArrayLike) -> Array:
        """Return log(x / scale), kept finite so that the formulas also hold at 0 and at infinity."""
        return np.clip(np.log(np.maximum(np.divide(x, self.scale), 0)), -1e300, 700)

    @staticmethod
    @abstractmethod
    def log_pdf(log_z: Array, shape: Any) -> Array:
        """Return the log density of Z at exp(log_z). The arguments broadcast."""

    @staticmethod
    @abstractmethod
    def log_sf(log_z: Array, shape: Any) -> Array:
        """Return log P(Z > exp(log_z)), which stays finite far out in the tail."""

    @staticmethod
    @abstractmethod
    def log_mean(shape: Any) -> Any:
        """Return the logarithm of the mean of Z."""

    @staticmethod
    @abstractmethod
    def cv(shape: float) -> float:
        """Return the coefficient of variation, sd / mean."""

    @classmethod
    def rough_cv(cls, shape: float) -> float:
        """Return sd / mean by the approximation that ``rough_shape`` inverts, to start a fit from."""
        return cls.cv(shape)

    @staticmethod
    @abstractmethod
    def rough_shape(cv: float) -> float:
        """Return the shape with that sd / mean: approximately for the Weibull and the normal, and else exactly."""

    @abstractmethod
    def _ppf(self, q: Array) -> Array: ...
    @abstractmethod
    def _freeze(self, stats: Any) -> Any: ...


class Weibull(Standard):
    shapes = (0.1, 200)

    @staticmethod
    def log_pdf(log_z: Array, shape: Any) -> Array:
        return np.log(shape) + (shape - 1) * log_z + Weibull.log_sf(log_z, shape)

    @staticmethod
    def log_sf(log_z: Array, shape: Any) -> Array:
        return -np.exp(np.minimum(shape * log_z, LARGEST_EXPONENT))

    @staticmethod
    def log_mean(shape: Any) -> Any:
        return special.gammaln(1 + 1 / shape)

    @staticmethod
    def cv(shape: float) -> float:
        return np.sqrt(max(np.expm1(Weibull.log_mean(shape / 2) - 2 * Weibull.log_mean(shape)), 0))

    @classmethod
    def rough_cv(cls, shape: float) -> float:
        return shape ** (-1 / 1.086)

    @staticmethod
    def rough_shape(cv: float) -> float:
        return cv**-1.086

    def _ppf(self, q: Array) -> Array:
        return (-np.log1p(-q)) ** (1 / self.shape)

    def _freeze(self, stats: Any) -> Any:
        return stats.weibull_min(self.shape, scale=self.scale)


class Exponential(Weibull):
    """The Weibull distribution with shape 1."""

    shapes = (1, 1)

    @staticmethod
    def rough_shape(cv: float) -> float:
        return 1.0

    def _freeze(self, stats: Any) -> Any:
        return stats.expon(scale=self.scale)


class Gamma(Standard):
    shapes = (0.02, 25_000)

    @staticmethod
    def log_pdf(log_z: Array, shape: Any) -> Array:
        return (shape - 1) * log_z - np.exp(log_z) - special.gammaln(shape)

    @staticmethod
    def log_sf(log_z: Array, shape: Any) -> Array:
        z = np.exp(log_z)
        survival = special.gammaincc(shape, z)
        far = survival < 1e-280
        log_survival = np.log(np.where(far, 1, survival))
        if not far.any():
            return log_survival
        excess = np.maximum(z + 1 - shape, 1)  # where survival underflows: two steps of the fraction in DLMF 8.9.2
        tail = Gamma.log_pdf(log_z, shape) + log_z - np.log(excess + (shape - 1) / (excess + 2))
        return np.where(far, tail, log_survival)

    @staticmethod
    def log_mean(shape: Any) -> Any:
        return np.log(shape)

    @staticmethod
    def cv(shape: float) -> float:
        return shape**-0.5

    @staticmethod
    def rough_shape(cv: float) -> float:
        return cv**-2

    def cdf(self, x: ArrayLike) -> Array:  # one less the survival would lose the lower tail to rounding
        return special.gammainc(self.shape, np.maximum(np.divide(x, self.scale), 0))

    def _ppf(self, q: Array) -> Array:
        return special.gammaincinv(self.shape, q)

    def _freeze(self, stats: Any) -> Any:
        return stats.gamma(self.shape, scale=self.scale)


class Lognormal(Standard):
    shapes = (0.006, 5)

    @staticmethod
    def log_pdf(log_z: Array, shape: Any) -> Array:
        return -((log_z / shape) ** 2) / 2 - np.log(shape) - log_z - LOG_ROOT_TAU

    @staticmethod
    def log_sf(log_z: Array, shape: Any) -> Array:
        return special.log_ndtr(-log_z / shape)

    @staticmethod
    def log_mean(shape: Any) -> Any:
        return shape**2 / 2

    @staticmethod
    def cv(shape: float) -> float:
        return math.sqrt(math.expm1(shape**2))

    @staticmethod
    def rough_shape(cv: float) -> float:
        return math.sqrt(math.log1p(cv**2))

    def _ppf(self, q: Array) -> Array:
        return np.exp(self.shape * special.ndtri(q))

    def _freeze(self, stats: Any) -> Any:
        return stats.lognorm(self.shape, scale=self.scale)


class CutNormal(Standard):
    """A normal distribution truncated at zero, with its centre ``shape`` scales above zero."""

    shapes = (0.2, 160)

    @staticmethod
    def log_pdf(log_z: Array, shape: Any) -> Array:
        return -((np.exp(log_z) - shape) ** 2) / 2 - LOG_ROOT_TAU - special.log_ndtr(shape)

    @staticmethod
    def log_sf(log_z: Array, shape: Any) -> Array:
        return special.log_ndtr(shape - np.exp(log_z)) - special.log_ndtr(shape)

    @staticmethod
    def log_mean(shape: Any) -> Any:
        return np.log(shape + _normal_hazard(-shape))

    @staticmethod
    def cv(shape: float) -> float:
        hazard = _normal_hazard(-shape)
        return np.sqrt(1 - hazard * (hazard + shape)) / (hazard + shape)

    @classmethod
    def rough_cv(cls, shape: float) -> float:
        return min(1 / shape, 0.7)

    @staticmethod
    def rough_shape(cv: float) -> float:
        return 1 / cv

    def _ppf(self, q: Array) -> Array:
        return np.maximum(self.shape - special.ndtri_exp(np.log1p(-q) + special.log_ndtr(self.shape)), 0)

    def _freeze(self, stats: Any) -> Any:
        return stats.truncnorm(-self.shape, math.inf, loc=self.shape * self.scale, scale=self.scale)


def _normal_hazard(z: Any) -> Any:
    return math.sqrt(2 / math.pi) / special.erfcx(z / math.sqrt(2))


FAMILIES: dict[str, type[Standard]] = {
    "weibull": Weibull,
    "gamma": Gamma,
    "lognormal": Lognormal,
    "normal": CutNormal,
    "exponential": Exponential,
}


def check_family(family: str) -> None:
    if family not in FAMILIES:
        raise ValueError(f"unknown family {family!r}; choose from {', '.join(FAMILIES)}")
