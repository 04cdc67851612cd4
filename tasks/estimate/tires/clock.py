"""Whether a group's tires wear by the calendar or by distance."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from mrpmodel.tires.model import RETREADING

from ...common.alerts import Alert
from ...common.errors import InputError
from ...settings.tires import TireSettings, tire_section
from .values import Life, axle_of

Unit = Literal["years", "km"]
# The stays measured in the preferred unit are used if this many have ended, which gives the mean life to about 2%,
# or if they are at least this share of those measured in the other unit.
AMPLE_ENDINGS, FAIR_SHARE = 300, 0.25


@dataclass(frozen=True)
class Clock:
    """The unit in which a group's tires wear on the road. Time in the retreading plant is always in years."""

    unit: Unit
    annual_km: Mapping[str, float] | None
    alerts: tuple[Alert, ...] = ()

    def unit_of(self, state: str) -> Unit:
        return "years" if state == RETREADING else self.unit

    def factor(self, state: str, given: Unit) -> float:
        """Return the factor that converts a length from the unit given to the state's, at its axle's mean mileage."""
        if given == self.unit_of(state) or self.annual_km is None:
            return 1.0
        return self.annual_km[axle_of(state)] ** (1 if given == "years" else -1)

    def conversion(self, state: str, given: Unit) -> tuple[str, ...]:
        """Return the note for the sojourns table that says how a length was converted, or nothing if it was not."""
        if given == self.unit_of(state) or self.annual_km is None:
            return ()
        return (f"converted from {given} at {self.annual_km[axle_of(state)]:,.0f} km a year",)

    def convert(self, life: Life, state: str, given: Unit) -> Life:
        return life.scaled(self.factor(state, given)).noting(*self.conversion(state, given))


def choose_clock(group: str, stays: pd.DataFrame, stated: TireSettings, annual_km: Mapping[str, float] | None) -> Clock:
    """Choose whether tires wear by years or km: by the ``clock`` setting, else stated sojourns, else the records."""
    road = stays[stays["state"] != RETREADING]
    dated, measured = ((road["unit"] == unit).any() for unit in ("days", "km"))
    units = {given.sojourn.unit for state, given in stated.states.items() if given.sojourn and state != RETREADING}
    if annual_km is None:
        needs = {
            f'{tire_section(group)} has clock = "km"': stated.clock == "km",
            f"{tire_section(group)} states a tread life in km": "km" in units,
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
        alert = Alert.caution("tire_odometers_unused", group, unused)
        return Clock("years", None, (alert,) if measured and not stated.clock else ())
    if stated.clock:
        return Clock(stated.clock, annual_km)
    if "km" in units or (measured and not dated):
        return Clock("km", annual_km)
    if not measured:
        return Clock("years", annual_km)
    ended = road[road["next_state"].notna()].groupby("unit")["n"].sum()
    if not units and enough_in_preferred_unit(ended.get("km", 0), ended.get("days", 0)):
        return Clock("km", annual_km)
    cause = "a tread life is stated in years" if units else f"only {ended.get('km', 0):,} ended stays have a distance"
    message = (
        f"Tire group {group!r} wears by calendar time, since {cause}. "
        f'Set clock = "km" under {tire_section(group)} to use the odometers.'
    )
    return Clock("years", annual_km, (Alert.caution("tire_odometers_unused", group, message),))


def enough_in_preferred_unit(preferred: float, other: float) -> bool:
    """Return whether to use the stays measured in the preferred unit, given the number that ended in each unit."""
    return preferred >= min(FAIR_SHARE * other, AMPLE_ENDINGS)
