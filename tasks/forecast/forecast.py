"""The one function from inputs to a forecast. A run calls it on its inputs, and a backtest on them as of a past day."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mrpmodel.distributions import Array
from mrpmodel.forecast.forecast import Demand
from mrpmodel.forecast.paths import Paths, Uncertainty
from mrpmodel.parallel import ParallelMap
from mrpmodel.sales.adjustment import Observed
from mrpmodel.sales.share import Shares, fit_shares

from ..estimate.fleet_record import segments_with_vehicles
from ..estimate.parameters import OWN, Estimate, estimate
from ..ingest.inputs import Inputs
from .labelled import Forecast


class Outcome(NamedTuple):
    """The result of one scenario."""

    demand: Demand  # the flows of vehicles, tires and casings
    forecasts: Mapping[str, Forecast]  # by scope: the market's or the fleet's, and then any of the company


@dataclass(frozen=True)
class Baseline:
    """The forecast with no scenario, and all that it rests on."""

    inputs: Inputs
    estimate: Estimate
    demand: Demand
    shares: Shares | None  # the company's part of it

    @property
    def scope(self) -> str:
        """The scope of the whole demand: market or fleet."""
        return self.estimate.population.scope

    @cached_property
    def forecasts(self) -> Mapping[str, Forecast]:
        return self.outcome(self.demand).forecasts

    def outcome(self, demand: Demand, own_share: Array | float = 1.0) -> Outcome:
        """Return every scope's forecast for that demand, with the company's share times ``own_share[year, 1, 1]``."""
        axes, shares = self.estimate.axes, self.shares
        scopes = {
            self.scope: (
                demand.months,
                demand.adjustment.is_known,
                np.outer(axes.years >= axes.first_shown, self.has_vehicles),
            )
        }
        if shares:
            sold = shares.is_sold & (self.has_vehicles | shares.known.any(axis=(0, 1)))
            sold[axes.ahead.start :] = sold[axes.ahead.start :].any(axis=0)  # in one year of the forecast, so in all
            scopes[OWN] = shares.months(demand.months, own_share), shares.is_known, sold
        forecasts = {
            scope: Forecast(
                scope, axes.months, axes.cells, np.concatenate(tires), np.concatenate(known), shown.repeat(12, axis=0)
            )
            for scope, (tires, known, shown) in scopes.items()
        }
        return Outcome(demand, forecasts)

    def open_year(self, scope: str) -> int:
        """Return the first forecast year whose tires in that scope are not all known, or else the last one."""
        axes = self.estimate.axes
        return int(np.clip(self.forecasts[scope].first_open.year, axes.first_year, axes.last_year))

    @cached_property
    def has_vehicles(self) -> np.ndarray:
        """[cell]: whether its tire group has vehicles in its region."""
        exists, market = segments_with_vehicles(self.inputs.registrations, self.estimate.axes), self.estimate.market
        return np.concatenate([exists[group.classes].any(axis=0) for group in market.groups])[market.cells.pool]

    def paths(
        self, last_year: int, draws: int, excess: Mapping[str, Array] = {}, parallel_map: ParallelMap = map
    ) -> Iterator[tuple[int, Mapping[str, Paths]]]:
        """Yield each forecast year up to ``last_year``, with every scope's paths. Without draws there are none.

        Tires and habits change, so replacement demand walks away from the model by ``forecast.drift`` a year.
        ``excess`` has a further yearly variance of that walk, by scope and as [cell].
        """
        settings, axes, is_original = (
            self.inputs.settings.forecast,
            self.estimate.axes,
            self.demand.market.cells.is_original,
        )
        walks = [excess.get(s, 0) + ~is_original * settings.drift**2 * (s == self.scope) for s in self.forecasts]
        uncertainty = Uncertainty(self.demand, self.estimate.tire_errors, self.shares)
        years = range(axes.ahead.start, axes.index(last_year + 1))
        for year, paths in enumerate(
            uncertainty.paths(years, walks, draws, settings.seed, parallel_map) if draws else ()
        ):
            yield axes.first_year + year, dict(zip(self.forecasts, paths, strict=True))


def forecast(inputs: Inputs, parallel_map: ParallelMap = map) -> Baseline:
    """Estimate the model from the inputs, solve it, adjust it toward sales, and fit the company's share of it."""
    parameters = estimate(inputs)
    population, market, sales = parameters.population, parameters.market, parameters.sales
    observed = Observed(sales[population.scope], parameters.drivers, parameters.axes.ahead.start, parameters.start.fits)
    demand = Demand.of(market, observed, population.unplanned(market) if any(sales.values()) else None, parallel_map)
    shares = fit_shares(sales[OWN], demand.months, demand.adjustment) if sales[OWN] else None
    return Baseline(inputs, parameters, demand, shares)
