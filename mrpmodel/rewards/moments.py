"""The first two moments of a count N(t) and a reward Z(t), and what makes them grow."""

from dataclasses import dataclass

import numpy as np

from ..distributions import Array


@dataclass(frozen=True)
class Accrual:
    """How a total grows. Each array has a value for every move of a kernel."""

    rates: Array  # in a unit of time, during the sojourn before the move
    jumps: Array  # the mean of what the move itself adds
    jump_variances: Array

    def less(self, trend: float, unit: float = 1) -> "Accrual":
        """The total less ``trend`` times the time, in that unit."""
        return Accrual((self.rates - trend) / unit, self.jumps / unit, self.jump_variances / unit**2)


@dataclass(frozen=True)
class Moments:
    """The means, variances and covariance of N(t) and Z(t). Each has the shape of the times asked for."""

    count_mean: Array
    reward_mean: Array
    count_variance: Array
    reward_variance: Array
    covariance: Array

    @property
    def correlation(self) -> Array:
        """The correlation of the number of transitions with the summed reward at each time. NaN if one is constant."""
        spread = np.sqrt(self.count_variance * self.reward_variance)
        return np.clip(self.covariance / np.where(spread > 0, spread, np.nan), -1, 1)
