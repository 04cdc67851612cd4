"""The likelihood of censored and truncated stays under a mixture of laws, with its derivatives.

    log L = sum over ended stays of log sum_(routes r to their destination) w_r f_r(exit)
          + sum over censored stays of log sum_r w_r S_r(exit)
          - sum over all stays of log sum_r w_r S_r(entry)

For a stay that ended between two ages, S_r(last seen) - S_r(exit) takes the place of f_r(exit).
The last line corrects for truncation, and also scales the weights to 1.
"""

import numpy as np

from ..distributions import Array
from ..standard import FAMILIES, Standard
from .mixture import StayMixture
from .stays import Stays

# A law's two parameters are differentiated by central differences on these points. All else is exact.
STEP = 1e-4
POINTS = STEP * np.array([(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1)])
FIRST_DIFFERENCES = np.array([[0, 1, -1, 0, 0, 0, 0], [0, 0, 0, 1, -1, 0, 0]]) / (2 * STEP)
_CROSS = [1, -0.5, -0.5, -0.5, -0.5, 0.5, 0.5]
SECOND_DIFFERENCES = np.array([[[-2, 1, 1, 0, 0, 0, 0], _CROSS], [_CROSS, [-2, 0, 0, 1, 1, 0, 0]]]) / STEP**2
TINY_CHANCE = (
    1e-6  # a chance of ending in an interval, below which a difference of survivals has too few digits for that
)
NEARBY = 0.01  # the step in log age over which the slope of a log density is taken
FADED = 16  # a fall in log density, beyond which an interval adds nothing
NODES, WEIGHTS = np.polynomial.legendre.leggauss(12)


class Likelihood:
    """The log-likelihood of a sample. Its rows are the distinct ages of ending, then of censoring, then of entry."""

    def __init__(self, stays: Stays) -> None:
        endings = stays.endings().values()
        groups = [*endings, stays.censored, stays.entered]
        sizes = [len(group.counts) for group in groups]
        ages = np.concatenate([*(spans.high for spans in endings), stays.censored.ages, stays.entered.ages])
        self.ended = sum(sizes[:-2])
        outcome = np.repeat(np.arange(len(groups)), sizes)
        # What a route adds to each row: minus infinity where the stay ended in another way.
        self.unending = np.where(np.arange(len(outcome)) < self.ended, -np.inf, 0)
        self.leading_to = {to: np.where(outcome == index, 0, self.unending) for index, to in enumerate(stays.ended)}
        self.counts = np.concatenate([group.counts for group in groups])
        self.counts[sum(sizes[:-1]) :] *= -1
        self.from_start = self.ended + np.flatnonzero(ages[self.ended :] == 0)
        ages[np.flatnonzero(ages[: self.ended] == 0)] = stays.resolution / 2
        low = np.hstack([[], *(spans.low for spans in endings)])
        self.between = np.flatnonzero(low < ages[: self.ended])
        with np.errstate(divide="ignore"):
            self.log_widths = np.log(ages[self.between] / low[self.between])  # infinite for an interval from age 0
        ages[self.from_start] = ages.max()
        self.log_ages = np.log(ages)

    def __call__(self, mixture: StayMixture) -> tuple[float, Array, Array]:
        """Return the log-likelihood, and its gradient and Hessian in the mixture's parameters."""
        first, routes = mixture.first_weight, len(mixture.routes)
        terms = [
            self._terms(FAMILIES[family], mixture.parameters[2 * law : 2 * law + 2])
            for law, family in enumerate(mixture.families)
        ]
        slopes, log_joint = [FIRST_DIFFERENCES @ term for term in terms], np.empty((routes, len(self.counts)))
        scores = np.zeros((len(mixture.parameters), *log_joint.shape))
        for route, (law, to) in enumerate(mixture.routes):
            scores[first + route, route] = 1
            if law is None:
                log_joint[route] = self.unending
            else:
                log_joint[route] = self.leading_to.get(to, self.unending) + terms[law][0]
                scores[2 * law : 2 * law + 2, route] = slopes[law]
        log_joint += mixture.parameters[first:, None]
        peak = log_joint.max(axis=0)
        shares = np.exp(log_joint - peak)
        total = shares.sum(axis=0)
        shares /= total

        row_scores = (scores * shares).sum(axis=1)
        centred = (scores - row_scores[:, None]).reshape(len(scores), -1)
        expected = shares * self.counts
        hessian = (centred * expected.ravel()) @ centred.T
        for law, term in enumerate(terms):
            on_law = expected[[route for route in range(routes) if mixture.routes[route][0] == law]].sum(axis=0)
            hessian[2 * law : 2 * law + 2, 2 * law : 2 * law + 2] += SECOND_DIFFERENCES @ term @ on_law
        return float(self.counts @ (peak + np.log(total))), row_scores @ self.counts, hessian

    def _terms(self, family: type[Standard], parameters: Array) -> Array:
        """Return each row's log-likelihood under one law, at the POINTS of finite differences: (points, rows)."""
        log_mean, log_shape = (parameters + POINTS).T[:, :, None]
        shape = np.exp(log_shape)
        log_scale = log_mean - family.log_mean(shape)
        log_z = self.log_ages - log_scale
        terms = np.empty_like(log_z)
        terms[:, : self.ended] = family.log_pdf(log_z[:, : self.ended], shape) - log_scale
        terms[:, self.ended :] = family.log_sf(log_z[:, self.ended :], shape)
        terms[:, self.from_start] = 0
        if len(self.between):
            terms[:, self.between] = _log_chance(family, log_z[:, self.between], self.log_widths, shape)
        return terms


def _log_chance(family: type[Standard], log_z: Array, log_width: Array, shape: Array) -> Array:
    """Return log(S(y) - S(z)), the log probability of ending in each interval, where log_width is log(z / y).

    Where that difference is lost to rounding, the interval is narrow or far out in the lower tail. Then z f(z) is near
    a power of z, and is integrated over log z as far down as it matters.
    """
    from_zero = np.isinf(log_width)
    reached = np.where(from_zero, 0, family.log_sf(log_z - np.where(from_zero, 1, log_width), shape))
    chance = -np.expm1(np.minimum(family.log_sf(log_z, shape) - reached, 0))
    result = reached + np.log(np.maximum(chance, 1e-300))
    if len(tiny := np.flatnonzero(chance[0] < TINY_CHANCE)):
        log_z = log_z[:, tiny]
        power = 1 + (family.log_pdf(log_z, shape) - family.log_pdf(log_z - NEARBY, shape)) / NEARBY
        reach = np.minimum(log_width[tiny], FADED / np.maximum(power, 0.01))
        points = log_z - reach * (NODES[:, None, None] + 1) / 2
        terms = family.log_pdf(points, shape) + points + np.log(WEIGHTS[:, None, None] * reach / 2)
        result[:, tiny] = np.logaddexp.reduce(terms)
    return result
