"""The one path from a market's parameters to its forecast. The baseline and each scenario take it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import ratio
from ..demand.flows import Flows
from ..demand.market import Market, by_cell, by_month
from ..demand.variants import Change
from ..distributions import Array
from ..parallel import ParallelMap
from ..sales.adjustment import Adjustment, Observed, adjust


@dataclass(frozen=True)
class Demand:
    """A solved market and its adjustment toward sales. Demand is [period, cell, variant]."""

    market: Market
    flows: Sequence[Flows]  # by group
    adjustment: Adjustment
    factors: Array  # on the model, for the months that are not known yet

    @classmethod
    def of(
        cls, market: Market, observed: Observed, unplanned: Market | None = None, parallel_map: ParallelMap = map
    ) -> "Demand":
        """Solve the market and adjust it toward its sales. ``unplanned`` is the market without plan and activity."""
        flows = market.solve(parallel_map=parallel_map)
        model = by_month(flows)
        plain = by_month(unplanned.solve(parallel_map=parallel_map)) if unplanned else model
        adjustment = adjust(observed, market.cells, model, plain)
        return cls(market, flows, adjustment, adjustment.factors[..., None])

    @cached_property
    def model_tires(self) -> Array:
        return by_cell(self.flows)

    @cached_property
    def remainder(self) -> Array:
        """Return the adjusted demand, without the forecast's months whose sales are already known."""
        return np.maximum(self.model_tires - self.adjustment.settled[..., None], 0) * self.factors

    @cached_property
    def tires(self) -> Array:
        return self.remainder + self.adjustment.fixed[..., None]

    @cached_property
    def months(self) -> Array:
        """Return the first variant's adjusted demand by month, as [year, month, cell]."""
        adjustment = self.adjustment
        moved = adjustment.months * ratio(by_month(self.flows), adjustment.model, 0)
        shape = np.where(adjustment.model > 0, moved, by_month(self.flows)) * ~adjustment.is_fixed
        remainder = shape * ratio(self.remainder[..., 0], shape.sum(axis=1), 1)[:, None]
        return np.where(adjustment.is_fixed, adjustment.known, remainder)

    def changed(
        self, changes: Sequence[Change], parallel_map: ParallelMap = map, driven: Array | float = 0.0
    ) -> "Demand":
        """Solve one variant for each scenario. All use the baseline's adjustment, so each keeps its whole effect.

        ``driven[period, cell, 1]`` is what the scenario's drivers add to log demand.
        """
        market = replace(self.market, changes=changes)
        return replace(
            self, market=market, flows=market.solve(parallel_map=parallel_map), factors=self.factors * np.exp(driven)
        )
