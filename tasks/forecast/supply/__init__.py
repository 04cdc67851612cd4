"""The decisions that follow from a forecast: the tables purchases, stock_cover and plant, with their alerts."""

from collections.abc import Mapping

from mrpmodel.parallel import ParallelMap

from ...common.results import Results
from ..forecast import Baseline, Outcome
from .plant import plant
from .purchases import purchases

__all__ = ["supply_tables"]


def supply_tables(baseline: Baseline, outcomes: Mapping[str, Outcome], parallel_map: ParallelMap = map) -> Results:
    """Return the tables of orders and of the retread plant for each scenario, where their inputs are given."""
    return purchases(baseline, outcomes, parallel_map) | plant(baseline, outcomes)
