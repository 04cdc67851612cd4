"""The vehicles in use by their age, followed step by step. They do not depend on their tires."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import ratio
from ..distributions import Array
from ..fleet.vehicles import Vehicles
from .variants import Variants


class Ages(NamedTuple):
    """Counts of vehicles by age in steps and by segment, over consecutive periods."""

    middles: Array  # by step, with that step's registrations at age 0
    starts: Array  # by period
    staying: Array  # by period: those of ``starts`` that are left half a step later, before any adjustment
    in_use: Array  # at the end of each period, summed over the ages


class _Staying(NamedTuple):
    """The share of vehicles that survives each part of a step, by age."""

    to_middle: Array  # from the end of a step to the middle of the next
    to_end: Array  # from the middle of a step to its end
    whole_step: Array  # from the middle of a step to the middle of the next


class Traffic:
    """Tracks the vehicles in use by age, from the period ``start`` on, beginning with those in use by then."""

    def __init__(self, fleet: Vehicles, variants: Variants, steps_per_period: int, start: int) -> None:
        self._fleet, self._lives, self._steps = fleet, variants.vehicle_life, steps_per_period
        self._steps_per_year = steps_per_period * fleet.periods_per_year
        self._is_adjusted = (fleet.adjustment != 1).any(axis=(1, 2, 3))
        self._survivals: dict[bytes, tuple[Array, _Staying]] = {}  # by the factor on vehicle life
        self.registrations = fleet.registrations * variants.registrations
        longest = fleet.life.longest.max() * self._lives.max() * self._steps_per_year
        ages = min(math.ceil(longest) + 1, len(fleet.registrations) * steps_per_period)
        segments = np.broadcast(self.registrations[0], fleet.adjustment[0], fleet.life.mean[..., None]).shape
        self.now = np.zeros((ages, *segments))  # at the end of the last period that was followed
        if start:
            cohorts = np.repeat(fleet.adjusted_cohorts(start - 1) / steps_per_period, steps_per_period, axis=0)[:ages]
            self.now[: len(cohorts)] = cohorts * self._survival(np.ones(1))[0][: len(cohorts)]

    def through(self, periods: range) -> Ages:
        """Age the vehicles through the next periods, adding registrations, and return their counts by age."""
        middles = np.empty((len(periods), self._steps, *self.now.shape))
        starts, kept = np.empty((2, len(periods), *self.now.shape))
        in_use = np.empty((len(periods), *self.now.shape[1:]))
        for index, period in enumerate(periods):
            staying, steps = self._survival(self._lives[period])[1], middles[index]
            starts[index] = self.now
            steps[:, 0] = self.registrations[period] / self._steps
            steps[0, 1:] = np.multiply(self.now, staying.to_middle, out=kept[index])[:-1]
            for step in range(1, self._steps):
                np.multiply(steps[step - 1, :-1], staying.whole_step[:-1], out=steps[step, 1:])
            self.now = steps[-1] * staying.to_end
            if self._is_adjusted[period]:
                self._adjust(steps, self._fleet.adjustment[period])
            in_use[index] = self.now.sum(axis=0)
        return Ages(middles.reshape(-1, *self.now.shape), starts, kept, in_use)

    def _adjust(self, steps: Array, factor: Array) -> None:
        """Scale the vehicles registered before a period by its ``factor``, in place and evenly through its steps."""
        for step, vehicles in enumerate(steps):
            vehicles[step + 1 :] *= factor ** ((step + 0.5) / self._steps)
        self.now[self._steps :] *= factor

    def _survival(self, factor: Array) -> tuple[Array, _Staying]:
        """Return survival by age, to a step's end and within a step, with lives ``factor[variant]`` times as long."""
        key = factor.tobytes() if (factor != 1).any() else b""
        if key not in self._survivals:
            life, half_steps = self._fleet.life, np.arange(-1, 2 * len(self.now) + 2) / (2 * self._steps_per_year)
            left = replace(life, mean=life.mean * factor).surviving(half_steps, apart=2)
            left[0] = 1
            middle, end, next_middle = left[:-1:2], left[1::2], left[2::2]
            whole = np.ones_like(self.now)  # numpy is slow to broadcast along a short last axis
            pairs = (next_middle, end), (end, middle), (next_middle, middle)
            self._survivals[key] = end, _Staying(*(whole * ratio(later, earlier, 0) for later, earlier in pairs))
        return self._survivals[key]
