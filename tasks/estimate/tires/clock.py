"""Whether a group's tires wear by the calendar or by distance."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from mrpmodel.tires.model import RETREADING

from ...common.errors import InputError
from ...settings.tires import TireSettings, tire_section
from .values import Life, axle_of

Unit = Literal["years", "km"]
AMPLE = 300  # ended stays, beyond which more add little


@dataclass(frozen=True)
class Clock:
    unit: Unit
    annual_km: Mapping[str, float] | None
    warnings: tuple[str, ...] = ()

    def unit_of(self, state: str) -> Unit:
        return "years" if state == RETREADING else self.unit

    def factor(self, state: str, given: Unit) -> float:
        """From a length in the unit given to one in the state's own, at the mean mileage of its axle."""
        if given == self.unit_of(state) or self.annual_km is None:
            return 1.0
        return self.annual_km[axle_of(state)] ** (1 if given == "years" else -1)

    def conversion(self, state: str, given: Unit) -> tuple[str, ...]:
        if given == self.unit_of(state) or self.annual_km is None:
            return ()
        return (f"converted from {given} at {self.annual_km[axle_of(state)]:,.0f} km a year",)

    def convert(self, life: Life, state: str, given: Unit) -> Life:
        return life.scaled(self.factor(state, given)).noting(*self.conversion(state, given))


def choose_clock(group: str, stays: pd.DataFrame, stated: TireSettings, annual_km: Mapping[str, float] | None) -> Clock:
    """The setting decides, then the unit of the stated sojourns, then what the follow-up measures."""
    road = stays[stays["state"] != RETREADING]
    dated, measured = ((road["unit"] == unit).any() for unit in ("days", "km"))
    units = {own.sojourn.unit for state, own in stated.states.items() if own.sojourn and state != RETREADING}
    if annual_km is None:
        needs = {
            f'{tire_section(group)} has clock = "km"': stated.clock == "km",
            f"{tire_section(group)} states a sojourn in km": "km" in units,
            "its follow-up has distances and no dates": measured and not dated,
        }
        for need in filter(needs.get, needs):
            raise InputError(
                f"vehicle_classes: tire group {group!r} needs annual_km, since {need}. Give it for each of its classes."
            )
        unused = (
            f"The odometers of tire group {group!r} are not used, so its tires wear by calendar time. "
            "Give annual_km for each of its vehicle classes to have them wear by distance."
        )
        return Clock("years", None, (unused,) if measured and not stated.clock else ())
    if stated.clock:
        return Clock(stated.clock, annual_km)
    if "km" in units or (measured and not dated):
        return Clock("km", annual_km)
    if not measured:
        return Clock("years", annual_km)
    ended = road[road["next_state"].notna()].groupby("unit")["n"].sum()
    if not units and outweighs(ended.get("km", 0), ended.get("days", 0)):
        return Clock("km", annual_km)
    cause = "a sojourn is stated in years" if units else f"only {ended.get('km', 0):,} ended stays have a distance"
    warning = (
        f"Tire group {group!r} wears by calendar time, since {cause}. "
        f'Set clock = "km" under {tire_section(group)} to use the odometers.'
    )
    return Clock("years", annual_km, (warning,))


def outweighs(preferred: float, other: float) -> bool:
    """Whether that many ended stays in the unit preferred are worth more than those in the other."""
    return preferred >= min(other / 4, AMPLE)
