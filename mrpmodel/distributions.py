"""The interface of a sojourn distribution, and scaled and mixed distributions."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import elementwise

Array = NDArray[np.floating[Any]]


class Distribution(Protocol):
    """A distribution on the positive reals. Every frozen continuous distribution of ``scipy.stats`` is one."""

    def pdf(self, x: Any, /) -> Any: ...
    def cdf(self, x: Any, /) -> Any: ...
    def sf(self, x: Any, /) -> Any: ...
    def ppf(self, q: Any, /) -> Any: ...
    def mean(self) -> Any: ...
    def std(self) -> Any: ...
    def rvs(self, *, size: Any, random_state: Any) -> Any: ...


class Identity:
    """A cache key for a distribution, which may hold arrays and so have no hash."""

    def __init__(self, sojourn: Distribution) -> None:
        self.sojourn = sojourn

    def __hash__(self) -> int:
        return id(self.sojourn)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Identity) and other.sojourn is self.sojourn


def mean_of(sojourn: Distribution) -> float:
    """Return the distribution's mean from a cache, since scipy takes a millisecond or more to compute one."""
    return _mean(Identity(sojourn))


@lru_cache(maxsize=256)
def _mean(law: Identity) -> float:
    return float(law.sojourn.mean())


@dataclass(frozen=True)
class Scaled:
    """The distribution of ``factor * X``."""

    base: Distribution
    factor: float

    def pdf(self, x: ArrayLike) -> Array:
        return self.base.pdf(np.divide(x, self.factor)) / self.factor

    def cdf(self, x: ArrayLike) -> Array:
        return self.base.cdf(np.divide(x, self.factor))

    def sf(self, x: ArrayLike) -> Array:
        return self.base.sf(np.divide(x, self.factor))

    def ppf(self, q: ArrayLike) -> Array:
        return self.base.ppf(q) * self.factor

    def mean(self) -> float:
        return mean_of(self.base) * self.factor

    def std(self) -> float:
        return float(self.base.std()) * self.factor

    def rvs(self, *, size: Any, random_state: Any) -> Array:
        return self.base.rvs(size=size, random_state=random_state) * self.factor


@dataclass(frozen=True)
class Mixture:
    """The distribution that is ``parts[i]`` with probability ``weights[i]``."""

    weights: tuple[float, ...]
    parts: tuple[Distribution, ...]

    def _weighted_mean(self, values: list[Any]) -> Array:
        return np.tensordot(self.weights, values, axes=1)

    def pdf(self, x: ArrayLike) -> Array:
        return self._weighted_mean([part.pdf(x) for part in self.parts])

    def cdf(self, x: ArrayLike) -> Array:
        return self._weighted_mean([part.cdf(x) for part in self.parts])

    def sf(self, x: ArrayLike) -> Array:
        return self._weighted_mean([part.sf(x) for part in self.parts])

    def ppf(self, q: ArrayLike) -> Array:
        """Return the quantiles at ``q`` by solving cdf(x) = q, between 0 and the largest quantile of the parts."""
        largest = np.max([part.ppf(q) for part in self.parts], axis=0)
        with np.errstate(invalid="ignore"):  # at q = 1 the bracket can be infinite, and the root is then NaN
            root = elementwise.find_root(lambda x, level: self.cdf(x) - level, (0, 2 * largest), args=(q,)).x
        return np.fmin(root, largest)

    def mean(self) -> float:
        return float(self._weighted_mean([part.mean() for part in self.parts]))

    def std(self) -> float:
        mean = self.mean()
        return float(np.sqrt(self._weighted_mean([part.std() ** 2 + (part.mean() - mean) ** 2 for part in self.parts])))

    def rvs(self, *, size: Any, random_state: Any) -> Array:
        rng = np.random.default_rng(random_state)
        chosen = rng.choice(len(self.parts), size=size, p=self.weights)
        return np.choose(chosen, [part.rvs(size=size, random_state=rng) for part in self.parts])
