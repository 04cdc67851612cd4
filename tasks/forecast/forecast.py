"""The one function from inputs to a forecast. A run calls it on its inputs, and a backtest on them as of a past day."""

from dataclasses import dataclass

import numpy as np

from mrpmodel.demand.market import KINDS
from mrpmodel.distributions import Array
from mrpmodel.forecast.forecast import Forecast
from mrpmodel.forecast.uncertainty import OwnSums, Uncertainty
from mrpmodel.parallel import ParallelMap
from mrpmodel.sales.adjustment import Observed
from mrpmodel.sales.share import Shares, fit_shares

from ..estimate.parameters import Estimate, estimate
from ..ingest.inputs import Inputs


@dataclass(frozen=True)
class Baseline:
    """The forecast with no scenario, and all that it rests on."""

    inputs: Inputs
    estimate: Estimate
    demand: Forecast
    own: Shares | None = None  # the company's part of it

    @property
    def open_year(self) -> int:
        """The place of the first year of the forecast that the sales do not cover to its end."""
        ahead = self.estimate.axes.ahead
        return int(np.clip(self.after_sales // 12, ahead.start, ahead.stop - 1))

    @property
    def after_sales(self) -> int:
        """The place of the first month after all sales. A fleet's fits are its sales."""
        listed = self.estimate.listed
        return max([listed.recorded.stop if listed else 0, *(series.months[-1] + 1 for series in self.estimate.sales)])

    @property
    def after_own_sales(self) -> int:
        return max((series.months[-1] + 1 for series in self.estimate.own_sales), default=0)

    @property
    def is_actual(self) -> np.ndarray:
        """[year, month, cell]. A fleet's fits are not adjusted toward: they are already in its flows, as facts."""
        known, listed = self.demand.adjustment.is_known, self.estimate.listed
        if not listed:
            return known
        complete = np.array([bool(group.state and group.state.complete) for group in self.estimate.groups])
        recorded = np.isin(np.arange(12 * len(known)), listed.recorded).reshape(-1, 12, 1)
        return known | (recorded & complete[self.estimate.market.cell_groups])

    @property
    def has_vehicles(self) -> np.ndarray:
        """[cell]: whether its tire group has vehicles in its region."""
        exists = self.estimate.outlook.record.exists
        pools = [exists[group.classes].any(axis=0).ravel() for group in self.estimate.market.groups]
        return np.tile(np.concatenate(pools), len(KINDS))

    @property
    def is_sold(self) -> np.ndarray:
        """[year, cell]: where the company has rows. What it sells in one year of the forecast has them in all."""
        if not self.own:
            return np.zeros((len(self.estimate.axes.years), len(self.has_vehicles)), dtype=bool)
        sold, first = (
            self.own.is_sold & (self.has_vehicles | self.own.known.any(axis=(0, 1))),
            self.estimate.axes.ahead.start,
        )
        sold[first:] = sold[first:].any(axis=0)
        return sold

    def uncertainty(
        self,
        sums: Array,
        more_variance: Array | float = 0.0,
        own_sums: Array | None = None,
        own_variance: Array | float = 0.0,
    ) -> Uncertainty:
        """Tires and habits change, so replacement demand walks away from the model by ``forecast.drift`` a year.

        ``more_variance[kind]`` is a further yearly variance of that walk. ``sums`` is as for ``Uncertainty``.
        ``own_sums`` and ``own_variance`` are the same for the company's sales.
        """
        settings, estimate = self.inputs.settings.forecast, self.estimate
        yearly = np.array([channel == "replacement" for _, channel in KINDS]) * settings.drift**2 + more_variance
        ahead, own = estimate.axes.ahead, None
        years = estimate.axes.years[ahead] - estimate.axes.first_year + 1
        if self.own and own_sums is not None:
            own = OwnSums(self.own, np.outer(years, np.zeros(len(KINDS)) + own_variance), own_sums)
        return Uncertainty(
            self.demand, estimate.outlook, estimate.tire_errors, ahead, np.outer(years, yearly), sums, own
        )


def forecast(inputs: Inputs, spread: ParallelMap = map) -> Baseline:
    parameters = estimate(inputs)
    observed = Observed(parameters.sales, parameters.drivers, parameters.axes.ahead.start)
    demand = Forecast.of(parameters.market, observed, parameters.unplanned, spread)
    own = fit_shares(parameters.own_sales, demand.months, demand.adjustment) if parameters.own_sales else None
    return Baseline(inputs, parameters, demand, own)
