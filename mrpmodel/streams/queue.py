"""An M/G/1/N queue at its departures, which form a Markov renewal process (Lam, Example 1)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..distributions import Array
from ..renewal.law import Law
from ..renewal.quadrature import PRECISION, Primitive
from ..renewal.rules import check_count

MOST_PLACES = 10_000

_FORGOTTEN = 36  # mean idle times, beyond which the chance of still being idle, exp(-36), is lost in rounding
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)


def left_behind(arrival_rate: float, service: Law, capacity: float) -> Array:
    """The distribution of the number of customers that a departure leaves behind, by level crossing.

    π_j P(A = 0) = π_0 P(A >= j) + sum_(0 < i < j) π_i P(A > j - i), for A arrivals during one service
    """
    if not 0 < arrival_rate < math.inf:
        raise ValueError(f"the arrival rate must be a positive number, not {arrival_rate}")
    if capacity == math.inf:
        if (load := arrival_rate * service.mean()) >= 1:
            raise ValueError(
                f"the queue has no stationary law: at a load of {load:g} it grows without end. Give it a capacity"
            )
        return np.array([1 - load, load])
    check_count(capacity, "the capacity")
    if capacity > MOST_PLACES:
        raise ValueError(f"a capacity of {capacity} is over {MOST_PLACES}; use math.inf for a queue without a limit")
    more_than = np.zeros(int(capacity))
    for count in range(len(more_than) - 1):
        more_than[count] = _more_arrivals_than(count, arrival_rate, service)
        if more_than[count] < PRECISION**2:
            break
    law = np.ones(1)
    for level in range(1, len(more_than)):
        upward = law[0] * more_than[level - 1] + law[1:] @ more_than[level - 1 : 0 : -1]
        law = np.append(law * max(1 - more_than[0], 0), upward)
        law /= law.sum()
    return law


def _more_arrivals_than(count: int, rate: float, service: Law) -> float:
    """P(A > count): the chance that a service outlasts the Erlang wait for arrival number count + 1."""

    def density(x: Array) -> Array:
        return rate * np.exp(special.xlogy(count, rate * x) - rate * x - math.lgamma(count + 1)) * service.sf(x)

    bulk = (count + math.sqrt(count + 1) * np.array([-12, -4, 0, 4, 12, _FORGOTTEN])) / rate
    edges = np.union1d(service.area.edges, np.clip(bulk, 0, service.area.edges[-1]))
    return max(float(Primitive.of(density, edges, size=1).total), 0)


@dataclass(frozen=True)
class AfterIdling:
    """The time to the next departure from an empty queue: an exponential wait, then a service."""

    rate: float
    service: Law

    def sf(self, x: ArrayLike) -> Array:
        """y' = rate (sf_service - y) with y(0) = 1, stepped between points where the service's sf is smooth."""
        times = np.clip(x, 0, np.finfo(float).max)
        points = np.union1d(times, self.service.area.edges)
        spans = np.minimum(self.rate * np.diff(points), _FORGOTTEN)
        ago = spans * (_NODES[:, None] + 1) / 2
        gains = spans / 2 * (_WEIGHTS @ (np.exp(-ago) * self.service.sf(points[1:] - ago / self.rate)))
        values = [1.0]
        for kept, gain in zip(np.exp(-self.rate * np.diff(points)).tolist(), gains.tolist(), strict=True):
            values.append(values[-1] * kept + gain)
        return np.minimum(values, 1)[np.searchsorted(points, times)]

    def mean(self) -> float:
        return 1 / self.rate + self.service.mean()

    def std(self) -> float:
        return math.hypot(1 / self.rate, self.service.std())
