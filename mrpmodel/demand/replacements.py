"""The replacement tires on the road: they wear out, their casings go to the plant, and their positions are filled."""

import numpy as np

from ..arrays import arrange, divisor, over_ages
from .layouts import TIRE, WEAR
from .plant import Plant
from .road import Road, RoadBlock
from .vacancies import fill


class Replacements:
    """Computes the replacement tires fitted, one step at a time, since each step's tires wear out in later ones."""

    def __init__(self, road: Road, plant: Plant, periods: int, steps_per_period: int) -> None:
        self._road, self._plant, self._steps = road, plant, steps_per_period
        steps, tire = periods * steps_per_period, (len(road.axles), road.sent.shape[2], *road.pools)
        self.fitted = np.zeros((steps, *tire))  # [step, TIRE]
        # Retreads: those that wait at the end of each period, and those bought from a dealer in it.
        self.waiting, self.bought = np.zeros((2, periods, *road.pools))
        # The tires of each batch whose vehicles are in use, worn or not. Batches fill it from the end, so that a slice
        # from the newest runs from young to old.
        self._newest, self._batches = steps, arrange(np.zeros((2 * steps + road.earlier_batches, *tire)), TIRE, WEAR)
        self._batches[steps : steps + road.earlier_batches, :, 0] = 1  # new tires, scaled to the positions to fill

    def through(self, block: RoadBlock) -> None:
        """Step through those periods: vehicles leave, tires wear out, casings return and vacancies are filled."""
        plant, steps, left, count = self._plant, self._steps, block.left, block.left.shape[1]
        sent = np.repeat(self._road.sent[block.periods.start : block.periods.stop], steps, axis=0)
        lasting = arrange(left[1:, 0], WEAR, TIRE)  # the share of the tires fitted in a step that outlasts it
        sent_at_once = arrange((self._road.chances - left[1:, 0]) * sent, WEAR, TIRE)
        for index, (period, half_step) in enumerate(zip(block.periods, block.staying, strict=True)):
            whole_step = half_step**2
            for step in range(steps):
                row, now = index * steps + step, period * steps + step
                batches = self._batches[self._newest : self._newest + count]
                batches *= whole_step if step else half_step
                before = over_ages(batches, left[row])
                worn = before - over_ages(batches, left[row + 1, 1:])
                scale = block.to_fill[row] / divisor(np.add.reduce(before, (1, 2), keepdims=True))
                batches *= scale
                worn = np.maximum(worn * scale, 0)
                worn[:, :1] += block.originals_worn[row]
                # In these, w is the wheel, k the retreads, o the outcome, v the variant and r the region.
                np.einsum("wkovr,wkovr->kvr", worn, sent[row], out=plant.received[now, 0])
                plant.deliver(now)
                vacant, tires = np.add.reduce(worn, (1, 2)), self.fitted[now]
                filling = fill(vacant, self._road.axles, plant.ready, lasting[row], self._road.bought[period])
                tires[:, 0], tires[:, 1:] = vacant * filling.new, vacant[:, None] * filling.from_stock
                tires[:, 1:2] += (bought := vacant * filling.bought)[:, None]
                self.bought[period] += bought.sum(axis=0)
                plant.ready *= filling.kept
                np.einsum("wkvr,wkvr->kvr", tires, sent_at_once[row], out=plant.received[now, 1])
                self._newest -= 1
                self._batches[self._newest, :, :, 0] = tires
            self._batches[self._newest : self._newest + count] *= half_step
            self.waiting[period] = plant.ready.sum(axis=(0, 1))
