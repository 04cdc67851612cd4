"""What each series of sales says about the level and the course of its demand."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from ..distributions import Array
from .observations import FEWEST_TIRES, Observations, observe, outliers
from .posterior import Posterior, fit_posterior
from .prior import IS_RIGHT, MARKETS, WEIGHTS, SalesPrior
from .season import Season
from .series import SalesSeries

_HISTORY = 40 * 12  # months
_MOST_DISCOUNT = 0.4  # in logs. Sales say nothing of a fleet far from its past, so beyond it the model counts in full.
_ALL_OF_THE_MODEL = np.where(WEIGHTS == 1, 0, -np.inf)  # log chances for original tires, which follow registrations


@dataclass(frozen=True)
class Evidence:
    """One series of sales, with what it is compared with. Arrays are [month] or [month, driver]."""

    series: SalesSeries
    season: Season
    model: Array  # the model's demand
    unplanned: Array  # the same without the user's plan and activity, which always count in full
    drivers: Array  # logs


@dataclass(frozen=True)
class SalesFit:
    """Sales are model * season * exp(discount + driven + level), each of which is [month]."""

    season: Season
    discount: Array  # takes away the part of the model's own growth that sales are not expected to show
    driven: Array  # the effect of the drivers
    level: Array  # level and swing
    variances: Array  # [year]: of the log sales in its months after the last sales
    weight: float  # on the model's own growth
    lasting: tuple[float, float]  # the mean and variance of log(sales / model) at the last sales, without the swing
    elasticities: tuple[Array, Array]  # [driver]: their means and variances
    last_month: int

    @property
    def log_factor(self) -> Array:
        return self.discount + self.driven + self.level


def fit_sales(evidence: Sequence[Evidence], prior: SalesPrior = MARKETS) -> list[SalesFit | None]:
    """None for a series that has no demand to scale, or too few tires to tell a factor from chance.

    How far replacement sales follow the model is much the same across a market, so each series also learns that from
    the others. They share their cycles, so n others count as the square root of n.
    """
    each = {place: _Regression(one, seen, prior) for place, one in enumerate(evidence) if (seen := _usable(one))}
    pooled = {place: one.posterior.log_likelihood for place, one in each.items() if not one.evidence.series.is_original}
    total, fits = sum(pooled.values()), {}
    for place, one in each.items():
        others = (total - pooled[place]) / np.sqrt(max(len(pooled) - 1, 1)) if place in pooled else _ALL_OF_THE_MODEL
        fits[place] = one.averaged(special.softmax(prior.log_weights + one.posterior.log_likelihood + others))
    return [fits.get(place) for place in range(len(evidence))]


def _usable(evidence: Evidence) -> Observations | None:
    series = evidence.series
    modelled = 12 * np.bincount(series.period_of_month, evidence.model[series.months]) / series.lengths
    usable = (modelled >= 1) & (series.starts > series.months[-1] - _HISTORY)
    usable &= np.maximum(modelled, 12 * series.sold.sum() / series.lengths.sum()) >= FEWEST_TIRES
    return observe(series.where(usable)) if usable.any() else None


class _Regression:
    """One series in logs. The model and the drivers are changes since its last month."""

    def __init__(self, evidence: Evidence, seen: Observations, prior: SalesPrior) -> None:
        self.evidence, self.seen, self.prior, last = evidence, seen, prior, seen.months[-1]
        self.ahead = np.arange(len(evidence.model)) - last  # [month]
        self.model = np.log1p(12 * evidence.unplanned) - np.log1p(12 * evidence.unplanned[last])
        self.drivers = evidence.drivers - evidence.drivers[last]
        expected = seen.mean(evidence.model * evidence.season.over(len(self.model))) * seen.lengths
        self.values = np.log(seen.tires / expected) + seen.mean(self.model)
        if (short := seen.lengths < 12).sum() > 2:  # the mean of logs is below the log of the mean by half the variance
            self.values[short] += min(np.mean(np.diff(self.values[short]) ** 2) / 4, 0.2)

    @cached_property
    def posterior(self) -> Posterior:
        seen = self.seen
        by_chance = seen.lengths.sum() / (12 * seen.tires.sum() + 120)  # the variance of the log of a year's count
        least_noise = by_chance + (seen.lengths < 12).any() * self.evidence.season.variance / 12
        return fit_posterior(seen, self.values, self.model, self.drivers, least_noise, self.prior)

    def averaged(self, chances: Array) -> SalesFit:
        """The mixture over the weights on the model. Ahead, it is combined with the sales of the last twelve months."""
        posterior, first, later = self.posterior, self.seen.months[0], self.ahead > 0
        held = np.maximum(np.arange(len(self.model)), first)  # months before the first sales keep that month's factor
        levels, elasticities = posterior.coefficients[:, :1], posterior.coefficients[:, 1:]
        parts = self._discounts(), elasticities @ self.drivers.T, levels + posterior.states[:, held - first]
        logs, year = np.sum(parts, axis=0)[:, later], np.flatnonzero(later) // 12
        disagreement = chances @ (logs - chances @ logs) ** 2
        variances = np.bincount(year, disagreement / np.bincount(year)[year], len(self.model) // 12).astype(float)
        variances[np.unique(year)] += chances @ posterior.rest_variances
        means = chances @ posterior.coefficients
        spreads = chances @ (posterior.coefficient_variances + (posterior.coefficients - means) ** 2)

        discount, driven, level = chances @ np.array(parts)
        simple = 0 if self.evidence.series.is_original else self.prior.last_year * (1 - chances @ IS_RIGHT)
        discount += later * simple * (parts[0][0] - discount)
        level += later * simple * (self._latest(driven) - level)
        weight, last = float((1 - simple) * chances @ WEIGHTS), int(self.seen.months[-1])
        lasting, effects = (float(means[0]), float(spreads[0])), (means[1:], spreads[1:])
        return SalesFit(
            self.evidence.season, discount[held], driven[held], level, variances, weight, lasting, effects, last
        )

    def _discounts(self) -> Array:
        """[weight, month]"""
        fading = np.where(IS_RIGHT | self.evidence.series.is_original, 1, self.prior.growth_kept)[:, None]
        steps = np.diff(self.model, prepend=0) * fading ** (np.maximum(self.ahead, 0) / 12)
        discounts = WEIGHTS[:, None] * np.cumsum(steps, axis=1) - self.model
        return np.where(self.ahead > 0, np.clip(discounts, -_MOST_DISCOUNT, _MOST_DISCOUNT), discounts)

    def _latest(self, driven: Array) -> float:
        """The level of the last twelve months, without the drivers, and with outliers cut down to a usual size."""
        values = self.values - self.seen.mean(driven)
        values -= outliers(values, self.seen.lengths, self.prior.outlier_cut).sum(axis=1)
        return float(values[self.seen.block[-12:]].mean())
