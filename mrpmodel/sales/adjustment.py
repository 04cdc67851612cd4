"""The adjustment of modelled demand toward observed sales."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..distributions import Array
from ..drift import SALES_AROUND_MODEL, fit_drift
from .series import SalesSeries

_TRUST = {1.0: 0.8, 0.5: 0.1, 0.0: 0.1}  # how much of the model's movement shows in sales, with its prior weight
_HISTORY = 40  # years
_FEWEST_TIRES = 25  # in a year; below it, chance is over a fifth of the count


@dataclass(frozen=True)
class Adjustment:
    """log sales = trust * log model + a drifting level. A trust of 0 gives "same as recent years"."""

    series: SalesSeries  # the sales that it rests on
    offset: Array  # [period]
    weights: Array  # [period, period of sales]: the level is offset + weights @ log model
    variance: Array  # [period], of log demand given the model
    noise_variance: float  # of a year's log sales around demand
    trust: float

    def log_factor(self, demand: Array) -> Array:
        """[period, variant]"""
        model, sold = np.log1p(self.series.cells @ demand), self.series.periods
        return self.offset[:, None] + self.weights @ model[sold] + (self.trust - 1) * _tested(model, sold)


def _tested(model: Array, sold: np.ndarray) -> Array:
    """The model's course, cut to the range that it had in the periods with sales and as much again on each side.

    Sales say nothing about the model beyond that, so a plan that takes the fleet far from its past keeps its effect.
    """
    low, high = model[sold].min(axis=0), model[sold].max(axis=0)
    return np.clip(model[np.maximum(np.arange(len(model)), sold[0])], 2 * low - high, 2 * high - low)


def fit_adjustments(sales: Sequence[SalesSeries], demand: Array) -> list[Adjustment]:
    """One for each series that has a year with some demand to scale, and enough tires to tell a factor from chance."""
    adjustments = []
    for series in sales:
        modelled = (series.cells @ demand)[:, 0]
        usable = (modelled[series.periods] >= 1) & (np.maximum(modelled[series.periods], series.tires) >= _FEWEST_TIRES)
        usable &= series.periods > series.periods[-1] - _HISTORY
        if usable.any():
            adjustments.append(_fit(SalesSeries(series.cells, series.periods[usable], series.tires[usable]), modelled))
    return adjustments


def _fit(series: SalesSeries, modelled: Array) -> Adjustment:
    """Averages over degrees of trust in the model, by how well each would have forecast the sales year by year."""
    model, sold, sales = np.log1p(modelled), series.periods, np.log1p(series.tires)
    trusts, priors = np.array(list(({1.0: 1.0} if series.is_original else _TRUST).items())).T
    levels = sales - trusts[:, None] * model[sold]
    drifts = [fit_drift(sold, level - level.mean(), len(model), SALES_AROUND_MODEL) for level in levels]
    chances = special.softmax(np.log(priors) + [drift.log_likelihood for drift in drifts])

    held = np.maximum(np.arange(len(model)) - sold[0], 0)  # years before the first sales keep that year's level
    smoothers = np.array([drift.smoother[held] for drift in drifts])
    smoothers += (1 - smoothers.sum(axis=2, keepdims=True)) / len(sold)  # puts the mean back
    factors = np.einsum("tys,ts->ty", smoothers, levels) + np.outer(trusts - 1, _tested(model, sold))
    variances = np.array([np.diag(drift.covariance)[held] for drift in drifts]) + (factors - chances @ factors) ** 2
    return Adjustment(
        series,
        offset=chances @ (smoothers @ sales),
        weights=-np.tensordot(chances * trusts, smoothers, axes=1),
        variance=chances @ variances,
        noise_variance=float(chances @ [drift.noise_variance for drift in drifts]),
        trust=float(chances @ trusts),
    )


def sales_factors(adjustments: Sequence[Adjustment], demand: Array, errors: Array | None = None) -> Array:
    """The factor on each cell of ``demand``. ``errors[adjustment, period, variant]`` add to its logarithm."""
    logs = np.zeros_like(demand)
    for index, adjustment in enumerate(adjustments):
        log_factor = adjustment.log_factor(demand) + (0 if errors is None else errors[index])
        logs[:, adjustment.series.cells > 0] = log_factor[:, None]
    return np.exp(logs)
