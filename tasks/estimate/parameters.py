"""The estimation step: every parameter of the model, from the inputs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mrpmodel.demand.market import Market
from mrpmodel.distributions import Array
from mrpmodel.sales.calibration import calibrate
from mrpmodel.sales.drivers import Drivers
from mrpmodel.sales.series import SalesSeries
from mrpmodel.tires.model import ErrorSource, StayKey

from ..common.alerts import Alert
from ..common.results import Results
from ..ingest.inputs import Inputs
from .axes import Axes
from .drivers import drivers_on_axes
from .groups import TireGroup, estimate_group
from .market import MarketPopulation
from .one_fleet.population import FleetPopulation
from .population import Population, Start
from .sales_series import sales_series
from .sizes import pooled_tires
from .tires import TireEstimate, tire_tables

OWN = "own"
"""The scope of the company's sales."""

_POPULATIONS: Mapping[str, Callable[[Inputs], Population]] = {"market": MarketPopulation, "fleet": FleetPopulation}


@dataclass(frozen=True)
class Estimate:
    """All estimated parameters of a market or fleet, calibrated to its sales, with the source of each."""

    population: Population
    start: Start
    market: Market
    groups: Sequence[TireGroup]
    tires: Sequence[TireEstimate]  # by group, before calibration
    tire_move: Array  # how far calibration moved each error source, in standard deviations
    tire_errors: Array  # as ``calibrate`` gives them
    sales: Sequence[SalesSeries]  # not the company's, which tell nothing about the market
    driver_names: pd.Index
    drivers: Drivers
    alerts: tuple[Alert, ...]

    @property
    def axes(self) -> Axes:
        return self.population.axes

    @property
    def results(self) -> Results:
        """Return the tables of parameters with their sources, and the alerts."""
        groups = zip(self.tires, self.market.groups, self.market.by_group(self.tire_errors), strict=True)
        parts = [tire_tables(tires, g.model, _calibrated(g.error_sources, errors)) for tires, g, errors in groups]
        tables = {name: pd.concat([part.tables[name] for part in parts], ignore_index=True) for name in parts[0].tables}
        alerts = (*(alert for part in parts for alert in part.alerts), *self.alerts)
        return Results(tables, alerts) | self.population.results


def estimate(inputs: Inputs) -> Estimate:
    """Estimate every parameter of the model from the inputs, and choose the solver: a market's or one fleet's."""
    population = _POPULATIONS[inputs.scope](inputs)
    axes, (pooled, pool_alerts) = population.axes, pooled_tires(inputs, population)
    estimates = (estimate_group(name, inputs, population, pooled.get(name)) for name in axes.groups)
    summaries, groups, tires, group_alerts = zip(*estimates, strict=True)
    start = population.start([*zip(groups, tires, (summary.effects for summary in summaries), strict=True)])
    alerts = [a for found in (*group_alerts, start.alerts, pool_alerts) for a in found]

    is_stated = inputs.settings.forecast.first_year is not None
    sales, found = sales_series(inputs.sales_periods, axes, is_stated) if len(inputs.sales_periods) else ([], [])
    if sales and start.states and all(state.complete for state in start.states):
        message = "tire_sales is not used: tire_events has the fleet's fits, which are its demand."
        sales, found = [], [Alert.caution("sales_not_used", "tire_sales", message)]
    alerts += found
    names, drivers, found = drivers_on_axes(inputs, axes)
    market = Market(groups, start.solver, range(axes.shown.start, len(axes.years)))
    market, move, errors = calibrate(market, sales)
    summaries = [replace(summary, model=group.model) for summary, group in zip(summaries, market.groups, strict=True)]
    return Estimate(population, start, market, summaries, tires, move, errors, sales, names, drivers, (*alerts, *found))


def _calibrated(sources: Sequence[ErrorSource], errors: Array) -> set[StayKey | tuple[StayKey, str]]:
    """Return the parameters of which the sales removed a tenth of the variance or more."""
    effects = [{**source.life, **source.odds} for source in sources]
    loadings = {key: np.array([effect.get(key, 0.0) for effect in effects]) for keys in effects for key in keys}
    return {key for key, loading in loadings.items() if np.sum((loading @ errors) ** 2) < 0.9 * (loading @ loading)}
