"""The clock of wear of each mounted tire: its vehicle's coming months of driving, and the season of removals."""

import numpy as np

from mrpmodel.demand.known.state import Clocks
from mrpmodel.demand.known.steps import TimeSteps, wear_clock
from mrpmodel.distributions import Array

from .past import early_by_class, mounted_in_season
from .state import GroupState

MOST_YEARS = 50  # a parked vehicle's tires never wear out, but they need a date


class Running:
    """Converts between years from now and years of running at today's pace, for each mounted tire of a group."""

    def __init__(self, state: GroupState, seasons: Array) -> None:
        paces, months, ids = state.listed.paces, state.listed.months, state.wheels.rows["vehicle_id"]
        self.tires = mounted_in_season(state, seasons)
        classes = ids.map(state.listed.vehicles["vehicle_class"]).map(state.axes.classes.get_loc, "ignore")
        keys = [one.fillna(0).to_numpy(int) for one in (classes, ids.map(paces.pattern))]
        (of_class, patterns), self._clock = np.unique(keys, axis=1, return_inverse=True)
        by_km = state.group.model.unit == "km"
        clocks = Clocks(of_class, paces.factors[patterns] ** by_km, early_by_class(state, seasons)[of_class])
        steps, kept = TimeSteps(np.r_[0, months[months > 0]], months), 1 - paces.decline.to_numpy(float) * by_km
        run = wear_clock(clocks, kept, steps, np.ones((1, len(steps))))[0]
        last_year = run[:, -1] - run[:, max(len(steps) - 12, 0)]  # beyond the axis, every year is like its last
        self._years = np.r_[steps.edges, steps.edges[-1] + MOST_YEARS]
        self._run = np.c_[run, run[:, -1] + MOST_YEARS * last_year]

    def within(self, years: Array) -> Array:
        """Return the years that each tire runs within ``years[tire]`` from now."""
        return self._interpolated(np.minimum(years, MOST_YEARS), inverse=False)

    def until(self, run: Array) -> Array:
        """Return the years from now by which each tire has run for ``run[tire]`` years."""
        return np.minimum(self._interpolated(run, inverse=True), MOST_YEARS)

    def _interpolated(self, values: Array, inverse: bool) -> Array:
        found = np.zeros(len(values))
        for index, run in enumerate(self._run):
            tires = self._clock == index
            found[tires] = np.interp(values[tires], *((run, self._years) if inverse else (self._years, run)))
        return found
