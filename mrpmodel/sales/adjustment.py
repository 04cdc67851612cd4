"""Observed sales, and the adjustment of modelled demand toward them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..demand.market import summed
from ..distributions import Array
from ..drift import SALES_AROUND_MODEL, fit_drift

_TRUST = {1.0: 0.8, 0.5: 0.1, 0.0: 0.1}  # how much of the model's movement shows in sales, with its prior weight
_HISTORY = 40  # years
_FEWEST_TIRES = 25  # in a year; below it, chance is over a fifth of the count


@dataclass(frozen=True)
class Series:
    """Yearly sales of one kind, over some of the market."""

    cells: Array  # [kind, group, region]: 1 where it counts
    years: np.ndarray  # ascending places on the year axis
    tires: Array

    @property
    def kind(self) -> int:
        return int(np.nonzero(self.cells)[0][0])

    @property
    def is_original(self) -> bool:
        return self.kind == 0

    def log_modelled(self, demand: Array) -> Array:
        """[year, variant]"""
        return np.log1p(summed(demand, self.cells))


@dataclass(frozen=True)
class Adjustment:
    """log sales = trust * log model + a drifting level, so that a trust of 0 leaves "same as recent years"."""

    cells: Array
    years: np.ndarray  # of the sales that it rests on
    offset: Array  # [year]
    weights: Array  # [year, sales year]: the level is offset + weights @ log model
    variance: Array  # [year], of log demand given the model
    noise_variance: float  # of a year's log sales around demand
    trust: float

    def log_factor(self, demand: Array) -> Array:
        """[year, variant]"""
        model = np.log1p(summed(demand, self.cells))
        return self.offset[:, None] + self.weights @ model[self.years] + (self.trust - 1) * _tested(model, self.years)


def _tested(model: Array, years: np.ndarray) -> Array:
    """The model's course, as far as those years can speak against it: their range, and as much again on each side.

    So a plan that takes the fleet far from its past keeps its effect. Years before the first are held at its value.
    """
    low, high = model[years].min(axis=0), model[years].max(axis=0)
    return np.clip(model[np.maximum(np.arange(len(model)), years[0])], 2 * low - high, 2 * high - low)


def fit_adjustments(sales: Sequence[Series], demand: Array) -> list[Adjustment]:
    """One for each series that has a year with some demand to scale, and enough tires to tell a factor from chance."""
    adjustments = []
    for series in sales:
        modelled = summed(demand, series.cells)[series.years, 0]
        telling = (modelled >= 1) & (np.maximum(modelled, series.tires) >= _FEWEST_TIRES)
        telling &= series.years > series.years[-1] - _HISTORY
        if telling.any():
            adjustments.append(_fit(Series(series.cells, series.years[telling], series.tires[telling]), demand))
    return adjustments


def _fit(series: Series, demand: Array) -> Adjustment:
    """Averages over degrees of trust in the model, by how well each would have forecast the sales year by year."""
    model, years, sales = series.log_modelled(demand)[:, 0], series.years, np.log1p(series.tires)
    trusts, priors = np.array(list(({1.0: 1.0} if series.is_original else _TRUST).items())).T
    levels = sales - trusts[:, None] * model[years]
    drifts = [fit_drift(years, level - level.mean(), len(model), SALES_AROUND_MODEL) for level in levels]
    chances = special.softmax(np.log(priors) + [drift.log_likelihood for drift in drifts])

    held = np.maximum(np.arange(len(model)) - years[0], 0)  # years before the first sales keep that year's level
    smoothers = np.array([drift.smoother[held] for drift in drifts])
    smoothers += (1 - smoothers.sum(axis=2, keepdims=True)) / len(years)  # puts the mean back
    factors = np.einsum("tys,ts->ty", smoothers, levels) + np.outer(trusts - 1, _tested(model, years))
    variances = np.array([np.diag(drift.covariance)[held] for drift in drifts]) + (factors - chances @ factors) ** 2
    return Adjustment(
        series.cells,
        years,
        offset=chances @ (smoothers @ sales),
        weights=-np.tensordot(chances * trusts, smoothers, axes=1),
        variance=chances @ variances,
        noise_variance=float(chances @ [drift.noise_variance for drift in drifts]),
        trust=float(chances @ trusts),
    )


def log_factors(adjustments: Sequence[Adjustment], demand: Array, errors: Array | None = None) -> Array:
    """The log factor on each cell of ``demand``, plus ``errors[adjustment, year, variant]``."""
    factors = np.zeros_like(demand)
    for index, adjustment in enumerate(adjustments):
        kind, group, region = np.nonzero(adjustment.cells)
        factors[:, kind, group, :, region] = adjustment.log_factor(demand) + (0 if errors is None else errors[index])
    return factors
