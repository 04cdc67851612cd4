"""The adjustment of a whole market's modelled demand toward its sales, month by month."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import ratio
from ..demand.cells import Cells
from ..distributions import Array
from .drivers import Drivers, within_experience
from .effects import Elasticities, elasticities
from .fit import Evidence, SalesFit, fit_sales
from .season import seasons_of
from .series import SalesSeries


class Fits(NamedTuple):
    """A fleet's recorded fits, and the error of the model's log demand that they show. Cells with sales ignore them."""

    is_recorded: np.ndarray  # [month, cell]
    tires: Array  # [month, cell], NaN for original tires, which are the model's
    error: Array  # [cell]: in the months after the records
    variance: Array


@dataclass(frozen=True)
class Observed:
    """The sales and drivers that a market's modelled demand is adjusted to, and the first year to forecast."""

    sales: Sequence[SalesSeries]  # no two share a cell
    drivers: Drivers
    first_year: int  # of the forecast, as an index on the period axis
    fits: Fits | None = None


@dataclass(frozen=True)
class Adjustment:
    """Modelled demand adjusted to sales: a month has its sales where known, and else the model times a factor.

    Arrays are [year, month, cell] unless they say otherwise.
    """

    model: Array
    is_known: np.ndarray
    known: Array
    is_recorded: np.ndarray  # the known months that are a fleet's fits, which its model has in it too
    month_factors: Array  # with the season
    discount: Array  # [year, cell]: two parts of the log factor, as in ``SalesFit``
    driven: Array
    variances: Array  # [year, cell]: of log demand, from drivers past their last values and from a fleet's level
    elasticities: Elasticities
    fits: Sequence[tuple[SalesSeries, SalesFit]]
    first_year: int
    unplanned: Array  # the model without the user's plan and activity

    @cached_property
    def months(self) -> Array:
        return np.where(self.is_known, self.known, self.model * self.month_factors)

    @cached_property
    def is_fixed(self) -> np.ndarray:
        """Mark the months of the forecast years whose sales are known, and so the same in every scenario and draw."""
        return self.is_known & (np.arange(len(self.model)) >= self.first_year)[:, None, None]

    @cached_property
    def fixed(self) -> Array:
        """Return the tires already sold in the forecast years, as [year, cell]."""
        return (self.known * self.is_fixed).sum(axis=1)

    @cached_property
    def settled(self) -> Array:
        """Return the model's demand in the recorded months of the forecast years, as [year, cell]."""
        return (self.model * self.is_fixed * self.is_recorded).sum(axis=1)

    @cached_property
    def factors(self) -> Array:
        """Return [year, cell]: a year's tires are ``fixed``, plus this factor on the model less what is ``settled``."""
        unfixed = ~self.is_fixed
        usual = (self.month_factors * unfixed).mean(axis=1)
        model = self.model.sum(axis=1) - self.settled
        return np.where(model > 1e-9 * self.settled, ratio((self.months * unfixed).sum(axis=1), model, 0), usual)

    def refitted(self, demand: Array) -> Array:
        """Return the factors for another model's ``demand[year, cell, variant]``, as if it were fitted to these sales.

        The sales fix its level, and its later course counts by the fitted weight.
        """
        logs, model = np.zeros_like(demand), self.model.sum(axis=1)
        for series, fit in self.fits:
            moved = np.log1p(series.cells @ demand) - np.log1p(model @ series.cells)[:, None]
            logs[:, series.cells > 0] = (fit.weight * (moved - moved[fit.errors.last_month // 12]) - moved)[:, None]
        return self.factors[..., None] * np.exp(logs)


def adjust(observed: Observed, cells: Cells, model: Array, unplanned: Array) -> Adjustment:
    """Fit the observed sales around the model's demand, and return the adjustment of every cell.

    ``model`` is demand as [year, month, cell], and ``unplanned`` the same without the user's plan and activity.
    """
    shape, drivers = model.shape, observed.drivers
    flat, is_original, region = model.reshape(-1, shape[2]), cells.is_original, cells.region
    seasons, common = seasons_of(observed.sales)
    evidence, now = [], 12 * observed.first_year
    for series, season in zip(observed.sales, seasons, strict=True):
        regions = np.bincount(region, series.cells * (flat[series.months].sum(axis=0) + 1e-9))
        logs = drivers.logs[:, : 0 if series.is_original else None] @ (regions / regions.sum())
        logs = within_experience(logs, series.months)
        evidence.append(
            Evidence(series, season, flat @ series.cells, unplanned.reshape(flat.shape) @ series.cells, logs)
        )
    fits = [(series, fit) for series, fit in zip(observed.sales, fit_sales(evidence), strict=True) if fit]
    effects = elasticities(fits, len(drivers.applies), ~is_original)

    # Cells without a fit take the common season, which leaves their years as they are, and the drivers from now on.
    season = np.where(is_original, common[True].factors[:, None], common[False].factors[:, None])
    season = (season * ratio(model.sum(axis=1), (model * season).sum(axis=1), 1)[:, None]).reshape(flat.shape)
    changes = drivers.logs - drivers.logs[max(now - 12, 0) : max(now, 1)].mean(axis=0)
    changes[:now] = 0
    driven = (changes[..., region] * effects.means).sum(axis=1)
    discount, level, known, is_known = *np.zeros((3, *flat.shape)), np.zeros(flat.shape, dtype=bool)
    variances = (drivers.variances[..., region] * (effects.means**2 + effects.variances)).sum(axis=1)
    is_recorded = np.zeros_like(is_known)
    if recorded := observed.fits:
        no_sales = ~np.any([0 * region, *(one.cells for one in observed.sales)], axis=0)
        is_recorded = recorded.is_recorded & no_sales
        known, is_known = np.where(np.isnan(recorded.tires), flat, recorded.tires) * is_recorded, is_recorded.copy()
        level += no_sales * recorded.error * (np.cumsum(is_recorded[::-1], axis=0)[::-1] == 0)
        variances += no_sales * recorded.variance
    for series, fit in fits:
        parts = fit.discount, fit.explained, fit.level, fit.season.over(len(flat))
        for array, part in zip((discount, driven, level, season), parts, strict=True):
            array[:, series.cells > 0] = part[:, None]
    factors = season * np.exp(discount + driven + level)

    for series in observed.sales:
        covered = np.flatnonzero(series.cells)
        expected = flat[:, covered] * factors[:, covered] + 1e-9 * model[..., covered].sum(axis=1).repeat(12, axis=0)
        total, sold = expected.sum(axis=1), np.ix_(series.months, covered)
        known[sold] = series.allocate(total)[:, None] * ratio(expected, total[:, None], 0)[series.months]
        is_known[sold] = True

    def yearly(by_month: Array) -> Array:
        return by_month.reshape(shape).mean(axis=1)

    is_known, known, is_recorded, factors = (one.reshape(shape) for one in (is_known, known, is_recorded, factors))
    months = is_known, known, is_recorded, factors
    discount, driven, variances = map(yearly, (discount, driven, variances))
    return Adjustment(model, *months, discount, driven, variances, effects, fits, observed.first_year, unplanned)
