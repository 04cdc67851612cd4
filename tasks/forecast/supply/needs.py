"""The demand on each store: a company's sales, or the tires that one fleet must buy."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from mrpmodel.arrays import ratio
from mrpmodel.distributions import Array
from mrpmodel.parallel import ParallelMap
from mrpmodel.supply.draws import Draws, whole_tires

from ..forecast import Baseline, Outcome
from ..labelled import Forecast
from .fleet import batches, removal_season, share_to_buy
from .stores import Places, names_of

# Purchases have draws of their own, so that --draws changes no order. With 400 paths, the service level of one order
# has a standard error of 1 point at 95%. A draw of a fleet solves its model, so a fleet gets the fewest.
FEWEST_DRAWS, MOST_DRAWS, DRAWS_BY_CELLS = 200, 1000, 1_200_000


@dataclass(frozen=True)
class Calendar:
    """The days of a plan of orders, counted from the day after the data end."""

    first: pd.Timestamp
    longest_lead: int

    @cached_property
    def order_dates(self) -> pd.DatetimeIndex:
        """Return the day of each order, and of one more. They run to the end of the year of the twelfth."""
        count = 12 + (13 - self.first.month) % 12
        return pd.DatetimeIndex([self.first + pd.DateOffset(months=month) for month in range(count + 1)])

    @cached_property
    def months(self) -> pd.PeriodIndex:
        return pd.period_range(self.first, self.order_dates[-1] + pd.Timedelta(days=self.longest_lead), freq="M")

    @cached_property
    def edges(self) -> Array:
        return np.r_[0, self.days((self.months + 1).start_time)].astype(float)

    def days(self, dates: pd.DatetimeIndex) -> np.ndarray:
        return (dates - self.first).days.to_numpy()

    def dates(self, days: np.ndarray) -> np.ndarray:
        return (self.first + pd.to_timedelta(days.ravel(), "D")).to_numpy().reshape(days.shape)

    def within(self, forecast: Forecast) -> np.ndarray:
        """Return the index of each of ``months`` in a forecast. Past its end, its last year is repeated."""
        index, count = np.arange(len(self.months)) + (self.months[0] - forecast.months[0]).n, len(forecast.months)
        return np.where(index < count, index, count - 12 + index % 12)


def first_day(baseline: Baseline, scope: str) -> pd.Timestamp:
    """Return the day after the data end."""
    forecast, end = baseline.forecasts[scope], baseline.inputs.follow_up.end
    if scope != "fleet":
        return forecast.first_open.start_time
    if end:
        return pd.Timestamp(end) + pd.Timedelta(days=1)
    return max(forecast.first_open, pd.Period(f"{baseline.axes.first_year}-01")).start_time


def stocked_cells(forecast: Forecast) -> np.ndarray:
    """Mark the cells whose tires come from a store. Those on a fleet's new vehicles do not."""
    is_bought = (forecast.scope != "fleet") | (forecast.cells.get_level_values("channel") == "replacement")
    return is_bought & (forecast.tires[forecast.months >= forecast.first_open] > 0).any(axis=0)


@dataclass(frozen=True)
class Needs:
    """Turns the forecasts of one scope into demand by store and month."""

    baseline: Baseline
    scope: str
    stores: Places
    calendar: Calendar

    def sums(self, forecast: Forecast) -> sparse.csr_array:
        return self.stores.sums(names_of(forecast.cells), stocked_cells(forecast))

    def of(self, outcome: Outcome) -> Array:
        """Return the tires that each store must supply, as [store, month]."""
        forecast = outcome.forecasts[self.scope]
        return self.sums(forecast) @ (self._tires(forecast) * self._shares(outcome)[0]).T

    def draws(self, outcome: Outcome, parallel_map: ParallelMap) -> Draws:
        """Return the draws around the baseline's ``outcome``."""
        forecast, inputs = outcome.forecasts[self.scope], self.baseline.inputs
        sums, index, tires = self.sums(forecast), self.calendar.within(forecast), self._tires(forecast)
        shares, to_come = self._shares(outcome)
        batch, variance = np.ones(len(self.stores)), ratio(shares, to_come, 0)  # [month, cell], on that of the chance
        if self.scope == "fleet":  # its chance is that of single tires, with no season
            batch = batches(inputs.follow_up, self.stores.names)
            variance *= removal_season(self.baseline).T[index % 12]
        rng, years = np.random.default_rng(inputs.settings.forecast.seed), forecast.months[index].year.to_numpy()
        count = np.clip(DRAWS_BY_CELLS // len(forecast.cells), FEWEST_DRAWS, MOST_DRAWS)
        count = FEWEST_DRAWS if self.scope == "fleet" else int(count)

        drawn: dict[int, Array] = {}
        for year, by_scope in self.baseline.paths(years.max(), count, parallel_map=parallel_map, scopes=[self.scope]):
            expected, chance = by_scope[self.scope]
            for month in np.flatnonzero(years == year).tolist():
                spread = np.sqrt(variance[month, :, None]) * chance[:, index[month] % 12]
                path = sums @ (shares[month, :, None] * expected[:, index[month] % 12])
                drawn[month] = (path + np.sqrt(batch)[:, None] * (sums @ spread)).astype(np.float32)
        means, size = sums @ (tires * shares).T, max((paths.shape[1] for paths in drawn.values()), default=count)
        paths = np.empty((*means.shape, size), np.float32)
        for month in range(len(index)):  # a month before the forecast's first year has no paths
            paths[:, month] = drawn.pop(month) if month in drawn else rng.poisson(means[:, [month]], paths[:, 0].shape)
        return Draws(self.calendar.edges, means, whole_tires(paths), np.rint(batch).astype(int))

    def _tires(self, forecast: Forecast) -> Array:
        return np.maximum(forecast.tires[self.calendar.within(forecast)], 0)

    def _shares(self, outcome: Outcome) -> tuple[Array, Array]:
        """Return two shares of the forecast, as [month, cell]: what must be bought, and what is still to come."""
        forecast = outcome.forecasts[self.scope]
        index = self.calendar.within(forecast)
        if self.scope != "fleet":
            whole = np.ones((len(index), len(forecast.cells)))
            return whole, whole
        to_buy, to_come = share_to_buy(self.baseline, outcome)
        return to_buy[index], to_come[index]
