"""A fleet's vehicles on the model's clock: when each comes and goes, and how far it drives."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mrpmodel.fleet.life_fit import DEFAULT_MEAN_YEARS, LifeFit
from mrpmodel.fleet.listed_life import fit_listed_life

from ...common.alerts import Alert
from ...common.words import counted, quoted
from ...ingest.inputs import Inputs
from ..axes import Axes, some
from ..fleet_record import LIFE
from .pace import PARKED, YEAR, Paces

_PLAN_YEARS = 2  # a disposal this near is part of the plan even with no purchase after it. A later one ends a lease.
_SHRINKING = 0.8  # a plan that leaves less than this share of a class's vehicles may lack its purchases
_ENTERED_WITHIN = 3.5 / 365.25  # years. Records that begin this soon after the first of a month cover it.


@dataclass(frozen=True)
class Listed:
    """A fleet's vehicles with their dates, distances and fitted lives. Times are in years from ``today``."""

    today: pd.Timestamp  # the first day after the follow-up
    vehicles: pd.DataFrame  # by id, with joined, leaves (infinite if undated), measured, and those of ``Paces.km``
    classes: pd.DataFrame  # with annual_km and km_decline from the odometers, where they are not stated
    stated_lives: pd.DataFrame
    lives: tuple[LifeFit, ...]
    life_seen: np.ndarray  # [class]: whether any vehicle has a day on which it leaves
    plan_end: float
    paces: Paces
    recorded: range  # the months that the follow-up covers whole

    @classmethod
    def of(cls, inputs: Inputs, axes: Axes) -> "Listed":
        end, classes = inputs.follow_up.end, inputs.vehicle_classes.set_index("vehicle_class").loc[axes.classes]
        today = pd.Timestamp(end) + pd.Timedelta(days=1) if end else pd.Timestamp(axes.first_year, 1, 1)
        vehicles = inputs.vehicles.set_index("vehicle_id")
        joined, leaves = ((vehicles[day] - today) / YEAR + 0.5 / 365.25 for day in ("in_service", "out_of_service"))
        vehicles = vehicles.assign(joined=joined, leaves=leaves.fillna(np.inf))
        plan_end = float(np.max([0, *joined.nlargest(1), *leaves[leaves < _PLAN_YEARS].nlargest(1)]))

        paces = Paces.of(inputs.follow_up.odometers, inputs.activity, vehicles, classes["km_decline"], axes, today)
        vehicles, class_of, months = vehicles.join(paces.km), vehicles["vehicle_class"], paces.months
        aged = (1 - class_of.map(paces.decline).astype(float)) ** -joined
        when_new = (vehicles["usual_km"] / aged).groupby(class_of).mean()
        classes = classes.assign(annual_km=classes["annual_km"].fillna(when_new), km_decline=paces.decline)
        assumed = class_of.map(classes["annual_km"]).astype(float) * aged
        vehicles = vehicles.assign(measured=vehicles["km"].notna()).fillna({"km": assumed, "usual_km": assumed})

        # A list often lacks the vehicles that left before some day, so lives are watched from the first known exit on.
        first, last = min(leaves.min(), 0) if leaves.notna().any() else 0, plan_end * (leaves > 0).any()
        ages = (first - 1 / 365.25 - joined).clip(lower=0), leaves.fillna(last) - joined, leaves.notna()
        lives = tuple(
            fit_listed_life(*(column[class_of == name].to_numpy() for column in ages), *stated)  # pyright: ignore[reportCallIssue]
            for name, stated in zip(axes.classes, classes[LIFE].to_numpy(float), strict=True)
        )
        seen = axes.classes.isin(class_of[leaves.notna()])
        start = (pd.Timestamp(inputs.follow_up.whole_from or today) - today) / YEAR
        recorded = range(int(np.sum(months < start - _ENTERED_WITHIN)), int(np.sum(months <= 0)) - 1)
        return cls(today, vehicles, classes, classes[LIFE], lives, seen, plan_end, paces, recorded)

    @property
    def months(self) -> np.ndarray:
        """The time at which each month of the axis begins, and at which the last one ends."""
        return self.paces.months

    def day(self, years: float) -> pd.Timestamp:
        return (self.today + years * YEAR).floor("D")

    @property
    def fitted_lives(self) -> pd.DataFrame:
        fitted = pd.DataFrame(np.exp([fit.values[:2] for fit in self.lives]), self.classes.index, LIFE)
        return self.stated_lives.fillna(fitted)

    @property
    def life_table(self) -> pd.DataFrame:
        """Return the table vehicle_lives: each class's mean life and Weibull shape, and the source of each."""
        sources = np.select([self.stated_lives.notna(), self.life_seen[:, None]], ["stated", "estimated"], "default")
        return self.fitted_lives.reset_index().assign(source=sources[:, 0], shape_source=sources[:, 1])

    def alerts(self) -> Iterator[Alert]:
        if unknown := list(self.classes.index[self.stated_lives["mean_life_years"].isna() & ~self.life_seen]):
            message = (
                f"No vehicle of {some(unknown)} has an out_of_service date, so beyond the plan they are replaced at "
                f"about the default age of {DEFAULT_MEAN_YEARS:g} years. Give mean_life_years in vehicle_classes, or "
                "list the vehicles that have left."
            )
            yield Alert.caution("fleet_life_default", "vehicle_classes", message)
        vehicles, last = self.vehicles, self.day(self.plan_end).date()
        if len(parked := vehicles.index[(vehicles["km"] < PARKED * vehicles["usual_km"]) & (vehicles["leaves"] > 0)]):
            message = (
                f"The odometers of {counted(len(parked), 'vehicle')} have stopped, so they are taken to drive no "
                f"further: {quoted(parked, 4)}. If they will run again, name them in activity, with an index of 0 "
                "while they stand."
            )
            yield Alert.note("vehicles_parked", "vehicles", message)
        now, then = (
            ((vehicles["joined"] <= time) & (vehicles["leaves"] > time)).groupby(vehicles["vehicle_class"]).sum()
            for time in (0, self.plan_end)
        )
        if not self.plan_end:
            message = (
                "vehicles has no plan, so each vehicle that leaves is replaced by a new one of its class. To plan "
                "purchases and disposals, give their dates."
            )
        else:
            message = (
                f"The plan in vehicles takes the fleet from {now.sum():,} vehicles to {then.sum():,} by {last}. After "
                "that, each vehicle that leaves is replaced by a new one of its class."
            )
        yield Alert.note("vehicles_plan_ends", "vehicles", message)
        if fewer := [f"{name} ({now[name]:,} to {then[name]:,})" for name in now.index[then < _SHRINKING * now - 1]]:
            message = (
                f"By {last}, the plan in vehicles shrinks {some(fewer)}, and the fleet stays at that size. If those "
                "vehicles will be replaced, add a row for each purchase."
            )
            yield Alert.caution("vehicles_plan_shrinks", "vehicles", message)
