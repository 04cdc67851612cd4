"""The replacement tires on the road: they wear out, their casings go to the plant, and their positions are filled."""

import numpy as np

from ..arrays import arrange, divisor, over_ages
from ..distributions import Array
from ..tires.model import AXLES
from .layouts import TIRE, WEAR
from .plant import Plant
from .road import Road, Stretch

_NO_STOCK = 1e-100  # stands for an empty stock in a division


class Replacements:
    """The one part of the solver that has to go step by step, since each step's tires wear out in the next ones."""

    def __init__(self, road: Road, plant: Plant, periods: int, steps_per_period: int) -> None:
        self._road, self._plant, self._steps = road, plant, steps_per_period
        steps, tire = periods * steps_per_period, (len(road.axles), road.sent.shape[2], *road.pools)
        self.fitted = np.zeros((steps, *tire))  # [step, TIRE]
        self.waiting = np.zeros((periods, *road.pools))  # retreads, at the end of each period
        self._axle_of_wheel = np.eye(len(AXLES))[road.axles]
        # The tires of each batch whose vehicles are in use, worn or not. Batches fill it from the end, so that a slice
        # from the newest runs from young to old.
        self._newest, self._batches = steps, arrange(np.zeros((2 * steps + road.earlier_batches, *tire)), TIRE, WEAR)
        self._batches[steps : steps + road.earlier_batches, :, 0] = 1  # new tires, scaled to the positions to fill

    def through(self, stretch: Stretch) -> None:
        """In each step vehicles leave, tires wear out, casings come back, and vacancies are filled."""
        plant, steps, left, count = self._plant, self._steps, stretch.left, stretch.left.shape[1]
        sent = np.repeat(self._road.sent[stretch.periods.start : stretch.periods.stop], steps, axis=0)
        lasting = arrange(left[1:, 0], WEAR, TIRE)  # the share of the tires fitted in a step that outlasts it
        sent_at_once = arrange((self._road.chances - left[1:, 0]) * sent, WEAR, TIRE)
        for place, (period, half_step) in enumerate(zip(stretch.periods, stretch.staying, strict=True)):
            whole_step = half_step**2
            for step in range(steps):
                row, now = place * steps + step, period * steps + step
                batches = self._batches[self._newest : self._newest + count]
                batches *= whole_step if step else half_step
                before = over_ages(batches, left[row])
                worn = before - over_ages(batches, left[row + 1, 1:])
                scale = stretch.to_fill[row] / divisor(np.add.reduce(before, (1, 2), keepdims=True))
                batches *= scale
                worn = np.maximum(worn * scale, 0)
                worn[:, :1] += stretch.originals_worn[row]
                # In these, w is the wheel, k the retreads, o the outcome, v the variant and r the region.
                np.einsum("wkovr,wkovr->kvr", worn, sent[row], out=plant.received[now, 0])
                plant.deliver(now)
                tires = self._fill(np.add.reduce(worn, (1, 2)), lasting[row], self.fitted[now])
                np.einsum("wkvr,wkvr->kvr", tires, sent_at_once[row], out=plant.received[now, 1])
                self._newest -= 1
                self._batches[self._newest, :, :, 0] = tires
            self._batches[self._newest : self._newest + count] *= half_step
            self.waiting[period] = plant.ready.sum(axis=(0, 1))

    def _fill(self, vacant: Array, lasting: Array, tires: Array) -> Array:
        """Writes the ``tires`` that fill the ``vacant`` positions: first the ready retreads, then new ones.

        Only the share ``lasting`` of the tires fitted outlasts the step, so one vacancy takes 1 / lasting tires. Every
        class gets the same share of its vacancies filled by retreads.
        """
        axles, ready = self._road.axles, self._plant.ready
        offered = ready.take(axles, axis=0)
        asked = vacant / (np.einsum("wkvr,wkvr->wvr", offered, lasting[:, 1:]) + _NO_STOCK)  # as a share of the stock
        wanted = np.einsum("wa,wvr->avr", self._axle_of_wheel, asked)
        served = (1 / np.maximum(wanted, 1)).take(axles, axis=0)
        tires[:, 0] = vacant * (1 - served) / lasting[:, 0]
        tires[:, 1:] = offered * (asked * served)[:, None]
        ready *= np.maximum(1 - wanted, 0)[:, None]
        return tires
