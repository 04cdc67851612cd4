"""When casings come back from the plant: those that are there now, and those sent later."""

import numpy as np

from ...arrays import ratio
from ...distributions import Array
from ...tires.model import RETREADING, TireModel
from ..variants import FROM_PLANT, sojourn_before
from ..wear import SojournTable
from .state import Casings
from .steps import TimeSteps

_LEAST_UNENDING = 1e-3  # so a casing that is away far longer than any came back is taken for lost


def plant_times(model: TireModel, visits: int) -> SojournTable:
    """Return the table of times that casings spend in the plant, with the shape [retreads, destination, 1, 1]."""
    sojourns = [sojourn_before(model.stay(RETREADING, k), to) for k in range(visits) for to in FROM_PLANT]
    return SojournTable(sojourns, (visits, len(FROM_PLANT), 1, 1))


def leaving(times: SojournTable, steps: TimeSteps) -> Array:
    """Return the share of casings that leaves the plant in each step, as [retreads, destination, step sent, step]."""
    since, half = steps.edges[1:] - steps.middles[:, None], np.diff(steps.edges)[:, None] / 2
    left = np.where(since > 0, np.minimum(times.left(since, half), 1), 1)
    return -np.diff(np.minimum.accumulate(left, axis=-1), prepend=1)


def returning(
    casings: Casings, unending: Array, times: SojournTable, chances: Array, steps: TimeSteps
) -> tuple[Array, Array]:
    """Return when the casings now at the plant or ready leave it, and how many such casings there are.

    ``chances`` is [variant, retreads, destination], and the first result has the step after those. A casing's time
    there so far is weighed against that of the ones that came back, so one that is long overdue is rejected at once.
    """
    visits, now = chances.shape[1], steps.now
    due = np.zeros((*chances.shape, len(steps)))
    if now == len(steps):
        return due, np.zeros(1)
    alike = np.column_stack([np.minimum(casings.retreads, visits - 1), casings.years, np.round(casings.accepted, 2)])
    alike, counts = np.unique(alike, axis=0, return_counts=True)
    for visit in range(visits):
        rows = alike[:, 0] == visit
        # [destination, casing, edge]
        left = times.left(alike[rows, 1:2] + steps.edges[now:], np.array(0.5 / 365))[visit]
        unseen = min(max(unending[min(visit, len(unending) - 1)], _LEAST_UNENDING), 1)
        shares = chances[:, visit, :, None] * np.where(np.arange(len(FROM_PLANT))[:, None] < 3, alike[rows, 2], 1)
        lost = np.maximum(np.minimum(unseen, shares[:, -1]), _LEAST_UNENDING)
        shares[:, -1] = np.maximum(shares[:, -1] - lost, 0)
        weight = counts[rows] / (np.sum(shares * left[..., 0], axis=1) + lost)
        due[:, visit, :, now:] = np.einsum("vdc,dcs->vds", shares * weight[:, None], np.maximum(-np.diff(left), 0))
        due[:, visit, -1, now] += np.sum(lost * weight, axis=1)
    onward = ratio(chances[..., :-1], chances[..., :-1].sum(axis=-1, keepdims=True), 0)
    ready = np.bincount(np.minimum(np.arange(len(casings.ready)), visits - 1), casings.ready, visits)
    due[:, :, :-1, now] += onward * ready[:, None]
    due[:, :, -1, now] += (1 - onward.sum(axis=-1)) * ready
    return due, counts.sum() + ready.sum()
