"""How far each vehicle of a fleet drives, from its odometer and the table activity."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mrpmodel.arrays import ratio
from mrpmodel.distributions import Array
from mrpmodel.fleet.mileage import Trips, fit_mileage, month_weights

from ..activity import activity_of
from ..axes import Axes

YEAR = pd.Timedelta(days=365.25)
PARKED = 0.1  # a vehicle that now drives less than this share of its usual distance stands still
_YEARS_USED = 4  # of the latest readings
_TRIP_DAYS = 45  # readings are thinned to about one in so many days, so that a weekend is not taken for parking
_LEAST_ACTIVITY = 0.05  # a trip at a lower stated activity says nothing of its vehicle's pace
_SEASONAL_VALUES = 4  # a year whose stated activity has so many different values has its season stated


@dataclass(frozen=True)
class Paces:
    """Each vehicle's km a year as of today, and the factors on it in each month of the axis."""

    km: pd.DataFrame  # by id, NaN without readings: km as things stand, usual_km over its readings, and km_sd
    decline: pd.Series  # km_decline by class, as stated or estimated
    factors: Array  # [pattern, month]: season, depot's level and stated activity, without the decline
    pattern: pd.Series  # by id: its row of ``factors``
    by_segment: np.ndarray  # [class, region]: the row for a vehicle that activity does not name
    months: Array  # as in ``KnownFleet``

    @classmethod
    def of(
        cls,
        odometers: pd.DataFrame,
        activity: pd.DataFrame,
        vehicles: pd.DataFrame,
        decline: pd.Series,
        axes: Axes,
        today: pd.Timestamp,
    ) -> "Paces":
        """Fit the paces. ``vehicles`` is indexed by id, and ``decline`` by class."""
        edges = pd.period_range(axes.months[0], axes.months[-1] + 1).start_time
        months = np.asarray((edges - today) / YEAR)
        segments = pd.MultiIndex.from_product([axes.classes, axes.regions]).to_frame(index=False)
        named = vehicles.loc[vehicles.index.isin(activity["vehicle_id"]), ["vehicle_class", "region"]].reset_index()
        patterns = pd.concat([segments, named], ignore_index=True)
        stated = np.nan_to_num(activity_of(activity, patterns, axes), nan=1)
        classes, depots = (axis.get_indexer(pd.Index(vehicles[axis.name])) for axis in (axes.classes, axes.regions))
        pattern = pd.Series(classes * len(axes.regions) + depots, vehicles.index)
        pattern[named["vehicle_id"]] = len(segments) + np.arange(len(named))

        now = int(np.clip(np.searchsorted(months, 0), 1, len(axes.months)))
        used = slice(max(now // 12 - _YEARS_USED, 0) * 12, now)
        edges, trips = months[used.start : now + 1], _trips(odometers, vehicles.index, today, months[used.start])
        of_trips = stated[pattern.to_numpy()[trips.vehicle], used]
        busy = np.sum(month_weights(trips.start, trips.end, edges) * of_trips, axis=1)
        trips = trips._replace(pace=trips.pace / np.maximum(busy, _LEAST_ACTIVITY))
        trips = Trips(*(column[busy > _LEAST_ACTIVITY] for column in trips))
        fit = fit_mileage(trips, edges, classes, depots, decline.to_numpy(float))

        levels = np.ones((len(axes.regions), len(axes.months)))
        levels[: len(fit.levels), :now] = np.pad(fit.levels, ((0, 0), (used.start, 0)), mode="edge")
        by_year = np.sort(stated.reshape(len(patterns), -1, 12))
        has_season = (np.diff(by_year) != 0).sum(axis=-1) + 1 >= _SEASONAL_VALUES
        is_doubled = has_season & ~has_season[:, max(now // 12 - 1, 0), None]  # the odometers' season is then the same
        season = np.where(is_doubled[..., None], 1, fit.season).reshape(stated.shape)
        factors = stated * season * levels[axes.regions.get_indexer(pd.Index(patterns["region"]))]
        coming = activity[axes.month(activity["year"], activity["month"]) + activity["months"] > now]
        is_restarted = (fit.now < PARKED * fit.usual) & vehicles.index.isin(coming["vehicle_id"])  # its index says when
        years, is_moving = trips.end - trips.start, trips.pace > PARKED * fit.usual[trips.vehicle]
        seen, moved = (np.bincount(trips.vehicle, part, len(vehicles)) for part in (years, years * is_moving))
        fit.now[is_restarted] = (fit.usual * ratio(seen, moved, 1))[is_restarted]  # its pace before it stood
        km = pd.DataFrame(
            {"km": fit.now, "usual_km": fit.usual, "km_sd": np.where(fit.now > 0, fit.sd, np.nan)}, vehicles.index
        )
        by_segment = np.arange(len(segments)).reshape(len(axes.classes), -1)
        return cls(km, pd.Series(fit.decline, decline.index), factors, pattern, by_segment, months)

    def running_years(self, ids: pd.Series, since: Array) -> Array:
        """Return the years at its present pace that each vehicle has run from ``since``, which is in years from now."""
        so_far = np.c_[np.zeros(len(self.factors)), (self.factors * np.diff(self.months)).cumsum(axis=1)]
        patterns, years = ids.map(self.pattern).to_numpy(float), -since
        for pattern in np.unique(patterns[~np.isnan(patterns)]).astype(int):
            then, now = (np.interp(at, self.months, so_far[pattern]) for at in (since[patterns == pattern], 0))
            years[patterns == pattern] = now - then
        return years


def _trips(odometers: pd.DataFrame, ids: pd.Index, today: pd.Timestamp, start: float) -> Trips:
    """Return the trips of these vehicles that end after ``start``. A fall in an odometer is a new one, and no trip."""
    rows = odometers.assign(
        vehicle=ids.get_indexer(pd.Index(odometers["vehicle_id"])), time=(odometers["date"] - today) / YEAR
    )
    rows = rows[rows["vehicle"] >= 0].sort_values(["vehicle", "date"])
    series = ((rows["km"].diff() < 0) | (rows["vehicle"].diff() != 0)).cumsum()
    back = (rows["date"].groupby(series).transform("max") - rows["date"]).dt.days // _TRIP_DAYS
    is_kept = ~series.duplicated() | ~pd.concat([series, back], axis=1).duplicated(keep="last")
    (vehicle, time, km), series = (
        rows.loc[is_kept, ["vehicle", "time", "km"]].to_numpy(float).T,
        series[is_kept].to_numpy(),
    )
    ends = np.flatnonzero((np.diff(series) == 0) & (time[1:] > start)) + 1
    return Trips(
        vehicle[ends].astype(int), time[ends - 1], time[ends], (km[ends] - km[ends - 1]) / (time[ends] - time[ends - 1])
    )
