"""A sojourn distribution, with the moments and integrals that the solvers need cached."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..distributions import Array
from .quadrature import PRECISION, Primitive

_OCTAVES = np.append(0, 2.0 ** np.arange(-64, 97))  # 0 and powers of two, which cover any unit of time
_NEGLIGIBLE = 1e-9  # a sojourn may be zero or negative with this probability at most


class Sojourn(Protocol):
    """The part of a frozen ``scipy.stats`` distribution that a process needs."""

    def sf(self, x: Any, /) -> Any: ...
    def mean(self) -> Any: ...
    def std(self) -> Any: ...


@dataclass(frozen=True, eq=False)
class Law:
    """A ``Sojourn`` that is known to be positive."""

    sojourn: Any

    def __post_init__(self) -> None:
        if hasattr(given := self.sojourn, "ccdf"):  # scipy.stats.make_distribution names the methods differently
            renamed = SimpleNamespace(sf=given.ccdf, mean=given.mean, std=given.standard_deviation)
            object.__setattr__(self, "sojourn", renamed)
        if not hasattr(self.sojourn, "sf") or getattr(self.sojourn, "numargs", 0):
            raise ValueError(f"{self.sojourn!r} is no distribution; give a frozen one, such as scipy.stats.gamma(2)")
        at_once = 1 - self._by_octave[0]
        if math.isnan(at_once):
            raise ValueError("a sojourn's survival function is NaN; check the parameters of its distribution")
        if at_once > _NEGLIGIBLE:
            raise ValueError(
                f"a sojourn is zero or negative with probability {at_once:.3g}. Use a distribution on the positive "
                "reals; sojourn('normal', mean, sd) is a normal cut at zero that keeps its mean and sd"
            )

    def sf(self, x: ArrayLike) -> Array:
        with np.errstate(all="ignore"):  # far tails overflow on their way to 0
            return self.sojourn.sf(x)

    def mean(self) -> float:
        return self._mean

    def std(self) -> float:
        return self._std

    def moment(self, order: int) -> float:
        if order <= 1:
            return self._mean if order else 1.0
        if order == 2:
            return self._mean**2 + self._std**2
        if stated := getattr(self.sojourn, "moment", None):
            return _finite(stated(order), f"moment of order {order}")
        return self.integrated_moment(order)

    def integrated_moment(self, order: int) -> float:
        """E[X^n] = integral of n x^(n - 1) sf(x) dx"""
        edges = _OCTAVES[: np.count_nonzero(self._by_octave > 0) + 1]
        return float(Primitive.of(lambda x: order * x ** (order - 1) * self.sf(x), edges, self.scale**order).total)

    def discounted_area(self, s: complex) -> complex:
        """(1 - E[exp(-s X)]) / s = integral of exp(-s x) sf(x) dx, for Re s >= 0."""
        size = 1 / (abs(s) + 1 / self.scale)
        edges = np.union1d(self._edges, _OCTAVES[(size <= 2 * _OCTAVES) & (self._edges[-1] > _OCTAVES)])
        return complex(Primitive.of(lambda x: np.exp(-s * x) * self.sf(x), edges, size).total)

    @cached_property
    def area(self) -> Primitive:
        """E[min(X, t)] = integral of sf from 0 to t"""
        return Primitive.of(self.sf, self._edges, self.scale)

    @cached_property
    def scale(self) -> float:
        """The median, within a factor of two. Unlike the mean it always exists."""
        return float(_OCTAVES[max(1, np.count_nonzero(self._by_octave > 0.5) - 1)])

    @cached_property
    def _by_octave(self) -> Array:
        return np.minimum.accumulate(self.sf(_OCTAVES))

    @cached_property
    def _edges(self) -> Array:
        """Zero, and the octaves over which the survival function falls."""
        least = PRECISION * self.scale / 100
        first = np.argmax(_OCTAVES * (1 - self._by_octave) > least)
        last = np.flatnonzero(_OCTAVES * self._by_octave > least)[-1]
        return np.append(0, _OCTAVES[max(1, first - 1) : last + 2])

    @cached_property
    def _mean(self) -> float:
        return _finite(self.sojourn.mean(), "mean")

    @cached_property
    def _std(self) -> float:
        return _finite(self.sojourn.std(), "variance")


def laws(sojourns: Iterable[Sojourn]) -> list[Law]:
    """One law for each sojourn, shared where they are the same object."""
    given = list(sojourns)
    distinct = {id(sojourn): sojourn for sojourn in given}
    made = {key: sojourn if isinstance(sojourn, Law) else Law(sojourn) for key, sojourn in distinct.items()}
    return [made[id(sojourn)] for sojourn in given]


def _finite(value: float, what: str) -> float:
    if not 0 <= value < math.inf:
        raise ValueError(f"a sojourn has no finite {what}, which this quantity needs; use one with a lighter tail")
    return float(value)
