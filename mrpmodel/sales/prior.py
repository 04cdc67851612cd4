"""The prior of the model of sales. docs/method/accuracy.md says what set these figures."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from scipy import special

from ..distributions import Array
from ..mixture import Cases

WEIGHTS = np.array([0, 0.25, 0.5, 0.75, 1, 1])
"""The shares of the model's growth that may show in sales. The last stands for a model that is simply right."""

IS_RIGHT = np.arange(len(WEIGHTS)) == len(WEIGHTS) - 1

SWING_YEARS = (0.4, 2.0)
"""The years in which a fast swing and a slow one fade to 37% of their size."""

MIXES = np.array([(level, *(1 - level) * swing) for level, swing in product((0.05, 0.3, 0.8), np.eye(2))])
"""[mix, part]: the shares of the drift that go to the level and to each swing."""

DRIFTS, NOISES = np.array(list(product(np.geomspace(0.002, 0.5, 10), np.geomspace(0.002, 0.25, 7)))).T
"""Pairs of yearly standard deviations of log sales: of level and swing together, and of noise."""


@dataclass(frozen=True)
class SalesPrior:
    """The prior of the model of sales."""

    drift: float = 0.08  # the median over markets
    noise: float = 0.02
    log_sd: float = 0.8  # the standard deviation of their logarithms
    level_lean: float = -1.0  # a mix is as likely as exp(level_lean * the level's share)
    weight_lean: float = -3.0  # and a weight as exp(weight_lean * weight)
    growth_kept: float = 0.7  # of the model's growth, from one year ahead to the next, unless the model is right
    model_is_right: float = 0.1  # the chance that sales differ from the model by little but noise
    driver_helps: float = 0.8  # the chance that drivers move sales at all
    last_year: float = 0.35  # the share of the forecast that is the last twelve months, unless the model is right
    outlier_cut: float = 2.5  # in usual steps from one period to the next

    @cached_property
    def log_weights(self) -> Array:
        """Return the log prior probability of each of ``WEIGHTS``."""
        imperfect = special.softmax(self.weight_lean * WEIGHTS[~IS_RIGHT]) * (1 - self.model_is_right)
        return np.log([*imperfect, self.model_is_right])

    @cached_property
    def log_variances(self) -> Array:
        """Return the log prior probability of each [mix, pair of drift and noise, weight], given the weight."""
        usual_drift = np.where(IS_RIGHT, DRIFTS.min(), self.drift)
        squares = np.log(DRIFTS[:, None] / usual_drift) ** 2 + np.log(NOISES[:, None] / self.noise) ** 2
        lean = self.level_lean * MIXES[:, :1, None]
        return special.log_softmax(lean - squares / (2 * self.log_sd**2), axis=(0, 1))

    def cases(self, drivers: int) -> Cases:
        """Return the hypotheses about the regressors' coefficients, which for a market are its drivers' elasticities.

        No driver helps, or one does, or all do and share one effect, which keeps related drivers from overfitting.
        The effect is most likely near 1, as for freight or mileage, but may have any sign, as for a price.
        """
        if not drivers:
            return Cases(np.zeros(1), np.zeros((1, 0)), np.zeros((1, 0)))
        shares = np.unique(np.vstack([np.eye(drivers), np.full(drivers, 1 / drivers)]), axis=0)
        chances, means, sds = [1 - self.driver_helps], [np.zeros(drivers)], [np.zeros(drivers)]
        for (chance, mean, sd), share in product(((0.75, 1.0, 0.4), (0.25, 0.0, 0.5)), shares):
            chances.append(self.driver_helps * chance / len(shares))
            means.append(mean * share)
            sds.append(sd * np.sqrt(share))
        return Cases(np.log(chances), np.array(means), np.array(sds))


MARKETS = SalesPrior()
