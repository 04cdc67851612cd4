"""A market's vehicles, which are known by their registrations and their counts in use."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from mrpmodel.arrays import arrange
from mrpmodel.demand.group import Group, carrying
from mrpmodel.demand.layouts import SEGMENT
from mrpmodel.demand.market import Market
from mrpmodel.demand.solver import CohortSolver
from mrpmodel.distributions import Array
from mrpmodel.fleet.cohorts import EARLIER_YEARS
from mrpmodel.fleet.outlook import look_ahead

from ..common.results import Results
from ..ingest.inputs import Inputs
from .axes import Axes
from .fleet_alerts import fleet_results
from .fleet_record import LIFE, fleet_record
from .population import Start


class MarketPopulation:
    """The ``Population`` of a market: its yearly cohorts of vehicles, fitted and projected from registrations."""

    scope = "market"

    def __init__(self, inputs: Inputs) -> None:
        self._registrations = inputs.registrations
        self.axes = axes = Axes.of(inputs, EARLIER_YEARS if inputs.registrations["in_use"].notna().any() else 0)
        self.classes = inputs.vehicle_classes.set_index("vehicle_class").loc[axes.classes]
        self.vehicles = pd.DataFrame()
        self._lives = self.classes[LIFE].to_numpy(float)
        self.outlook = look_ahead(fleet_record(inputs.registrations, axes)[0], self._lives, axes.ahead.start)
        self.life = self.outlook.expected.life

    @property
    def results(self) -> Results:
        return fleet_results(self.outlook, self.classes[LIFE], self.axes)

    def by_age(self, classes: Sequence[int], shares: Array | None) -> Array:
        vehicles, year = carrying(self.outlook.expected, classes, shares), self.axes.ahead.start
        return arrange(vehicles.adjusted_cohorts(year) * vehicles.life.at_year_ends(year + 1), SEGMENT, "class")

    def activity(self, stated: Array) -> Array:
        return np.nan_to_num(stated, nan=1)

    def originals(self, group: Group) -> float:
        return min(group.tire_lives[1] / float(self.life.mean[group.classes].mean()), 0.5)

    def start(self, groups: Sequence[object]) -> Start:
        return Start(CohortSolver(self.outlook, self.outlook.expected))

    def unplanned(self, market: Market) -> Market | None:
        """Return the market without planned registrations and activity, or None if it has neither.

        Its sizes keep their shares, so that a shift between sizes counts in full, as a plan does.
        """
        axes, outlook = self.axes, self.outlook
        past = self._registrations[self._registrations["year"] < axes.first_year]
        if 0 < len(past) < len(self._registrations):
            outlook = look_ahead(fleet_record(past, axes)[0], self._lives, axes.ahead.start, outlook.lives)
        elif all((group.activity == 1).all() and not _shifts(group) for group in market.groups):
            return None
        groups = [replace(group, activity=np.ones_like(group.activity)) for group in market.groups]
        for index, group in enumerate(groups):
            if group.shares is not None:
                groups[index] = replace(group, shares=np.broadcast_to(group.shares.mean(axis=0), group.shares.shape))
        return replace(market, groups=groups, solver=CohortSolver(outlook, outlook.expected))


def _shifts(group: Group) -> bool:
    """Return whether the group's share of its classes changes from one cohort to another."""
    return group.shares is not None and bool(np.ptp(group.shares, axis=0).any())
