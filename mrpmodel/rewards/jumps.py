"""What a reward gains at a transition."""

import cmath
import math
from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np

from ..distributions import Array
from ..renewal.quadrature import Primitive

Jump = Any
"""A number, or a frozen ``scipy.stats`` distribution."""

_DISTANCES = 2 ** np.arange(-2, 200, 0.5)  # from a jump's median, in standard deviations, at which its tails are probed
_BODY = 6  # the place among those at which a tail begins
_FADED = 40  # a fall in the logarithm of an integrand, beyond which it adds nothing
_OVERFLOW = 700
_MOST_VALUES = 10**7


def jump_moments(jump: Jump) -> tuple[float, float]:
    """The mean and the variance."""
    if isinstance(jump, Real):
        return float(jump), 0.0
    if not hasattr(jump, "std"):
        raise ValueError(f"{jump!r} is no jump; give a number, or a frozen distribution such as scipy.stats.norm(5, 1)")
    return float(jump.mean()), float(jump.std()) ** 2


def jump_transform(jump: Jump, w: complex) -> complex:
    """β(w) = E[exp(-w D)]    (2.6)

    The weight exp(-w x) can move most of the integral far into a tail, so the tails are followed in logarithms.
    """
    mean, variance = jump_moments(jump)
    if not (variance and w):
        return cmath.exp(-w * mean)
    centre, spread, discrete = float(jump.median()), math.sqrt(variance), hasattr(jump, "logpmf")
    log_density = jump.logpmf if discrete else jump.logpdf

    def log_term(x: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.fmax(log_density(x), -np.inf) - w.real * (x - centre)

    distances = np.ceil(spread * _DISTANCES) if discrete else spread * _DISTANCES
    reach = []
    for side, bound in zip((-1, 1), jump.support(), strict=True):
        logs = log_term(centre + side * distances) + np.log(distances)
        matters = np.flatnonzero(logs > max(logs.max(), 0) - _FADED)
        if math.isinf(bound) and (logs.max() > _OVERFLOW or len(distances) - 1 in matters):
            raise ValueError(f"the transform diverges: a jump's tail is too heavy for w = {w:g}; bring Re w toward 0")
        reach.append(bound if math.isfinite(bound) else centre + side * distances[matters.max(initial=0) + 1])
    if discrete:
        return cmath.exp(-w * centre) * _summed(jump, w, centre, log_term, reach)
    edges = np.unique(np.clip(centre + np.r_[-distances, 0, distances], *reach))
    return cmath.exp(-w * centre) * _integrated(jump, w, centre, log_term, edges)


def _summed(jump: Jump, w: complex, centre: float, log_term: Callable[[Array], Array], reach: list[float]) -> complex:
    if hasattr(table := getattr(jump, "dist", jump), "xk"):
        return complex(table.pk @ np.exp(-w * (table.xk - table.xk[0] + reach[0] - centre)))
    if reach[1] - reach[0] > _MOST_VALUES:
        raise ValueError(f"a discrete jump has over {_MOST_VALUES} values that matter; give a continuous one")
    x = np.arange(reach[0], reach[1] + 1)
    return complex(np.exp(log_term(x) - 1j * w.imag * (x - centre)).sum())


def _integrated(jump: Jump, w: complex, centre: float, log_term: Callable[[Array], Array], edges: Array) -> complex:
    """Up to a bound, where a density may be infinite, it is integrated by parts. In a tail that would underflow."""
    total = 0j
    for side, bound in zip((-1, 1), jump.support(), strict=True):
        own, beyond = edges[side * (edges - centre) >= 0], jump.sf if side > 0 else jump.cdf
        turn = bound if math.isfinite(bound) else centre + side * float(jump.std()) * _DISTANCES[_BODY]
        body, tail = own[side * (own - turn) <= 0], own[side * (own - turn) >= 0]
        total += beyond(centre)
        if len(body) > 1:
            turn = body[-1 if side > 0 else 0]
            total -= side * w * _integral(lambda x, f=beyond: np.exp(-w * (x - centre)) * f(x), body, 1 / abs(w))
            total -= cmath.exp(-w * (turn - centre)) * beyond(turn)
        if len(tail) > 1:
            total += _integral(lambda x: np.exp(log_term(x) - 1j * w.imag * (x - centre)), tail, 1)
    return total


def _integral(function: Callable[[Array], Any], edges: Array, size: float) -> complex:
    return complex(Primitive.of(function, edges, size).checked("a jump's transform").total)
