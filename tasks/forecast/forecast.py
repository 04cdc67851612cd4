"""The one function from inputs to a forecast. A run calls it on its inputs, and a backtest on them as of a past day."""

from dataclasses import dataclass

import numpy as np

from mrpmodel.demand.market import KINDS
from mrpmodel.distributions import Array
from mrpmodel.forecast.forecast import Forecast
from mrpmodel.forecast.uncertainty import Uncertainty
from mrpmodel.parallel import ParallelMap

from ..estimate.parameters import Estimate, estimate
from ..ingest.inputs import Inputs


@dataclass(frozen=True)
class Baseline:
    """The forecast with no scenario, and all that it rests on."""

    inputs: Inputs
    estimate: Estimate
    demand: Forecast

    def uncertainty(self, sums: Array, more_variance: Array | float = 0.0, of_sales: bool = False) -> Uncertainty:
        """Tires and habits change, so replacement demand walks away from the model by ``forecast.drift`` a year.

        ``more_variance[kind]`` is a further yearly variance of that walk. The other arguments are ``Uncertainty``'s.
        """
        settings, estimate = self.inputs.settings.forecast, self.estimate
        yearly = np.array([channel == "replacement" for _, channel in KINDS]) * settings.drift**2 + more_variance
        unforeseen = np.outer(estimate.axes.years[estimate.axes.ahead] - estimate.axes.first_year + 1, yearly)
        return Uncertainty(self.demand, estimate.outlook, estimate.tire_errors, unforeseen, sums, of_sales)


def forecast(inputs: Inputs, spread: ParallelMap = map) -> Baseline:
    parameters = estimate(inputs)
    return Baseline(inputs, parameters, Forecast.of(parameters.market, parameters.sales, spread))
