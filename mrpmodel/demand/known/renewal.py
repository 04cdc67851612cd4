"""The renewal equations of one depot, from its known state.

With V(s, t) the vacancies in step s on vehicles that are still there in step t, for each lane

    V(s, t) = first removals(s, t) + sum over u < s of V(u, t) * sum_k fitted_k(u) * g_k(u, s)

where fitted_k(u) is the tires with k retreads that fill one vacancy in step u, and g_k(u, s) the share of them that
wears out in step s. V(t, t) is the demand. Keeping t apart lets each vehicle take exactly its own tires with it.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import ratio
from ...distributions import Array
from ...tires.model import AXLES
from ..group import Group
from ..vacancies import fill, for_axles
from ..variants import FROM_ROAD, Variants, sojourn_before
from ..wear import SojournTable
from .lanes import Lanes
from .plant import leaving, plant_times, returning
from .state import Depot, KnownFleet
from .steps import Parameters, TimeSteps
from .turnover import Turnover


class Renewals(NamedTuple):
    """A depot's expected fits, casing flows and stocks. Arrays have the variant first and the step last."""

    fits: Array  # [product, lane]
    casings: Array  # [4]: sent, disposed of, rejected, and retreads bought
    stocks: Array  # [2]: in the plant and waiting, at the step's end


def renew(
    group: Group,
    variants: Variants,
    fleet: KnownFleet,
    depot: Depot,
    steps: TimeSteps,
    lanes: Lanes,
    params: Parameters,
    turnover: Turnover,
) -> Renewals:
    """Solve a depot's renewal equations step by step, and return its expected fits, casing flows and stocks."""
    count, treads, size = len(params.clock), params.sent.shape[2], len(steps)
    laws = [[sojourn_before(stay, to) for stay in stays for to in FROM_ROAD] for stays in variants.road_stays]
    factors = fleet.make_lives[:, np.minimum(range(treads), fleet.make_lives.shape[1] - 1)]
    shape = len(AXLES), treads, len(FROM_ROAD), 1
    table = SojournTable([law for row in laws for law in row], shape, factors.reshape(-1, factors.shape[-1]))
    table = table.rows(lanes.axle)
    run = (params.clock[:, lanes.clock] * lanes.speed[:, None])[:, :, None, None]
    middle, half = (run[..., 1:] + run[..., :-1]) / 2, np.diff(run) / 2
    life = params.tire_life[:, lanes.axle, :, None]

    entering = lanes.entering(fleet, depot, steps, turnover)
    vacancies, (first_casings, as_usual) = lanes.first_removals(group, depot, steps, params, turnover)
    makes = np.logical_or(depot.roster.positions.any(axis=0), not group.retreads_to_suit)
    times, chances = plant_times(group.model, treads), for_axles(params.from_plant, makes)
    due, away = returning(depot.casings, fleet.unending, times, chances, steps)
    through = leaving(times, steps)
    # The plant accepts more or fewer of the casings now mounted than of the mix being bought.
    gained = np.einsum("vks,vkd,kdst->vkdt", as_usual - first_casings, chances - np.eye(chances.shape[-1])[-1], through)
    due = due + gained

    # These two are [variant, lane, retreads, outcome, step fitted]; the second has no outcome.
    outcomes = params.outcomes[:, lanes.axle, ..., None]
    left, fitted = outcomes * np.ones(size), np.zeros((count, len(lanes.axle), treads, 1, size))
    ready, paid_for = np.zeros((2, count, len(AXLES), treads))  # tires in store are ready too, and are no demand
    result = Renewals(
        np.zeros((count, 2, len(lanes.axle), size)), np.zeros((count, 4, size)), np.zeros((count, 2, size))
    )

    def take_off(worn: Array, casings: Array, step: int) -> None:
        """Count ``worn[variant, lane]`` removals: ``casings[variant, retreads]`` go to the plant, others to scrap."""
        due[..., step:] += (casings[..., None] * chances)[..., None] * through[:, :, step, step:]
        result.casings[:, 0, step] += casings.sum(axis=1)
        result.casings[:, 1, step] += np.maximum(worn.sum(axis=1) - casings.sum(axis=1), 0)

    def deliver(step: int) -> None:
        ready[..., 1:] += due[:, :-1, :-1, step].swapaxes(1, 2)
        result.casings[:, 2, step] += due[:, :, -1, step].sum(axis=1) + due[:, -1, :-1, step].sum(axis=1)
        due[..., step] = 0

    for step in range(size):
        if step == steps.now:
            stored = depot.casings.stored @ np.eye(treads)[np.minimum(range(depot.casings.stored.shape[1]), treads - 1)]
            ready += stored
            paid_for += stored
        so_far, sent = slice(step + 1), params.sent[..., step][:, lanes.axle]
        lasting = table.left(run[..., step + 1, None] - middle[..., so_far], half[..., so_far], life[..., so_far])
        wearing = np.maximum(left[..., so_far] - outcomes * lasting, 0)
        left[..., so_far] -= wearing

        on_road = fitted[..., so_far] * vacancies[:, :, None, None, so_far, step]
        on_road[:, :, 0, 0] += entering[:, :, so_far, step]
        casings = np.sum(np.sum(on_road * wearing, axis=-1) * sent, axis=(1, 3)) + first_casings[..., step]
        by_batch = wearing.sum(axis=3)
        later = np.sum(fitted[..., 0, so_far] * by_batch, axis=2)[:, :, None] @ vacancies[:, :, so_far, step:]
        vacancies[:, :, step, step:] += (later + by_batch[:, :, :1] @ entering[:, :, so_far, step:])[:, :, 0]
        vacant = vacancies[:, :, step, step]
        take_off(vacant, casings, step)
        deliver(step)

        outlasting = np.moveaxis(np.maximum(left[..., step].sum(axis=-1), 1e-6), 0, -1)
        filling = fill(
            vacant.T, lanes.axle, np.moveaxis(ready, 0, -1), outlasting, params.bought[:, lanes.axle, step].T
        )
        new, bought, from_stock, kept = (np.moveaxis(part, -1, 0) for part in filling)
        fitted[..., 0, step] = from_stock
        fitted[:, :, 0, 0, step] += new
        fitted[:, :, 1:2, 0, step] += bought[..., None]
        retreaded = from_stock[..., 1:] * (1 - ratio(paid_for, ready, 0))[:, lanes.axle, 1:]
        result.fits[..., step] = np.stack([new, retreaded.sum(axis=-1) + bought], axis=1) * vacant[:, None]
        result.casings[:, 3, step] = np.sum(bought * vacant, axis=1)
        ready *= kept
        paid_for *= kept

        at_once = fitted[..., step] * vacant[..., None, None] * wearing[..., step]
        take_off(at_once.sum(axis=(2, 3)), np.sum(at_once * sent, axis=(1, 3)), step)
        deliver(step)
        result.stocks[:, 1, step] = np.maximum(ready - paid_for, 0).sum(axis=(1, 2))
    came = result.casings[:, 0] - result.casings[:, 2] + result.casings[:, 3] - result.fits[:, 1].sum(axis=1)
    in_plant = came.cumsum(axis=-1) + away * (np.arange(size) >= steps.now) - result.stocks[:, 1]
    result.stocks[:, 0] = np.maximum(in_plant, 0)
    return result
