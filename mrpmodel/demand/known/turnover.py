"""When the listed vehicles leave, and the vehicles that replace them beyond the plan."""

from typing import NamedTuple

import numpy as np

from ...distributions import Array
from .state import Roster
from .steps import Parameters, TimeSteps


class Turnover(NamedTuple):
    """The survival of listed vehicles and the purchase of their replacements, by time step.

    Arrays have the variant first. A vehicle counts as staying until it leaves, even before it has joined.
    """

    number: Array  # [vehicle]: the vehicles that each row stands for
    staying: Array  # [vehicle, edge]: the share of them
    present: Array  # [vehicle, step]: the mean of that share
    bought: Array  # [class, step]: replacements
    bought_staying: Array  # [class, step of purchase, edge]

    @classmethod
    def of(cls, roster: Roster, plan_end: float, steps: TimeSteps, params: Parameters) -> "Turnover":
        """Compute exits and purchases. An undated vehicle stays to ``plan_end``, then leaves by its Weibull life."""
        edges, dated, classes = steps.edges, np.isfinite(roster.leaves), roster.class_index
        ages = np.maximum(np.maximum(edges, plan_end) - roster.joined[:, None], 0)
        by_chance = _staying(ages, params.vehicle_scale[:, classes], params.vehicle_shape[:, classes, None])
        staying = np.where(dated[:, None], edges <= roster.leaves[:, None], by_chance)
        until_leaving = np.clip((roster.leaves[:, None] - edges[:-1]) / np.diff(edges), 0, 1)
        present = np.where(dated[:, None], until_leaving, (staying[..., 1:] + staying[..., :-1]) / 2)

        ages = np.maximum(edges - steps.middles[:, None], 0)
        later = _staying(ages, params.vehicle_scale[:, :, None], params.vehicle_shape[..., None, None])
        replaced = (classes == np.arange(later.shape[1])[:, None]) * roster.weight * (roster.leaves > plan_end)
        # bought = listed vehicles that leave + bought ones that leave: a renewal equation, which is triangular.
        renewing = np.eye(len(steps)) + np.diff(later).swapaxes(-1, -2) * (1 - 1e-9)
        bought = np.linalg.solve(renewing, (replaced @ -np.diff(staying))[..., None])[..., 0]
        number = roster.weight * np.where(roster.joined >= 0, params.purchases[:, steps.step_of(roster.joined)], 1)
        return cls(number, staying, present, np.maximum(bought, 0) * params.purchases[:, None], later)


def _staying(ages: Array, scale: Array, shape: Array) -> Array:
    """Return the Weibull survival from the first of ``ages[..., edge]`` to each, with a ``scale`` for each step."""
    younger, older = (np.minimum(at / scale, 50) ** shape for at in (ages[..., :-1], ages[..., 1:]))
    hazard = np.cumsum(older - younger, axis=-1)
    return np.exp(-np.concatenate([np.zeros_like(hazard[..., :1]), hazard], axis=-1))
