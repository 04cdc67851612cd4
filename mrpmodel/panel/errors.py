"""Paths of what a panel may sell, in which every group varies as its own fit says."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..arrays import ratio
from ..distributions import Array
from .panel import Groups
from .smoothing import Smoothed

_MOST_VARIANCE = 4  # of a relative error. With more, nearly every path would be at 0.


@dataclass(frozen=True)
class PanelErrors:
    """The errors of a forecast at each level of groups, from the coarsest to the series themselves."""

    levels: Sequence[Groups]
    fits: Sequence[Smoothed]
    sizes: Array  # [series]: a month's tires in the year ahead
    risk: Array  # [series]: as in ``History``
    batch: Array  # [series]: the tires that are sold together
    end: int  # the first month after the sales

    def factors(self, months: range, paths: int, rng: np.random.Generator) -> Iterator[Array]:
        """Yield for each month the factors on the forecast as [series, path]. Their mean is 1.

        A group has its parent's error, plus one of its own that leaves the parent's sum as it is. So a total is no
        less sure for being split. Errors of level last from month to month. The chance in counts is left out.
        """

        def normal(rows: int) -> Array:
            return rng.standard_normal((rows, paths), np.float32)

        levels, (shared, own) = self.levels, self._noises()
        parents = [Groups(above.of[below.first]) for above, below in pairwise(levels)]
        sizes = [groups.sum(self.sizes) for groups in levels]
        variances = [np.maximum.accumulate(np.minimum(fit.variances, _MOST_VARIANCE), axis=0) for fit in self.fits]
        doubts = [np.exp(fit.doubt[:, None] / 2 * normal(len(fit.doubt))) for fit in self.fits]
        walks = [np.zeros((groups.count, paths)) for groups in levels]
        reached, risk = [np.zeros(groups.count) for groups in levels], np.sqrt(self.risk)[:, None] * normal(1)
        for month in months:
            errors = np.zeros((levels[0].count, paths))
            for at, groups in enumerate(levels):
                variance = variances[at][max(month - self.end, 0)]
                walks[at] += np.sqrt(variance - reached[at])[:, None] * doubts[at] * normal(groups.count)
                reached[at], lasting = variance, walks[at]
                if at:
                    parent, pull = parents[at - 1], sizes[at] * variance
                    gains = ratio(pull, parent.sum(sizes[at] * pull)[parent.of], 0)
                    lasting = lasting / np.sqrt(np.maximum(1 - gains * sizes[at], 0.25))[:, None]  # what the next takes
                    lasting = lasting - gains[:, None] * (parent.matrix @ (sizes[at][:, None] * lasting))[parent.of]
                    errors = errors[parent.of]
                errors = errors + lasting
                if shared[at].any():
                    errors += np.sqrt(shared[at])[:, None] * normal(groups.count)
            roots = np.maximum(1 + (errors[levels[-1].of] + risk) / 3, 1e-3)
            factors = roots * roots * roots  # about gamma (Wilson and Hilferty). numpy's power is much slower.
            noise = np.maximum(own[:, None] * doubts[-1][levels[-1].of] ** 2, 1e-9)
            yield factors / factors.mean(axis=1, keepdims=True) * rng.standard_gamma(1 / noise) * noise

    def _noises(self) -> tuple[list[Array], Array]:
        """Return the variance of the noise that each group's series share, and of each series' own beyond a count's."""
        levels, shared, inherited = self.levels, [], np.zeros(len(self.sizes))
        for at, (above, below) in enumerate(pairwise(levels)):
            parent, sizes = Groups(above.of[below.first]), below.sum(self.sizes)
            squares = ratio(sizes, parent.sum(sizes)[parent.of], 0) ** 2
            apart, room = parent.sum(squares * self.fits[at + 1].noise), 1 - parent.sum(squares)
            together = np.minimum(ratio(self.fits[at].noise - apart, room - 1e-6, 0), self.fits[at].noise)
            shared.append(np.maximum(together - inherited[above.first], 0))
            inherited += shared[-1][above.of]
        own = self.fits[-1].noise[levels[-1].of] - inherited - ratio(self.batch, self.sizes, 0)
        return [*shared, np.zeros(1)], np.maximum(own, 0)
