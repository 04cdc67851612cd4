"""What if, from some year on, things were otherwise."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..distributions import Array
from ..fleet.outlook import Vehicles
from .market import Group
from .solver import Flows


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


def solve_changed(group: Group, vehicles: Vehicles, wanted: slice, changes: Sequence[Change]) -> Flows:
    """The flows in the ``wanted`` years, with one variant for each change."""
    fleet = group.fleet(vehicles)
    tires = group.variants(most_retreads=max(change.max_retreads or 0 for change in changes))
    later = np.arange(len(fleet.registrations))[:, None] >= [change.year for change in changes]

    def factor(name: str) -> Array:
        """[year, variant]"""
        return np.where(later, [getattr(change, name) for change in changes], 1.0)

    fleet = replace(
        fleet,
        registrations=fleet.registrations * factor("registrations")[:, None, :, None],
        life_factor=factor("vehicle_life"),
        activity=fleet.activity * factor("activity")[:, None, :, None],
    )
    usual = group.model.max_retreads
    limits = np.where(
        later, [usual if change.max_retreads is None else change.max_retreads for change in changes], usual
    )
    allowed = np.arange(len(tires.from_plant))[:, None] < limits[:, None]
    tires = replace(
        tires,
        life=tires.life * factor("tire_life")[:, None, None],
        retread_rate=allowed * factor("retread_rate")[:, None],
    )
    return group.solve(fleet, tires, wanted)
