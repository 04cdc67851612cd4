"""A company's tires on the road, and the casings that they give."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from mrpmodel.arrays import arrange, ratio
from mrpmodel.demand.layouts import POSITION
from mrpmodel.demand.variants import Change
from mrpmodel.distributions import Array
from mrpmodel.supply.returns import LONGEST_MONTHS, Returns, SoldTire

from ...common.alerts import Alert
from ...estimate.sold_tires import on_vehicles, without_vehicles
from ..forecast import Baseline
from ..labelled import Forecast
from .stores import Places, names_of


@dataclass(frozen=True)
class Road:
    """A company's tires on the road, by region and size. Arrays are [month, pool], from long before ``first``."""

    pools: Places
    tires: Mapping[str, SoldTire]  # by size
    first: pd.Period  # of the forecast
    last: pd.Period
    now: int = LONGEST_MONTHS  # the index of ``first``

    @cached_property
    def months(self) -> pd.PeriodIndex:
        return pd.period_range(self.first - self.now, self.last)

    @property
    def ahead(self) -> pd.PeriodIndex:
        return self.months[self.now :]

    @cached_property
    def size(self) -> np.ndarray:
        """[pool]: a number for its size."""
        return pd.factorize(self.pools.names["tire_group"])[0]

    @cached_property
    def accepted(self) -> Array:
        """[pool]: the chance that the plant accepts a casing."""
        return np.array([tire.accepted for tire in self._tires])[self._tire_of_pool]

    def sales(self, forecast: Forecast, before_first: bool = True) -> tuple[Array, Array]:
        """Return the new tires and the retreads sold. Before a product's first sales, its first year repeats."""
        cells, index = names_of(forecast.cells), np.arange(len(self.months)) + (self.months[0] - forecast.months[0]).n
        found = []
        for product in ("new", "retread"):
            chosen = (cells["product"] == product).to_numpy()
            sold = np.maximum(self.pools.sums(cells, chosen) @ forecast.tires.T, 0).T
            start = int((forecast.is_actual & (forecast.tires > 0))[:, chosen].any(axis=1).argmax())
            earlier = sold[np.minimum(start + (index - start) % 12, len(sold) - 1)] * before_first
            found.append(np.where((index < start)[:, None], earlier, sold[np.maximum(index, 0)]))
        return found[0], found[1]

    def returns(self, new: Array, retreads: Array, change: Change) -> Returns:
        returns = Returns(*(np.zeros(new.shape) for _ in Returns._fields))
        for number, tire in enumerate(self._tires):
            pools = self._tire_of_pool == number
            for whole, part in zip(returns, tire.returns(new[:, pools], retreads[:, pools], change), strict=True):
                whole[:, pools] = part
        return returns

    @cached_property
    def _tires(self) -> list[SoldTire]:
        return list({id(tire): tire for tire in self.tires.values()}.values())

    @cached_property
    def _tire_of_pool(self) -> np.ndarray:
        numbers = {id(tire): number for number, tire in enumerate(self._tires)}
        return np.array([numbers[id(self.tires[size])] for size in self.pools.names["tire_group"]])


def tires_of(baseline: Baseline, sizes: list[str]) -> tuple[dict[str, SoldTire], list[Alert]]:
    """Return each size's tire. Where its vehicles are known, it is the market's, and some leave with their vehicles.

    A market with one tire group stands for every size that has no settings of its own.
    """
    tires = {}
    if baseline.estimate and baseline.demand:
        year, groups = baseline.estimate.axes.ahead.start, baseline.estimate.groups
        unstated = set(sizes) - set(baseline.inputs.settings.tires) if len(groups) == 1 else set()
        for group, flows in zip(groups, baseline.demand.flows, strict=True):
            original, on_road = (arrange(values, POSITION, "") for values in (flows.original, flows.on_road))
            left = max(original[year] - (on_road[year] - on_road[year - 1]), 0)
            tire = on_vehicles(group, float(ratio(np.array(left), on_road[year - 1 : year + 1].mean(), 0)))
            tires |= {size: tire for size in sizes if size == group.name or size in unstated}
    rest = [size for size in sizes if size not in tires]
    others, found = without_vehicles(baseline.inputs, rest) if rest else ({}, [])
    return tires | others, found
