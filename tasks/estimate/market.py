"""The estimation step: every parameter of the model, from the inputs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from mrpmodel.demand.market import Group, split
from mrpmodel.demand.variants import moved
from mrpmodel.distributions import Array
from mrpmodel.fleet.outlook import Outlook, look_ahead
from mrpmodel.sales.adjustment import Series
from mrpmodel.sales.calibration import Calibration, calibrate
from mrpmodel.tires.model import ErrorSource, StayKey

from ..common.results import Results
from ..ingest.inputs import Inputs
from .axes import Axes
from .fleet_notes import fleet_notes
from .fleet_record import fleet_record
from .group import TireGroup
from .groups import GroupEstimate, estimate_group
from .sales_series import sales_series
from .tires import tire_tables


@dataclass(frozen=True)
class Market:
    axes: Axes
    outlook: Outlook
    registration_sources: np.ndarray  # [year, class, 1, region]
    estimates: tuple[GroupEstimate, ...]  # before calibration
    sales: tuple[Series, ...]
    calibration: Calibration
    notes: Results

    @property
    def first_year(self) -> int:
        return self.axes.first_year

    @property
    def uncalibrated(self) -> list[Group]:
        return [estimate.group for estimate in self.estimates]

    @cached_property
    def calibrated(self) -> list[Group]:
        moves = split(self.uncalibrated, self.calibration.move)
        return [
            replace(group, model=moved(group.model, group.doubts, move) if move.any() else group.model, doubts=())
            for group, move in zip(self.uncalibrated, moves, strict=True)
        ]

    @property
    def groups(self) -> tuple[TireGroup, ...]:
        parts = zip(self.axes.groups, self.calibrated, self.estimates, strict=True)
        return tuple(TireGroup(name, group.model, own.axle_shares, own.annual_km) for name, group, own in parts)

    @property
    def results(self) -> Results:
        """The tables of parameters with their sources, and the warnings."""
        errors = split(self.uncalibrated, self.calibration.errors)
        parts = [
            tire_tables(own.tires, group.model, _calibrated(own.group.doubts, error))
            for own, group, error in zip(self.estimates, self.calibrated, errors, strict=True)
        ]
        tables = {name: pd.concat([part.tables[name] for part in parts], ignore_index=True) for name in parts[0].tables}
        return Results(tables, tuple(warning for part in parts for warning in part.alerts)) | self.notes


def estimate(inputs: Inputs) -> Market:
    axes = Axes.of(inputs)
    classes = inputs.vehicle_classes.set_index("vehicle_class").loc[axes.classes]
    record, sources = fleet_record(inputs.registrations, axes)
    stated_lives = classes[["mean_life_years", "life_shape"]].to_numpy(float).T
    outlook = look_ahead(record, stated_lives[0], stated_lives[1], axes.place(axes.first_year))
    estimates = tuple(estimate_group(name, inputs, inputs.stays, classes, outlook, axes) for name in axes.groups)
    sales, unused_sales = sales_series(inputs.tire_sales, axes)
    calibration = calibrate([own.group for own in estimates], outlook.expected, sales)
    warnings = (*(warning for own in estimates for warning in own.warnings), *unused_sales)
    notes = Results(alerts=warnings) | fleet_notes(outlook, classes, axes)
    return Market(axes, outlook, sources, estimates, tuple(sales), calibration, notes)


def _calibrated(doubts: Sequence[ErrorSource], errors: Array) -> set[StayKey | tuple[StayKey, str]]:
    """The parameters of which the sales removed a tenth of the variance or more."""
    effects = [{**doubt.life, **doubt.odds} for doubt in doubts]
    loadings = {key: np.array([own.get(key, 0.0) for own in effects]) for own in effects for key in own}
    return {key for key, loading in loadings.items() if np.sum((loading @ errors) ** 2) < 0.9 * (loading @ loading)}
