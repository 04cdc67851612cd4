"""The statistical model of a market's sales:

    log sales = weight * log model + coefficients . regressors + level + swing + outliers + noise

The level is a random walk, and the swing an Ornstein-Uhlenbeck process. An observation is their mean over a block of
months, plus noise.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import special

from ..distributions import Array
from ..mixture import Cases, Grid, Mixture, Process, fit_mixture
from .errors import STEP_VARIANCES, SalesErrors
from .observations import FEWEST_TIRES, Observations, observe, outliers
from .prior import DRIFTS, IS_RIGHT, MARKETS, MIXES, NOISES, SWING_YEARS, WEIGHTS, SalesPrior
from .season import Season
from .series import SalesSeries

_HISTORY = 40 * 12  # months
_LEVEL_SD = 2.0  # so wide that the sales alone set the level
_MOST_DISCOUNT = 0.4  # in logs. Sales say nothing of a fleet far from its past, so beyond it the model counts in full.
_ALL_OF_THE_MODEL = np.where(WEIGHTS == 1, 0, -np.inf)  # log chances for original tires, which follow registrations


@dataclass(frozen=True)
class Evidence:
    """The inputs to the fit of one series of sales. Arrays are [month] or [month, regressor]."""

    series: SalesSeries
    season: Season
    model: Array  # the model's demand
    unplanned: Array  # the same without the user's plan and activity, which always count in full
    regressors: Array  # the logs of the drivers


@dataclass(frozen=True)
class SalesFit:
    """A fitted series, whose sales are model * season * exp(discount + explained + level). Each part is [month]."""

    season: Season
    discount: Array  # takes away the part of the model's own growth that sales are not expected to show
    explained: Array  # the effect of the regressors
    level: Array  # level and swing
    weight: float  # on the model's own growth
    lasting: tuple[float, float]  # the mean and variance of log(sales / model) at the last sales, without the swing
    coefficients: tuple[Array, Array]  # [regressor]: their means and variances
    errors: SalesErrors

    @property
    def log_factor(self) -> Array:
        return self.discount + self.explained + self.level


def fit_sales(evidence: Sequence[Evidence], prior: SalesPrior = MARKETS) -> list[SalesFit | None]:
    """Fit each series of sales around its modelled demand. One with no demand or too few tires gives None.

    How far replacement sales follow the model is much the same across a market, so each series also learns that from
    the others. They share their cycles, so n others count as the square root of n.
    """
    each = {index: Regression(one, seen, prior) for index, one in enumerate(evidence) if (seen := _usable(one))}
    pooled = {index: one.posterior.log_likelihood for index, one in each.items() if not one.evidence.series.is_original}
    total, fits = sum(pooled.values()), {}
    for index, one in each.items():
        others = (total - pooled[index]) / np.sqrt(max(len(pooled) - 1, 1)) if index in pooled else _ALL_OF_THE_MODEL
        fits[index] = one.averaged(special.softmax(prior.log_weights + one.posterior.log_likelihood + others))
    return [fits.get(index) for index in range(len(evidence))]


def _usable(evidence: Evidence) -> Observations | None:
    """Gather the periods that are recent and large enough to fit, or return None if there are none."""
    series = evidence.series
    modelled = 12 * np.bincount(series.period_of_month, evidence.model[series.months]) / series.lengths
    usable = (modelled >= 1) & (series.starts > series.months[-1] - _HISTORY)
    usable &= np.maximum(modelled, 12 * series.sold.sum() / series.lengths.sum()) >= FEWEST_TIRES
    return observe(series.where(usable)) if usable.any() else None


class Regression:
    """The Bayesian regression of one series' log sales on the model and regressors, as changes since its last month."""

    def __init__(self, evidence: Evidence, seen: Observations, prior: SalesPrior) -> None:
        self.evidence, self.seen, self.prior, last = evidence, seen, prior, seen.months[-1]
        self.ahead = np.arange(len(evidence.model)) - last  # [month]
        self.model = np.log1p(12 * evidence.unplanned) - np.log1p(12 * evidence.unplanned[last])
        self.regressors = evidence.regressors - evidence.regressors[last]
        expected = seen.mean(evidence.model * evidence.season.over(len(self.model))) * seen.lengths
        self.values = np.log(seen.tires / expected) + seen.mean(self.model)
        if (short := seen.lengths < 12).sum() > 2:  # the mean of logs is below the log of the mean by half the variance
            self.values[short] += min(np.mean(np.diff(self.values[short]) ** 2) / 4, 0.2)
        self.season_variance = short.any() * evidence.season.variance

    @cached_property
    def posterior(self) -> Mixture:
        """Return the Bayesian fit for each weight on the model. Coefficients are for level, regressors and outliers."""
        seen, prior, first = self.seen, self.prior, int(self.seen.months[0])
        blocks = tuple((seen.months - first).tolist()), tuple(seen.block.tolist())
        process = sales_process(*blocks, first % 12, len(self.model) - first)
        count_variance = seen.lengths.sum() / (12 * seen.tires.sum() + 120)  # the variance of the log of a year's count
        noises = NOISES**2 + count_variance + self.season_variance / 12
        grid = Grid(DRIFTS**2, noises, WEIGHTS, prior.log_variances, prior.log_weights)

        events = outliers(self.values, seen.lengths, prior.outlier_cut)
        stated, ends = prior.cases(self.regressors.shape[1]), ((0, 0), (1, events.shape[1]))
        cases = Cases(stated.log_chances, np.pad(stated.means, ends), np.pad(stated.sds, ends, constant_values=1))
        is_flat = np.ptp(seen.mean(self.regressors), axis=0) < 1e-9  # it has shown nothing, so it gets no effect
        for array in (cases.means, cases.sds):
            array[:, 1 : 1 + len(is_flat)] *= ~is_flat
        cases.means[:, 0], cases.sds[:, 0] = self.values[-1], _LEVEL_SD
        by_month = np.column_stack([np.ones(len(self.model)), self.regressors])
        regressors = np.column_stack([seen.mean(by_month), events])
        at_targets = np.pad(process.targets @ by_month[first:], ((0, 0), (0, events.shape[1])))
        return fit_mixture(self.values, seen.mean(self.model), regressors, at_targets, process, grid, cases)

    def averaged(self, chances: Array) -> SalesFit:
        """Return the fit averaged over the weights by ``chances``, with the future shrunk to the last twelve months."""
        posterior, first, later = self.posterior, self.seen.months[0], self.ahead > 0
        held = np.maximum(np.arange(len(self.model)), first)  # months before the first sales keep that month's factor
        wanted = slice(1 + self.regressors.shape[1])
        each, each_variance = posterior.coefficients[:, wanted], posterior.coefficient_variances[:, wanted]
        parts = self._discounts(), each[:, 1:] @ self.regressors.T, each[:, :1] + posterior.process[:, held - first]
        means = chances @ each
        variances = chances @ (each_variance + (each - means) ** 2)

        discount, explained, level = chances @ np.array(parts)
        simple = 0 if self.evidence.series.is_original else self.prior.last_year * (1 - chances @ IS_RIGHT)
        discount += later * simple * (parts[0][0] - discount)
        level += later * simple * (self._latest(explained) - level)
        weight, errors = float((1 - simple) * chances @ WEIGHTS), self._errors(chances, np.sum(parts, axis=0))
        lasting, coefficients = (float(means[0]), float(variances[0])), (means[1:], variances[1:])
        season = self.evidence.season
        return SalesFit(season, discount[held], explained[held], level, weight, lasting, coefficients, errors)

    def _errors(self, chances: Array, logs: Array) -> SalesErrors:
        """Return the errors of later sales, given each weight's chance and its log factor as [weight, month]."""
        posterior, seen, later = self.posterior, self.seen, self.ahead > 0
        by_size = np.tensordot(chances, posterior.chances, axes=1)
        steps = np.append((by_size @ DRIFTS**2) @ MIXES, by_size.sum(axis=0) @ NOISES**2) * STEP_VARIANCES
        year = np.flatnonzero(later) // 12
        months = np.bincount(year, minlength=len(self.model) // 12)
        disagreement = chances @ (logs - chances @ logs)[:, later] ** 2
        variances = np.bincount(year, (disagreement + steps[-1] / months[year]) / months[year], len(months)) + 0.0
        variances[months > 0] += np.diagonal(np.tensordot(chances, posterior.target_covariance, axes=1))
        steps[-1] += self.season_variance

        residuals, is_month = np.zeros(len(self.model)), seen.lengths == 1
        misfit = (self.values - seen.mean(self.model + chances @ logs))[is_month]
        residuals[seen.months[is_month[seen.block]]] = misfit * seen.tires[is_month].sum() / max(is_month.sum(), 1)
        return SalesErrors(int(seen.months[-1]), variances, steps, residuals)

    def _discounts(self) -> Array:
        """Return [weight, month]: what each weight takes off the model's log growth, which fades in the years ahead."""
        fading = np.where(IS_RIGHT | self.evidence.series.is_original, 1, self.prior.growth_kept)[:, None]
        steps = np.diff(self.model, prepend=0) * fading ** (np.maximum(self.ahead, 0) / 12)
        discounts = WEIGHTS[:, None] * np.cumsum(steps, axis=1) - self.model
        return np.where(self.ahead > 0, np.clip(discounts, -_MOST_DISCOUNT, _MOST_DISCOUNT), discounts)

    def _latest(self, explained: Array) -> float:
        """Return the level of the last twelve months, without the regressors, and with outliers cut to a usual size."""
        values = self.values - self.seen.mean(explained)
        values -= outliers(values, self.seen.lengths, self.prior.outlier_cut).sum(axis=1)
        return float(values[self.seen.block[-12:]].mean())


@lru_cache(maxsize=8)
def sales_process(observed: tuple[int, ...], block: tuple[int, ...], first: int, months: int) -> Process:
    """Return the covariances of log sales, for a lasting level and for passing swings, ready to condition on sales.

    They cover ``months`` from the first sales, which are in month ``first`` of a year. ``block`` has the figure that
    each ``observed`` month belongs to. The level is 0 in the last of them, and each later year's mean is predicted.
    """
    means = np.zeros((block[-1] + 1, months))
    means[block, observed] = 1
    time, year = (np.arange(months) - observed[-1]) / 12, (np.arange(months) + first) // 12
    rests = (np.unique(year[time > 0])[:, None] == year) * (time > 0)
    apart, lengths = np.abs(time[:, None] - time), means.sum(axis=1)
    parts = [(np.abs(time)[:, None] + np.abs(time) - apart) / 2, *(np.exp(-apart / years) for years in SWING_YEARS)]
    rests = rests / rests.sum(axis=1, keepdims=True)
    return Process.of(np.array(parts), MIXES, means / lengths[:, None], np.sqrt(12 / lengths), rests)
