"""Observed sales, and the adjustment of modelled demand toward them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..distributions import Array
from .drift import SALES_AROUND_MODEL, fit_drift
from .market import summed

_TRUST = {1.0: 0.8, 0.5: 0.1, 0.0: 0.1}  # how much of the model's movement shows in sales, with its prior weight
_HISTORY = 40  # years


@dataclass(frozen=True)
class Series:
    """Yearly sales of one kind, over some of the market."""

    cells: Array  # [kind, group, region]: 1 where it counts
    years: np.ndarray  # ascending places on the year axis
    tires: Array

    @property
    def is_original(self) -> bool:
        return bool(self.cells[0].any())

    def log_modelled(self, demand: Array) -> Array:
        """[year, variant]"""
        return np.log1p(summed(demand, self.cells))


@dataclass(frozen=True)
class Adjustment:
    """log sales = trust * log model + a drifting level, so that a trust of 0 leaves "same as recent years"."""

    cells: Array
    since: int  # the first year of sales that it rests on
    offset: Array  # [year]
    weights: Array  # [year, year]: the log factor on the model is offset + weights @ log model
    variance: Array  # [year], of log demand given the model
    noise_variance: float  # of a year's log sales around demand
    trust: float


def fit_adjustment(series: Series, demand: Array) -> Adjustment:
    """Averages over degrees of trust in the model, by how well each would have forecast the sales year by year."""
    model = series.log_modelled(demand)[:, 0]
    recent = series.years > series.years[-1] - _HISTORY
    years, sales = series.years[recent], np.log1p(series.tires[recent])
    trusts, priors = np.array(list(({1.0: 1.0} if series.is_original else _TRUST).items())).T
    levels = sales - trusts[:, None] * model[years]
    drifts = [fit_drift(years, level - level.mean(), len(model), SALES_AROUND_MODEL) for level in levels]
    chances = special.softmax(np.log(priors) + [drift.log_likelihood for drift in drifts])

    since = np.eye(len(model))[years[0] :]
    smoothers = np.array(
        [drift.smoother + (1 - drift.smoother.sum(axis=1, keepdims=True)) / len(years) for drift in drifts]
    )
    weights = (trusts[:, None, None] - 1) * since - trusts[:, None, None] * smoothers @ np.eye(len(model))[years]
    factors = smoothers @ sales + weights @ model
    variances = np.array([np.diag(drift.covariance) for drift in drifts]) + (factors - chances @ factors) ** 2
    held = np.maximum(np.arange(len(model)) - years[0], 0)  # years before the first sales keep that year's factor
    return Adjustment(
        series.cells,
        since=int(years[0]),
        offset=(chances @ (smoothers @ sales))[held],
        weights=np.tensordot(chances, weights, axes=1)[held],
        variance=(chances @ variances)[held],
        noise_variance=float(chances @ [drift.noise_variance for drift in drifts]),
        trust=float(chances @ trusts),
    )


def log_factors(adjustments: Sequence[Adjustment], demand: Array, errors: Array | None = None) -> Array:
    """The log factor on each cell of ``demand``, plus ``errors[adjustment, year, variant]``. A later series wins."""
    factors = np.zeros_like(demand)
    for index, adjustment in enumerate(adjustments):
        factor = adjustment.offset[:, None] + adjustment.weights @ np.log1p(summed(demand, adjustment.cells))
        kind, group, region = np.nonzero(adjustment.cells)
        factors[:, kind, group, :, region] = factor if errors is None else factor + errors[index]
    return factors
