"""The one path from a market's parameters to its forecast. The baseline, each scenario and each draw all take it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ..demand.market import Market, by_cell
from ..demand.solver import Flows
from ..demand.variants import Change
from ..distributions import Array
from ..parallel import ParallelMap
from ..sales.adjustment import Adjustment, fit_adjustments, sales_factors
from ..sales.series import SalesSeries


@dataclass(frozen=True)
class Forecast:
    """A solved market and its adjustment toward sales. Demand is [period, cell, variant]."""

    market: Market
    flows: Sequence[Flows]  # by group
    adjustments: Sequence[Adjustment]
    factors: Array

    @classmethod
    def of(cls, market: Market, sales: Sequence[SalesSeries], spread: ParallelMap = map) -> "Forecast":
        flows = market.solve(spread=spread)
        adjustments = fit_adjustments(sales, model := by_cell(flows))
        return cls(market, flows, adjustments, sales_factors(adjustments, model))

    @cached_property
    def model_tires(self) -> Array:
        return by_cell(self.flows)

    @cached_property
    def tires(self) -> Array:
        return self.model_tires * self.factors

    def changed(self, changes: Sequence[Change], spread: ParallelMap = map) -> "Forecast":
        """One variant for each scenario. All use the baseline's adjustment, so that each keeps its whole effect."""
        market = replace(self.market, changes=changes)
        return replace(self, market=market, flows=market.solve(spread=spread))

    def sampled(self, market: Market, errors: Array | None = None) -> "Forecast":
        """The forecast for a market with sampled parameters, solved roughly. ``errors`` are as for ``sales_factors``.

        Each draw is adjusted toward the sales anew, so the sales fix its level and leave its later course free.
        """
        flows = market.solve(rough=True)
        return Forecast(market, flows, self.adjustments, sales_factors(self.adjustments, by_cell(flows), errors))
