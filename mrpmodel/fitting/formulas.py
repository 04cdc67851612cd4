"""The log density and log survival of each sojourn family. Logarithms stay finite far out in the tail.

Each family is a distribution of z = age / scale with one shape parameter, as in ``scipy.stats``. The functions take
``log_z`` and broadcast.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from ..distributions import Array
from ..standard import LOG_ROOT_TAU, CutNormal, Exponential, Gamma, Lognormal, Standard, Weibull

LARGEST_EXPONENT = 300  # keeps exp, and sums of its squares, from overflowing


@dataclass(frozen=True)
class Family:
    log_pdf: Callable[[Array, Any], Array]
    log_sf: Callable[[Array, Any], Array]
    log_mean: Callable[[Any], Any]  # at scale 1
    spread: Callable[[float], float]  # sd / mean, roughly
    shape_at: Callable[[float], float]  # roughly, given sd / mean
    shapes: tuple[float, float]  # the range searched; a fit that runs to either end has no maximum
    law: type[Standard]


def _weibull_log_sf(log_z: Array, shape: Any) -> Array:
    return -np.exp(np.minimum(shape * log_z, LARGEST_EXPONENT))


def _gamma_log_pdf(log_z: Array, shape: Any) -> Array:
    return (shape - 1) * log_z - np.exp(log_z) - special.gammaln(shape)


def _gamma_log_sf(log_z: Array, shape: Any) -> Array:
    """Where survival underflows, the hazard is two steps of its continued fraction (DLMF 8.9.2)."""
    z = np.exp(log_z)
    survival = special.gammaincc(shape, z)
    far = survival < 1e-280
    log_survival = np.log(np.where(far, 1, survival))
    if not far.any():
        return log_survival
    excess = np.maximum(z + 1 - shape, 1)
    return np.where(
        far, _gamma_log_pdf(log_z, shape) + log_z - np.log(excess + (shape - 1) / (excess + 2)), log_survival
    )


_WEIBULL = Family(
    log_pdf=lambda log_z, shape: np.log(shape) + (shape - 1) * log_z + _weibull_log_sf(log_z, shape),
    log_sf=_weibull_log_sf,
    log_mean=lambda shape: special.gammaln(1 + 1 / shape),
    spread=lambda shape: shape ** (-1 / 1.086),  # the usual approximation, used only for starting values
    shape_at=lambda spread: spread**-1.086,
    shapes=(0.1, 200),
    law=Weibull,
)

FAMILIES = {
    "weibull": _WEIBULL,
    "gamma": Family(
        log_pdf=_gamma_log_pdf,
        log_sf=_gamma_log_sf,
        log_mean=np.log,
        spread=lambda shape: shape**-0.5,
        shape_at=lambda spread: spread**-2,
        shapes=(0.02, 25_000),
        law=Gamma,
    ),
    "lognormal": Family(
        log_pdf=lambda log_z, shape: -((log_z / shape) ** 2) / 2 - np.log(shape) - log_z - LOG_ROOT_TAU,
        log_sf=lambda log_z, shape: special.log_ndtr(-log_z / shape),
        log_mean=lambda shape: shape**2 / 2,
        spread=lambda shape: math.sqrt(math.expm1(shape**2)),
        shape_at=lambda spread: math.sqrt(math.log1p(spread**2)),
        shapes=(0.006, 5),
        law=Lognormal,
    ),
    "normal": Family(  # cut at zero, with its centre `shape` scales above the cut
        log_pdf=lambda log_z, shape: -((np.exp(log_z) - shape) ** 2) / 2 - LOG_ROOT_TAU - special.log_ndtr(shape),
        log_sf=lambda log_z, shape: special.log_ndtr(shape - np.exp(log_z)) - special.log_ndtr(shape),
        log_mean=lambda shape: np.log(shape + np.exp(-(shape**2) / 2 - LOG_ROOT_TAU) / special.ndtr(shape)),
        spread=lambda shape: min(1 / shape, 0.7),
        shape_at=lambda spread: 1 / spread,
        shapes=(0.2, 160),
        law=CutNormal,
    ),
    "exponential": replace(_WEIBULL, shape_at=lambda _: 1.0, shapes=(1, 1), law=Exponential),
}


def check_family(family: str) -> None:
    if family not in FAMILIES:
        raise ValueError(f"unknown family {family!r}; choose from {', '.join(FAMILIES)}")
