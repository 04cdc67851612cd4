"""One fleet's vehicle list: cut at a date, counted as yearly registrations, and checked against the tire records."""

import datetime
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from ...common.alerts import Alert
from ...common.errors import InputError
from ...common.words import counted, quoted
from ..follow_up.history import FollowUp
from .listed import NO_VEHICLES

MOST_UNLISTED = 0.1  # with a larger share of the mounted tires on unlisted vehicles, the list is not of this fleet


class Fleet(NamedTuple):
    """One fleet's vehicle list, and whether it was inferred from tire records. For a market the list is empty."""

    vehicles: pd.DataFrame = NO_VEHICLES
    inferred: bool = False

    def first_year(self, end: datetime.date | None) -> int:
        """Return the default first year of the forecast: that of the day after the follow-up's ``end``.

        With no ``end``, it is the year after the last past purchase or disposal, and this year at the latest.
        """
        if end:
            return (end + datetime.timedelta(1)).year
        today = datetime.date.today()
        days = pd.concat([self.vehicles["in_service"], self.vehicles["out_of_service"]])
        past = days[days <= pd.Timestamp(today)]
        return min(past.max().year + 1, today.year) if len(past) else days.min().year

    def until(self, day: datetime.date, follow_up: FollowUp) -> "Fleet":
        """Return the fleet without the purchases and disposals after ``day``. Only ``Inputs.as_of`` calls this.

        An inferred list keeps the vehicles that ``follow_up``, which is cut at that day, has seen.
        """
        if self.vehicles.empty:
            return self
        known = self.vehicles[self.vehicles["in_service"] <= pd.Timestamp(day)]
        if self.inferred:
            seen = pd.concat([frame["vehicle_id"] for frame in (follow_up.stays, follow_up.mounted)])
            known = known[known["vehicle_id"].isin(seen.unique())]
        if known.empty:
            raise InputError(f"As of {day}, no vehicle of the fleet is known yet. Give a later day.")
        left = known["out_of_service"].where(known["out_of_service"] <= pd.Timestamp(day))
        return self._replace(vehicles=known.assign(out_of_service=left).reset_index(drop=True))

    def mismatches(self, follow_up: FollowUp) -> Iterator[Alert]:
        """Yield an alert if any mounted tire is on a vehicle that is not in the list."""
        mounted = follow_up.mounted.dropna(subset="vehicle_id")
        if self.vehicles.empty or mounted.empty:
            return
        unlisted = mounted["vehicle_id"][~mounted["vehicle_id"].isin(self.vehicles["vehicle_id"])]
        if len(unlisted):
            message = (
                f"tire_events has {counted(len(unlisted), 'mounted tire')} on {quoted(unlisted.unique(), 5)}, which "
                "vehicles does not list. Their lives are fitted, but those vehicles add no demand. Add them to "
                "vehicles, or spell their ids as it does."
            )
            if len(unlisted) > MOST_UNLISTED * len(mounted):
                yield Alert.serious("vehicles_unlisted", "vehicles", message)
            else:
                yield Alert.caution("vehicles_unlisted", "vehicles", message)


NO_FLEET = Fleet()


def as_registrations(vehicles: pd.DataFrame, first_year: int) -> pd.DataFrame:
    """Count a fleet's vehicles as new registrations and vehicles in use, by year, region and class.

    The years run to the one before ``first_year``, or to the last planned purchase if that is later. Disposals after
    that year are left out, since with no purchases they would empty the fleet.
    """
    joined, left = vehicles["in_service"].dt.year, vehicles["out_of_service"].dt.year
    years = pd.RangeIndex(joined.min(), max(joined.max(), first_year - 1) + 1, name="year")
    keys = [vehicles["region"], vehicles["vehicle_class"]]
    new = pd.crosstab(joined, keys).reindex(years, fill_value=0)
    gone = pd.crosstab(left.fillna(0).astype(int), keys).reindex(years, fill_value=0)
    counts = {"new_registrations": new, "in_use": (new - gone).cumsum(), "so_far": new.cumsum()}
    frame = pd.DataFrame({name: table.stack([0, 1]) for name, table in counts.items()}, dtype=float)
    return frame[frame["so_far"] > 0].drop(columns="so_far").sort_index().reset_index()
