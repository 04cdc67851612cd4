"""The one path from a market's parameters to its forecast. The baseline, each scenario and each draw all take it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import ratio
from ..demand.market import Market, by_cell, by_month
from ..demand.solver import Flows
from ..demand.variants import Change
from ..distributions import Array
from ..parallel import ParallelMap
from ..sales.adjustment import Adjustment, Observed, adjust


@dataclass(frozen=True)
class Forecast:
    """A solved market and its adjustment toward sales. Demand is [period, cell, variant]."""

    market: Market
    flows: Sequence[Flows]  # by group
    adjustment: Adjustment
    factors: Array  # on the model, for the months that are not known yet

    @classmethod
    def of(
        cls, market: Market, observed: Observed, unplanned: Market | None = None, spread: ParallelMap = map
    ) -> "Forecast":
        """``unplanned`` is the market without the user's plan and activity, if it has any."""
        flows = market.solve(spread=spread)
        model = by_month(flows)
        adjustment = adjust(observed, model, by_month(unplanned.solve(spread=spread)) if unplanned else model)
        return cls(market, flows, adjustment, adjustment.factors[..., None])

    @cached_property
    def model_tires(self) -> Array:
        return by_cell(self.flows)

    @cached_property
    def unsold(self) -> Array:
        """``tires`` without the forecast's months whose sales are known."""
        return self.model_tires * self.factors

    @cached_property
    def tires(self) -> Array:
        return self.unsold + self.adjustment.fixed[..., None]

    @cached_property
    def months(self) -> Array:
        """[year, month, cell]: the first variant's ``tires`` by month."""
        adjustment = self.adjustment
        moved = adjustment.months * ratio(by_month(self.flows), adjustment.model, 0)
        shape = np.where(adjustment.model > 0, moved, by_month(self.flows)) * ~adjustment.is_fixed
        unsold = shape * ratio(self.unsold[..., 0], shape.sum(axis=1), 1)[:, None]
        return np.where(adjustment.is_fixed, adjustment.known, unsold)

    def changed(self, changes: Sequence[Change], spread: ParallelMap = map, driven: Array | float = 0.0) -> "Forecast":
        """One variant for each scenario. All use the baseline's adjustment, so that each keeps its whole effect.

        ``driven[period, cell, 1]`` is what the scenario's drivers add to log demand.
        """
        market = replace(self.market, changes=changes)
        return replace(self, market=market, flows=market.solve(spread=spread), factors=self.factors * np.exp(driven))

    def sampled(self, market: Market, shocks: Array | None = None) -> "Forecast":
        """The forecast for a market with sampled parameters, solved roughly. ``shocks`` are as for ``refitted``."""
        flows = market.solve(rough=True)
        return Forecast(market, flows, self.adjustment, self.adjustment.refitted(by_cell(flows), shocks))
