"""When the listed vehicles leave, and the vehicles that replace them beyond the plan."""

from typing import NamedTuple

import numpy as np

from ...distributions import Array
from .state import Roster
from .steps import Parameters, TimeSteps


class Turnover(NamedTuple):
    """Arrays have the variant first. A vehicle is staying until it leaves, even before it has joined."""

    number: Array  # [vehicle]: the vehicles that each row stands for
    staying: Array  # [vehicle, edge]: the share of them
    present: Array  # [vehicle, step]: the mean of that share
    bought: Array  # [class, step]: replacements
    bought_staying: Array  # [class, step of purchase, edge]

    @classmethod
    def of(cls, roster: Roster, plan_end: float, steps: TimeSteps, given: Parameters) -> "Turnover":
        """A vehicle with no day to leave stays to the end of the plan, and then has the hazard of its age."""
        edges, dated = steps.edges, np.isfinite(roster.leaves)
        ages = np.maximum(np.maximum(edges, plan_end) - roster.joined[:, None], 0)
        by_chance = _staying(ages, given.vehicle_scale[:, roster.kind], given.vehicle_shape[:, roster.kind, None])
        staying = np.where(dated[:, None], edges <= roster.leaves[:, None], by_chance)
        until_leaving = np.clip((roster.leaves[:, None] - edges[:-1]) / np.diff(edges), 0, 1)
        present = np.where(dated[:, None], until_leaving, (staying[..., 1:] + staying[..., :-1]) / 2)

        ages = np.maximum(edges - steps.middles[:, None], 0)
        later = _staying(ages, given.vehicle_scale[:, :, None], given.vehicle_shape[..., None, None])
        replaced = (roster.kind == np.arange(later.shape[1])[:, None]) * roster.weight * (roster.leaves > plan_end)
        # bought = listed vehicles that leave + bought ones that leave: a renewal equation, which is triangular.
        renewing = np.eye(len(steps)) + np.diff(later).swapaxes(-1, -2) * (1 - 1e-9)
        bought = np.linalg.solve(renewing, (replaced @ -np.diff(staying))[..., None])[..., 0]
        number = roster.weight * np.where(roster.joined >= 0, given.purchases[:, steps.step_of(roster.joined)], 1)
        return cls(number, staying, present, np.maximum(bought, 0) * given.purchases[:, None], later)


def _staying(ages: Array, scale: Array, shape: Array) -> Array:
    """Weibull survival from the first of ``ages[..., edge]``, with a ``scale`` for each step."""
    younger, older = (np.minimum(at / scale, 50) ** shape for at in (ages[..., :-1], ages[..., 1:]))
    hazard = np.cumsum(older - younger, axis=-1)
    return np.exp(-np.concatenate([np.zeros_like(hazard[..., :1]), hazard], axis=-1))
