"""The steps of a solution, which are short near the present, and the parameters that hold in each."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...distributions import Array
from ...fleet.vehicles import VehicleLife
from ..group import Group
from ..variants import Variants
from .state import Clocks

# Up to each time, in years from now: the months in a step. Waves have faded where the steps grow.
_FINE = {-5: 12, -3: 3, 4: 1, 15: 3, np.inf: 6}
_MOST_LOST = 0.9
_ROUGH = {-2: 12, 0: 6, 2: 3, np.inf: 6}


@dataclass(frozen=True)
class TimeSteps:
    edges: Array  # time 0 is one of them, and so is every year's end
    months: Array  # as in ``KnownFleet``

    @classmethod
    def of(cls, months: Array, start: float, rough: bool) -> "TimeSteps":
        """Return steps from ``start`` or just before it (from now at the latest) to the end of ``months``."""
        sizes = _ROUGH if rough else _FINE
        size = np.array(list(sizes.values()))[np.searchsorted(list(sizes), months, "right")]
        edges = np.union1d(months[np.arange(len(months)) % size == 0], [min(0, months[-1])])
        return cls(edges[min(max(np.searchsorted(edges, min(start, 0), "right") - 1, 0), len(edges) - 2) :], months)

    def __len__(self) -> int:
        return len(self.edges) - 1

    @cached_property
    def middles(self) -> Array:
        return (self.edges[1:] + self.edges[:-1]) / 2

    @cached_property
    def periods(self) -> np.ndarray:
        return self.month_of(self.middles) // 12

    @property
    def now(self) -> int:
        """Return the index of the first step that is not in the past, or the number of steps if all are."""
        return min(int(np.searchsorted(self.edges, 0)), len(self))

    def month_of(self, times: Array) -> np.ndarray:
        return np.clip(np.searchsorted(self.months, times, "right") - 1, 0, len(self.months) - 2)

    def step_of(self, times: Array) -> np.ndarray:
        return np.clip(np.searchsorted(self.edges, times, "right") - 1, 0, len(self) - 1)

    @cached_property
    def shares(self) -> Array:
        """Return the share of each step that lies in each month, as [step, month]."""
        return np.diff(np.clip(self.months, self.edges[:-1, None], self.edges[1:, None])) / np.diff(self.edges)[:, None]


class Parameters(NamedTuple):
    """One region's model parameters by time step. Arrays have the variant first, and any step axis last."""

    clock: Array  # [clock, edge]: how far a vehicle has run since time 0, if its pace was 1 then
    purchases: Array  # [step]: a factor on the vehicles that join
    vehicle_scale: Array  # [class, step], of the Weibull life
    vehicle_shape: Array  # [class]
    mounted_life: Array  # [axle, retreads]: a factor on the life of the tires now mounted
    tire_life: Array  # [axle, retreads, step]: a factor on the life of those fitted in that step
    outcomes: Array  # [axle, retreads, outcome]: as ``Variants.from_road``
    sent: Array  # [axle, retreads, outcome, step]: as ``Variants.sent``
    from_plant: Array  # [retreads, destination]
    bought: Array  # [axle, step]: as ``Variants.bought``
    tread_lost: Array  # [axle, step]: the share of its usual life that a tire loses to another depth of removal

    @classmethod
    def of(
        cls, group: Group, life: VehicleLife, variants: Variants, steps: TimeSteps, clocks: Clocks, treads: Array
    ) -> "Parameters":
        periods = steps.periods
        changes = np.array([[c.pull_mm, c.keep_years, c.period] for c in variants.changes], float)
        pull_mm, keep_years, start = changes.T[..., None, None]
        is_changed = (periods >= start) & (steps.middles > 0)
        lost = np.minimum(np.nan_to_num((pull_mm - treads[0, :, None]) / treads[1, :, None]), _MOST_LOST)
        lost, longer = lost * is_changed, np.maximum(1 + is_changed * keep_years / life.mean.T[..., None], 0.1)
        arrays = [
            wear_clock(clocks, decline(group), steps, variants.activity[periods, 0, :, 0].T),
            variants.registrations[periods, 0, :, 0].T,
            life.scale.T[..., None] * variants.vehicle_life[periods].T[:, None] * longer,
            life.shape.T,
            np.moveaxis(variants.lives, -1, 0),
            variants.tire_life[periods].swapaxes(0, -1) * (1 - lost[:, :, None]),
            np.moveaxis(variants.from_road, -1, 0),
            variants.sent[periods].swapaxes(0, -1),
            np.moveaxis(variants.from_plant, -1, 0),
            variants.bought[periods].T,
            lost,
        ]
        count = max(len(array) for array in arrays)
        return cls(*(np.broadcast_to(array, (count, *array.shape[1:])) for array in arrays))

    def where(self, variants: slice) -> "Parameters":
        return Parameters(*(array[variants] for array in self))


def wear_clock(clocks: Clocks, kept: Array, steps: TimeSteps, activity: Array) -> Array:
    """Return [variant, clock, edge]: how far wear has gone since time 0, in years of running at the pace of then.

    ``kept[class]`` is as from ``decline``, and ``activity[variant, step]`` a further factor on every pace.
    """
    run = activity[:, None] * (clocks.pace @ steps.shares.T) * kept[clocks.class_index, None] ** steps.middles
    clock, now = np.pad(np.cumsum(run * np.diff(steps.edges), axis=-1), ((0, 0), (0, 0), (1, 0))), steps.now
    early = np.reshape([np.interp(steps.edges, steps.months, one) for one in clocks.early], clock.shape[1:])
    clock += early - clock[..., [now]]
    clock[..., :now], clock[..., now] = np.minimum(clock[..., :now], 0), 0
    return np.maximum.accumulate(clock, axis=-1)


def decline(group: Group) -> Array:
    """Return, by class, the share of its yearly distance that a vehicle keeps from one year to the next."""
    return 1 - group.km_decline * (group.model.unit == "km")
