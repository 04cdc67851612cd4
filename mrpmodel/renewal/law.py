"""A sojourn distribution, with the moments and integrals that the solvers need cached."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..distributions import Array
from .accuracy import warn
from .atoms import Atoms
from .humps import Humps
from .quadrature import PRECISION, Primitive

_OCTAVES = np.append(0, 2.0 ** np.arange(-64, 97))  # 0 and powers of two, which cover any unit of time
_NEGLIGIBLE = 1e-9  # a sojourn may be zero or negative with this probability at most
_QUARTERED = 6  # octaves
_STEADY = 1e-3  # a tail whose exponent changes by less than this from one octave to the next is a power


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
            if np.any(given.pmf(given.median())):
                renamed.pmf, renamed.support = given.pmf, given.support
            object.__setattr__(self, "sojourn", renamed)
        if not hasattr(self.sojourn, "sf") or getattr(self.sojourn, "numargs", 0):
            raise ValueError(f"{self.sojourn!r} is no distribution; give a frozen one, such as scipy.stats.gamma(2)")
        if _sums_its_pmf(self.sojourn) and not self._listed:
            raise ValueError("a discrete sojourn has too many values to list, and no sf of its own; cut off its tail")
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
            return (self._listed or self.sojourn).sf(x)

    def mean(self) -> float:
        return self._mean

    def std(self) -> float:
        return self._std

    def moment(self, order: int) -> float:
        """Refused if it is infinite."""
        if order <= 1:
            return self._mean if order else 1.0
        if order == 2:
            return self._mean**2 + self._std**2
        return _finite(self.moment_or_infinity(order), f"moment of order {order}")

    def moment_or_infinity(self, order: int) -> float:
        if not has_moment(self.tail_index, order):
            return math.inf
        if order <= 2:
            return self.moment(order)
        if self._listed:
            return float(self._listed.chances @ self._listed.places**order)
        return self.integrated_moment(order)

    def integrated_moment(self, order: int) -> float:
        """E[X^n] = integral of n x^(n - 1) sf(x) dx, with a tail that is a power taken to go on as one."""
        if not has_moment(self.tail_index, order):
            return math.inf
        edges = _OCTAVES[: np.count_nonzero(self._by_octave > 0) + 1]
        if self.tail_index < math.inf:
            edges = edges[: self._last_sure + 1]
        x, sf = edges / self.scale, self._by_octave[: len(edges)]
        body = Primitive.of(lambda x: order * _times_power(self.sf(x * self.scale), x, order - 1), x, 1)
        total, last = float(body.checked("a sojourn").total), float(_times_power(sf[-1], x[-1], order))
        if self.tail_index < math.inf:
            total += order * last / (self.tail_index - order)
        elif _times_power(sf, x, order)[sf > 0][-1] > 1e-7 * total and sf[sf > 0][-1] < 1e-14:
            warn(f"a sojourn's moment of order {order} depends on a tail that its survival function does not reach")
        return total * self.scale**order

    def excess(self, x: ArrayLike) -> Array:
        """E[max(X - x, 0)] = integral of sf from x on, with all its digits however far out x is."""
        far = np.maximum(x, self._edges[-1])
        beyond = far * self.sf(far) / (self.tail_index - 1) if self.tail_index < math.inf else 0
        return self._area_from_the_end(np.negative(x)) + np.nan_to_num(beyond)

    def discounted_area(self, s: complex) -> complex:
        """(1 - E[exp(-s X)]) / s = integral of exp(-s x) sf(x) dx, for Re s >= 0."""
        if not s:
            return self.moment_or_infinity(1)
        if self._listed:
            return complex(-(self._listed.chances @ np.expm1(-s * self._listed.places)) / s)
        size = 1 / (abs(s) + 1 / self.scale)
        edges = np.union1d(self._edges, _OCTAVES[(size <= 2 * _OCTAVES) & (self._edges[-1] > _OCTAVES)])
        area = Primitive.of(lambda x: np.exp(-s * x) * self.sf(x), edges, size)
        return complex(area.checked(f"a sojourn's transform at {s:g}").total)

    @property
    def area(self) -> Primitive:
        """E[min(X, t)] = integral of sf from 0 to t"""
        return self._area.checked("a sojourn's survival function")

    @cached_property
    def atoms(self) -> Atoms:
        return self._listed or Atoms.found(self.sf, self._area)

    @cached_property
    def humps(self) -> Humps:
        return Humps.of(self._area, self.atoms)

    @cached_property
    def tail_index(self) -> float:
        """a, if sf(x) falls as x^-a, so that no moment of that order or higher is finite. Else infinity."""
        last = self._last_sure
        if last < 4 or (last + 1 < len(_OCTAVES) and not self._by_octave[last + 1]):
            return math.inf
        slopes = -np.diff(np.log2(self._by_octave[last - 3 : last + 1]))
        return float(slopes[-1]) if np.ptp(slopes) < _STEADY * slopes[-1] else math.inf

    @cached_property
    def _last_sure(self) -> int:
        """The last octave at which sf has its digits. One that is worked out as 1 - cdf falls from 1e-16 to 0."""
        least = self._by_octave[self._by_octave > 0].min()
        rounded = least > 1e-17 and (not self._by_octave[-1] or self._by_octave[-1] == self._by_octave[-2])
        return int(np.count_nonzero(self._by_octave > (1e-9 if rounded else 1e-250))) - 1

    @cached_property
    def _listed(self) -> Atoms | None:
        return Atoms.listed(self.sojourn)

    @cached_property
    def _area(self) -> Primitive:
        """The octaves from the median on start in quarters, which saves most laws a round of splitting."""
        if self._listed:
            return self._listed.area()
        late = self._edges[:-1][self._edges[:-1] >= self.scale][:_QUARTERED]
        edges = np.sort(np.concatenate([self._edges, 1.25 * late, 1.5 * late, 1.75 * late]))
        return Primitive.of(self.sf, edges, self.scale)

    @cached_property
    def _area_from_the_end(self) -> Primitive:
        """Its argument is -x."""
        edges = -self.area.edges[::-1]
        if self._listed:
            return Primitive.of_steps(edges, self._area.samples[0, ::-1])
        return Primitive.of(lambda x: self.sf(-x), edges, self.scale)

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
        return _finite(self.sojourn.mean() if has_moment(self.tail_index, 1) else math.inf, "mean")

    @cached_property
    def _std(self) -> float:
        return _finite(self.sojourn.std() if has_moment(self.tail_index, 2) else math.inf, "variance")


def laws(sojourns: Iterable[Sojourn]) -> list[Law]:
    """One law for each sojourn, shared where they are the same object."""
    given = list(sojourns)
    distinct = {id(sojourn): sojourn for sojourn in given}
    made = {key: sojourn if isinstance(sojourn, Law) else Law(sojourn) for key, sojourn in distinct.items()}
    return [made[id(sojourn)] for sojourn in given]


def _sums_its_pmf(sojourn: Any) -> bool:
    """Whether scipy would add up every value below x to find sf(x), which it cannot do far out."""
    if not hasattr(sojourn, "pmf"):
        return False
    from scipy import stats  # see standard.py

    kind, plain = type(getattr(sojourn, "dist", sojourn)), stats.rv_discrete
    return all(getattr(kind, name, None) is getattr(plain, name) for name in ("_cdf", "_sf"))


def has_moment(tail_index: float, order: int) -> bool:
    """An index is measured, so one that is within rounding of the order counts as the order itself."""
    return tail_index > order + 1e-5


def _times_power(values: Array, x: Array, power: int) -> Array:
    """values * x^power, where the power alone may overflow."""
    with np.errstate(divide="ignore"):
        return np.exp(np.log(np.maximum(values, 0)) + special.xlogy(power, x))


def _finite(value: float, what: str) -> float:
    if not 0 <= value < math.inf:
        raise ValueError(f"a sojourn has no finite {what}, which this quantity needs; use one with a lighter tail")
    return float(value)
