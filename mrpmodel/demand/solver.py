"""The demand process: expected yearly flows of tires through a large fleet, from the renewal equations."""

from dataclasses import dataclass

import numpy as np

from ..distributions import Array
from ..fleet.vehicles import Fleet, ratio
from .plant import Plant
from .road import Road
from .variants import TireVariants


@dataclass(frozen=True)
class Flows:
    """Tires in each year, and stocks at its end."""

    original: Array  # these four are [year, axle, class, variant, region]
    new: Array
    retread: Array
    on_road: Array
    registrations: Array  # these two are vehicles, [year, class, variant, region]
    in_use: Array
    sent: Array  # the rest are [year, variant, region]
    disposed: Array
    rejected: Array
    in_plant: Array
    waiting: Array


def solve_demand(fleet: Fleet, tires: TireVariants, steps_per_year: int = 4, span: slice = slice(None)) -> Flows:
    """Steps through the years: vehicles leave, tires wear out, casings come back, and vacancies are filled.

    Years outside ``span`` are not solved. A late start guesses the tires, which takes some lives to wash out,
    and knows of no retreads that were waiting.
    """
    years, classes, _, regions = fleet.registrations.shape
    solved = range(years)[span]
    (variants,) = np.broadcast_shapes(fleet.registrations.shape[2], fleet.life.mean.shape[1], tires.life.shape[-1])
    road = Road(fleet, tires, steps_per_year, (classes, variants, regions))
    has_axle = fleet.tires @ fleet.registrations.sum(axis=(0, 2)) > 0
    plant = Plant(tires, 1 / steps_per_year, years * steps_per_year, variants, has_axle | (not fleet.retreads_to_suit))
    original, new, retread, on_road = np.zeros((4, years, 3, classes, variants, regions))
    in_use = np.zeros((years, classes, variants, regions))
    sent, disposed, rejected, in_plant, waiting = np.zeros((5, years, variants, regions))
    original += fleet.tires[:, :, None, None] * fleet.registrations[:, None]

    def take_off(worn: Array, year: int, sent_share: Array) -> None:
        casings = worn * sent_share
        plant.receive(casings.sum(axis=(0, 2, 3)))
        sent[year] += casings.sum(axis=(0, 1, 2, 3))
        disposed[year] += (worn - casings).sum(axis=(0, 1, 2, 3))

    if solved.start:
        road.start_at(solved.start)
    for year in solved:
        sent_share = np.minimum(road.sent_share(year), 1)
        for step in range(steps_per_year):
            road.retire(year, step, since=int(step == 0), until=2)
            worn, worn_at_once = road.wear(year)
            take_off(worn, year, sent_share)
            rejected[year] += plant.deliver()
            fitted = _fill(worn.sum(axis=(1, 2)), plant.ready, 1 - worn_at_once.sum(axis=2))
            road.fit(fitted)
            take_off(fitted[:, :, None] * worn_at_once, year, sent_share)
            plant.end_step()
            new[year] += fitted[:, 0]
            retread[year] += fitted[:, 1:].sum(axis=1)
        road.retire(year, steps_per_year, since=0, until=1)
        on_road[year], in_use[year] = road.originals() + road.replacements(), road.vehicles.sum(axis=0)
        in_plant[year], waiting[year] = plant.in_work, plant.ready.sum(axis=(0, 1))
    return Flows(
        original, new, retread, on_road, fleet.registrations, in_use, sent, disposed, rejected, in_plant, waiting
    )


def _fill(vacant: Array, ready: Array, lasting: Array) -> Array:
    """The tires that fill ``vacant[axle, class, ...]``: retreads, taken out of ``ready``, and then new ones.

    Only the share ``lasting[axle, retreads, class, ...]`` of a fitting outlasts the step, so one vacancy takes
    1 / lasting tires. Every class gets the same share of its vacancies filled by retreads.
    """
    stock = ready.sum(axis=1)
    mix = ratio(ready, stock[:, None], 0)[:, :, None]
    room = ratio(vacant, (mix * lasting).sum(axis=1), 0)
    wanted = room.sum(axis=1)
    served = np.minimum(ratio(stock, wanted, 0), 1)[:, None]
    fitted = mix * (room * served)[:, None]
    fitted[:, 0] = vacant * (1 - served) / lasting[:, 0]
    ready *= 1 - np.minimum(ratio(wanted, stock, 0), 1)[:, None]
    return fitted
