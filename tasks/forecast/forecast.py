"""The one function from inputs to a forecast. A run calls it on its inputs, and a backtest on them as of a past day."""

from collections.abc import Callable, Collection, Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from mrpmodel.demand.variants import Change
from mrpmodel.distributions import Array
from mrpmodel.forecast.forecast import Demand
from mrpmodel.forecast.paths import Paths, Uncertainty
from mrpmodel.parallel import ParallelMap
from mrpmodel.sales.adjustment import Observed

from ..common.results import Results
from ..estimate.axes import Axes
from ..estimate.drivers import drivers_on_axes
from ..estimate.fleet_record import segments_with_vehicles
from ..estimate.parameters import OWN, Estimate, estimate
from ..ingest.inputs import Inputs
from ..settings.forecast import Scenario
from .labelled import Forecast
from .sales.influences import Market
from .sales.model import SalesModel

T = TypeVar("T")


class Outcome(NamedTuple):
    """The result of one scenario."""

    demand: Demand | None  # the flows of vehicles, tires and casings, if there are vehicles
    forecasts: Mapping[str, Forecast]  # by scope: any of the market or the fleet, and then any of the company


@dataclass(frozen=True)
class Baseline:
    """The forecast with no scenario, and all that it rests on. This class is for sales alone."""

    inputs: Inputs
    axes: Axes
    models: Mapping[str, SalesModel]  # by scope, for those that are forecast from their sales
    estimate: Estimate | None = None
    demand: Demand | None = None
    kept: dict[Hashable, Any] = field(default_factory=dict, repr=False)  # by ``once``

    def once(self, key: Hashable, work: Callable[[], T]) -> T:
        """Return the result of some work that depends only on the fit and on ``key``. A what-if finds it done."""
        if key not in self.kept:
            self.kept[key] = work()
        return self.kept[key]

    @property
    def scope(self) -> str:
        """The scope of the whole demand: market or fleet. With a company's sales alone it has no forecast."""
        return "market"

    @cached_property
    def forecasts(self) -> Mapping[str, Forecast]:
        return {scope: model.baseline for scope, model in self.models.items()}

    @property
    def results(self) -> Results:
        """Return the tables of parameters, and the alerts from estimating them."""
        found = (
            self.estimate.results if self.estimate else Results(alerts=(*drivers_on_axes(self.inputs, self.axes)[2],))
        )
        return found | Results(alerts=tuple(alert for model in self.models.values() for alert in model.book.alerts))

    def scenario(self, stated: Scenario, parallel_map: ParallelMap = map) -> Outcome:
        """Return every scope's forecast in a scenario."""
        market, start = self.models.get(self.scope), stated.from_year or self.axes.first_year
        return self.outcome(None, market.changed(None, start, drivers=stated.drivers) if market else None, stated)

    def outcome(self, demand: Demand | None, whole: Forecast | None, stated: Scenario = Scenario()) -> Outcome:  # noqa: B008
        """Return the outcome with this whole demand. The company keeps its share, unless ``stated`` moves it."""
        forecasts = {self.scope: whole} if whole else {}
        if own := self.models.get(OWN):
            forecasts[OWN] = own.changed(
                whole, stated.from_year or self.axes.first_year, stated.own_share, stated.drivers
            )
        return Outcome(demand, forecasts)

    def open_year(self, scope: str) -> int:
        """Return the first forecast year whose tires in that scope are not all known, or else the last one."""
        return int(np.clip(self.forecasts[scope].first_open.year, self.axes.first_year, self.axes.last_year))

    def paths(
        self,
        last_year: int,
        draws: int,
        excess: Array | float = 0.0,
        parallel_map: ParallelMap = map,
        scopes: Collection[str] = (),
    ) -> Iterator[tuple[int, Mapping[str, Paths]]]:
        """Yield each forecast year up to ``last_year``, with the paths of these scopes, or of all.

        Without draws there are none. ``excess[cell]`` is a further yearly variance of log demand from vehicles.
        """
        years = range(self.axes.first_year, min(last_year, self.axes.years[-1]) + 1)
        by_scope = self._paths(years, draws, excess, parallel_map) if draws and years else {}
        for year in years if by_scope else ():
            yield year, {scope: next(paths) for scope, paths in by_scope.items() if scope in (scopes or by_scope)}

    def _paths(
        self, years: range, draws: int, excess: Array | float, parallel_map: ParallelMap
    ) -> dict[str, Iterator[Paths]]:
        return {
            scope: one.paths(years, draws, self.inputs.settings.forecast.seed) for scope, one in self.models.items()
        }


