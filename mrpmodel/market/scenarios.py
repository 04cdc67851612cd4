"""What if, from some year on, things were otherwise."""

from dataclasses import dataclass, replace

import numpy as np

from ..distributions import Array
from .demand import Flows, solve_demand
from .market import Group
from .outlook import Vehicles


@dataclass(frozen=True)
class Change:
    """Factors from ``year`` on, which is a place on the year axis. The past stays as it was."""

    year: int = 0
    registrations: float = 1.0
    tire_life: float = 1.0  # of tires fitted from then on
    retread_rate: float = 1.0  # of tires that wear out from then on, up to a chance of 1
    vehicle_life: float = 1.0  # vehicles of every age leave as if they had always had it
    activity: float = 1.0
    max_retreads: int | None = None


def solve_change(group: Group, vehicles: Vehicles, change: Change) -> Flows:
    fleet, tires = group.fleet(vehicles), group.variants(most_retreads=change.max_retreads or 0)
    later = np.arange(len(fleet.registrations)) >= change.year

    def changed(values: Array, factor: float) -> Array:
        return (values.T * np.where(later, factor, 1)).T

    fleet = replace(
        fleet,
        registrations=changed(fleet.registrations, change.registrations),
        life_factor=changed(fleet.life_factor, change.vehicle_life),
        activity=changed(fleet.activity, change.activity),
    )
    allowed = tires.retread_rate.copy()
    if change.max_retreads is not None:
        allowed[later] = np.arange(allowed.shape[1])[:, None] < change.max_retreads
    tires = replace(
        tires, life=changed(tires.life, change.tire_life), retread_rate=changed(allowed, change.retread_rate)
    )
    return solve_demand(fleet, tires, group.steps_per_year)
