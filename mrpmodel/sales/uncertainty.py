"""How wrong a forecast may be, from seeded draws of everything that is not known."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..demand.market import Group, rough_demand, summed
from ..distributions import Array
from ..fleet.cohorts import unadjusted
from ..fleet.outlook import Outlook
from ..fleet.vehicles import ratio
from .adjustment import Adjustment, log_factors
from .calibration import Calibration

_SEGMENTS_AT_ONCE = 1500  # classes by regions by draws: about what a processor's cache holds
_LEAST_DISPERSION = 0.4  # variance over mean of a year's changes, where most positions have one or more
_SHARED_BY_SERIES = 0.5  # of the variance of sales around the model


@dataclass(frozen=True)
class Uncertainty:
    """A fitted market, and the sums over it whose errors are wanted."""

    groups: Sequence[Group]
    outlook: Outlook
    calibration: Calibration
    adjustments: Sequence[Adjustment]
    unforeseen: Array  # [year, kind]: log variance from outside the model, for the last years, which are the forecast
    sums: Array  # [sum, kind, group, region]
    of_sales: bool = False  # whether to add the noise of a year's sales around demand

    @property
    def _wanted(self) -> slice:
        first_year = len(self.outlook.projection) - len(self.unforeseen)
        return slice(min([first_year, *(int(adjustment.years[0]) for adjustment in self.adjustments)]), None)

    def batches(self, draws: int) -> list[tuple[int, int]]:
        """The number and size of each batch. They depend on the market alone, so any machine gives the same result."""
        _, classes, _, regions = self.outlook.projection.shape
        size = max(1, _SEGMENTS_AT_ONCE // (classes * regions))
        return [(number, min(size, draws - start)) for number, start in enumerate(range(0, draws, size))]

    def squared_errors(self, seed: int, batches: Sequence[tuple[int, int]]) -> Array:
        """[batch, side, year, sum]: squared log ratios to the forecast, summed over the draws below it and above."""
        years, vehicles = len(self.unforeseen), self.outlook.expected
        centre = rough_demand(self.groups, vehicles, self.calibration.move[:, None], self._wanted)
        centre *= np.exp(log_factors(self.adjustments, centre))
        chance = np.sqrt(self._chance_variance(centre, unadjusted(vehicles.registrations, vehicles.life))[-years:])
        forecast = np.log1p(summed(centre[-years:], self.sums))
        errors = []
        for number, draws in batches:
            rng = np.random.default_rng([seed, number])
            demand = self._draw(draws, rng)[-years:]
            demand *= np.exp(chance * rng.standard_normal(demand.shape[1:]))
            demand *= np.exp(np.sqrt(self.unforeseen)[:, :, None, None, None] * rng.standard_normal((draws, 1)))
            error = np.log1p(summed(demand, self.sums)) - forecast
            errors.append([(side(error, 0) ** 2).sum(axis=-1) for side in (np.minimum, np.maximum)])
        return np.array(errors)

    def _draw(self, draws: int, rng: np.random.Generator) -> Array:
        """Each draw is adjusted toward the sales on its own, so that they pin its level and leave its course free."""
        move, errors = self.calibration.move, self.calibration.errors
        moves = move[:, None] + errors @ rng.standard_normal((len(move), draws))
        demand = rough_demand(self.groups, self.outlook.draw(draws, rng), moves, self._wanted)
        shocks = np.sqrt(_SHARED_BY_SERIES) * rng.standard_normal(draws)
        shocks = shocks + np.sqrt(1 - _SHARED_BY_SERIES) * rng.standard_normal((len(self.adjustments), 1, draws))
        variances = [own.variance + self.of_sales * own.noise_variance for own in self.adjustments]
        drift = np.sqrt(np.reshape(variances, (len(variances), len(demand), 1))) * shocks
        return demand * np.exp(log_factors(self.adjustments, demand, drift))

    def _chance_variance(self, demand: Array, in_use: Array) -> Array:
        """Log variance in a small fleet: binomial in the positions whose tire is changed, and in the vehicles left.

        In a steady Weibull fleet of n vehicles, the second is n (1 - 2^(-1 / shape)). A count resets it.
        """
        life = self.outlook.expected.life
        per_vehicle = np.minimum(
            1 - 2 ** (-1 / life.shape[..., None]), self.outlook.years_since_count / life.mean[..., None]
        )
        spreads, positions = [], []
        for group in self.groups:
            own, tires = list(group.classes), group.tires.sum(axis=0)[:, None, None]
            spreads.append((tires**2 * per_vehicle[:, own] * in_use[:, own]).sum(axis=1))
            positions.append((tires * in_use[:, own]).sum(axis=1))
        spread, size = (np.stack(parts, axis=1)[:, None] for parts in (spreads, positions))
        unchanged = np.maximum(1 - ratio(demand, size, 0), _LEAST_DISPERSION)
        variance = np.log1p(unchanged / np.maximum(demand, 1) + np.minimum(ratio(spread, size**2, 0), 1))
        variance[:, 0] = 0  # original tires follow the registrations
        return variance


def log_spread(squares: Array, draws: int) -> Array:
    """[side, year, sum]: the sd of each half of a split normal, from ``squared_errors`` added up over the batches.

    The two differ only as far as the draws lean one way beyond chance, and neither is less than the year before's.
    """
    below, above = squares
    lean = ratio(above - below, above + below, 0)
    lean *= np.maximum(1 - ratio(np.full_like(lean, 2**2 * 3 / draws), lean**2, 1), 0)  # its variance is 3 / draws
    return np.maximum.accumulate(np.sqrt((below + above) / draws * np.array([1 - lean, 1 + lean])), axis=1)


def percentile(tires: Array, spread: Array, percent: int) -> Array:
    return tires * np.exp(special.ndtri(percent / 100) * spread[int(percent > 50)])


def drift_variance(drift: float, years: int) -> Array:
    """[year, kind]: tires and habits change, so replacement demand walks from the model by ``drift`` a year."""
    return np.outer(np.arange(1, years + 1), [0, 1, 1]) * drift**2