@dataclass(frozen=True, kw_only=True)
class VehicleBaseline(Baseline):
    """The baseline of a market or a fleet whose vehicles are given."""

    estimate: Estimate  # pyright: ignore[reportGeneralTypeIssues]
    demand: Demand  # pyright: ignore[reportGeneralTypeIssues]

    @property
    def scope(self) -> str:
        return self.estimate.population.scope

    @cached_property
    def forecasts(self) -> Mapping[str, Forecast]:
        return {self.scope: self.labelled(self.demand)} | {scope: one.baseline for scope, one in self.models.items()}

    def labelled(self, demand: Demand) -> Forecast:
        """Return a solved demand as a forecast by named cell. A fleet pays for its replacements only."""
        axes, cells, prices = self.axes, demand.market.cells, None
        tires, is_known = np.concatenate(demand.months), np.concatenate(demand.adjustment.is_known)
        shown = np.outer(axes.years >= axes.first_shown, self.has_vehicles).repeat(12, axis=0)
        if self.scope == "fleet" and any(costs := [group.costs for group in self.estimate.groups]):
            by_kind = np.array([(0, one.new, one.retread) if one else (0, np.nan, np.nan) for one in costs])
            prices = np.broadcast_to(by_kind[cells.group, cells.kind], tires.shape)
        return Forecast(self.scope, axes.months, axes.cells, tires, is_known, shown, prices)

    def scenario(self, stated: Scenario, parallel_map: ParallelMap = map) -> Outcome:
        estimate, axes = self.estimate, self.axes
        start = axes.index(stated.from_year or axes.first_year)
        change = Change(start, **stated.model_dump(exclude={"from_year", "drivers", "own_share"}))
        later = (np.arange(len(axes.years)) >= start)[:, None, None]
        logs = np.log([stated.drivers.get(name, 1.0) for name in estimate.driver_names])
        effects = self.demand.adjustment.elasticities.means * estimate.drivers.applies[:, estimate.market.cells.region]
        demand = self.demand.changed([change], parallel_map, later * (logs @ effects)[:, None])
        return self.outcome(demand, self.labelled(demand), stated)

    @cached_property
    def has_vehicles(self) -> np.ndarray:
        """[cell]: whether its tire group has vehicles in its region."""
        exists, market = segments_with_vehicles(self.inputs.registrations, self.axes), self.estimate.market
        return np.concatenate([exists[group.classes].any(axis=0) for group in market.groups])[market.cells.pool]

    def as_market(self) -> Market:
        """Return the whole demand as the company's forecast sees it."""
        adjustment = self.demand.adjustment
        planned = (adjustment.model + 0.1) / (adjustment.unplanned + 0.1) * np.exp(adjustment.driven)[:, None]
        return Market(self.labelled(self.demand), np.concatenate(planned), adjustment.is_known.sum(axis=(0, 1)) > 0)

    def _paths(
        self, years: range, draws: int, excess: Array | float, parallel_map: ParallelMap
    ) -> dict[str, Iterator[Paths]]:
        """Tires and habits change, so replacement demand walks away from the model by ``forecast.drift`` a year."""
        settings, indices = (
            self.inputs.settings.forecast,
            range(self.axes.index(years.start), self.axes.index(years.stop)),
        )
        walk = excess + ~self.demand.market.cells.is_original * settings.drift**2
        whole = self.once("uncertainty", lambda: Uncertainty(self.demand, self.estimate.tire_errors)).paths(
            indices, walk, draws, settings.seed, parallel_map
        )
        return {self.scope: whole} | super()._paths(years, draws, excess, parallel_map)


def forecast(inputs: Inputs, parallel_map: ParallelMap = map) -> Baseline:
    """Forecast the market or fleet from its vehicles and sales, if there are any, and then the company's sales."""
    if inputs.scope == OWN:
        axes = Axes.of_sales(inputs)
        model = SalesModel.of(inputs, axes, "market")
        whole, market = Baseline(inputs, axes, {"market": model} if model else {}), model and model.as_market()
    else:
        whole = _from_vehicles(inputs, parallel_map)
        market = whole.as_market() if len(inputs.own_sales) else None
    own = SalesModel.of(inputs, whole.axes, OWN, market)
    return replace(whole, models={**whole.models, OWN: own}) if own else whole


def _from_vehicles(inputs: Inputs, parallel_map: ParallelMap) -> VehicleBaseline:
    """Estimate the model from the inputs, solve it, and adjust it toward sales."""
    parameters = estimate(inputs)
    population, market, sales = parameters.population, parameters.market, parameters.sales
    observed = Observed(sales, parameters.drivers, parameters.axes.ahead.start, parameters.start.fits)
    unplanned = population.unplanned(market) if sales or len(inputs.own_sales) else None
    demand = Demand.of(market, observed, unplanned, parallel_map)
    return VehicleBaseline(inputs, parameters.axes, {}, estimate=parameters, demand=demand)
