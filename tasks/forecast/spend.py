"""What replacement tires cost."""

import numpy as np

from mrpmodel.arrays import ratio
from mrpmodel.distributions import Array

from ..settings.costs import Costs

ITEMS = ["new", "retread", "disposal"]


def spend(costs: Costs | None, tires: Array, modelled: Array, discarded: Array) -> Array:
    """Return the spend on each of ``ITEMS``, on the first axis. It is NaN without costs.

    ``tires`` has the new replacement tires and the retreads on its first axis, and ``modelled`` the same before the
    adjustment toward sales. The casings ``discarded`` are the model's, and follow that adjustment.
    """
    prices = (costs.new, costs.retread, costs.disposal) if costs else (np.nan,) * len(ITEMS)
    counts = *tires, discarded * adjustment(tires, modelled)
    return np.array([price * count for price, count in zip(prices, counts, strict=True)])


def adjustment(tires: Array, modelled: Array) -> Array:
    """Return the factor by which sales moved the replacements of both products together, which moves casings too."""
    return ratio(tires.sum(axis=0), modelled.sum(axis=0), 1)
