"""The estimation step: every parameter of the model, from the inputs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mrpmodel.demand.group import Group
from mrpmodel.demand.market import Market
from mrpmodel.distributions import Array
from mrpmodel.fleet.outlook import Outlook, look_ahead
from mrpmodel.sales.calibration import calibrate
from mrpmodel.sales.drivers import Drivers
from mrpmodel.sales.series import SalesSeries
from mrpmodel.tires.model import ErrorSource, StayKey

from ..common.alerts import Alert
from ..common.results import Results
from ..ingest.inputs import Inputs
from .axes import Axes
from .drivers import drivers_on_axes
from .fleet_alerts import fleet_results
from .fleet_record import fleet_record
from .groups import TireGroup, estimate_group
from .one_fleet.vehicles import Listed
from .sales_series import sales_series
from .sizes import size_loans
from .tires import TireEstimate, tire_tables


@dataclass(frozen=True)
class Estimate:
    """The market, calibrated to its sales, and what is known of where each parameter came from."""

    axes: Axes
    market: Market
    groups: Sequence[TireGroup]
    tires: Sequence[TireEstimate]  # by group, before calibration
    tire_move: Array  # how far calibration moved each error source, in standard deviations
    tire_errors: Array  # as ``calibrate`` gives them
    outlook: Outlook
    registration_sources: np.ndarray  # [year, class, 1, region]
    stated_lives: pd.DataFrame  # mean_life_years and life_shape by class, NaN where not stated
    sales: Sequence[SalesSeries]
    driver_names: pd.Index
    drivers: Drivers
    unplanned: Market | None  # without the user's plan and activity, if there are any, and sales to weigh them against
    alerts: tuple[Alert, ...]
    listed: Listed | None  # one fleet's vehicles
    own_sales: Sequence[SalesSeries] = ()  # the company's, which tell nothing about the market

    @property
    def results(self) -> Results:
        """The tables of parameters with their sources, and the alerts."""
        groups = zip(self.tires, self.market.groups, self.market.by_group(self.tire_errors), strict=True)
        parts = [tire_tables(tires, g.model, _calibrated(g.error_sources, errors)) for tires, g, errors in groups]
        tables = {name: pd.concat([part.tables[name] for part in parts], ignore_index=True) for name in parts[0].tables}
        alerts = (*(alert for part in parts for alert in part.alerts), *self.alerts)
        if self.listed:
            return Results(tables | {"vehicle_lives": self.listed.life_table}, (*alerts, *self.listed.alerts()))
        return Results(tables, alerts) | fleet_results(self.outlook, self.stated_lives, self.axes)


def estimate(inputs: Inputs) -> Estimate:
    axes = Axes.of(inputs)
    classes = inputs.vehicle_classes.set_index("vehicle_class").loc[axes.classes]
    record, sources = fleet_record(inputs.registrations, axes)
    lives = classes[["mean_life_years", "life_shape"]]
    listed = Listed.of(inputs, axes, classes) if len(inputs.vehicles) else None
    outlook = look_ahead(record, (listed.fitted_lives if listed else lives).to_numpy(float), axes.ahead.start)
    if listed:
        classes, outlook = listed.classes, replace(outlook, lives=listed.lives)
    loans, loan_alerts = size_loans(inputs, classes, fleet := outlook.expected, axes)
    estimates = (estimate_group(name, inputs, classes, fleet, axes, listed, loans.get(name)) for name in axes.groups)
    summaries, groups, tires, group_alerts = zip(*estimates, strict=True)
    is_stated = inputs.settings.forecast.first_year is not None
    sales, sales_alerts = sales_series(inputs.sales_periods, axes, is_stated)
    own, own_alerts = sales_series(inputs.own_sales, axes, is_stated) if len(inputs.own_sales) else ([], [])
    if sales and all(summary.state and summary.state.complete for summary in summaries):
        message = "tire_sales is not used: tire_events has the fleet's fits, which are its demand."
        sales, sales_alerts = [], [Alert.caution("sales_not_used", "tire_sales", message)]
    names, drivers, driver_alerts = drivers_on_axes(inputs, axes)
    market, move, errors = calibrate(
        Market(groups, outlook.expected, range(axes.shown.start, len(axes.periods))), sales
    )
    summaries = [replace(summary, model=group.model) for summary, group in zip(summaries, market.groups, strict=True)]
    tire_alerts = (alert for alerts in (*group_alerts, loan_alerts) for alert in alerts)
    alerts = (*tire_alerts, *sales_alerts, *own_alerts, *driver_alerts)
    unplanned = (
        _unplanned(market, inputs.registrations, lives, outlook, axes) if (sales or own) and not listed else None
    )
    return Estimate(
        axes,
        market,
        summaries,
        tires,
        move,
        errors,
        outlook,
        sources,
        lives,
        sales,
        names,
        drivers,
        unplanned,
        alerts,
        listed,
        own,
    )


def _unplanned(
    market: Market, registrations: pd.DataFrame, lives: pd.DataFrame, outlook: Outlook, axes: Axes
) -> Market | None:
    """The market as the model would carry it on by itself, or None if that is the market as it stands.

    Its sizes keep their shares, so that a shift between sizes counts in full, as a plan does.
    """
    past, vehicles = registrations[registrations["year"] < axes.first_year], market.vehicles
    if 0 < len(past) < len(registrations):
        record = fleet_record(past, axes)[0]
        vehicles = look_ahead(record, lives.to_numpy(float), axes.ahead.start, outlook.lives).expected
    elif all((group.activity == 1).all() and not _shifts(group) for group in market.groups):
        return None
    groups = [replace(group, activity=np.ones_like(group.activity)) for group in market.groups]
    for place, group in enumerate(groups):
        if group.shares is not None:
            groups[place] = replace(group, shares=np.broadcast_to(group.shares.mean(axis=0), group.shares.shape))
    return replace(market, groups=groups, vehicles=vehicles)


def _shifts(group: Group) -> bool:
    return group.shares is not None and bool(np.ptp(group.shares, axis=0).any())


def _calibrated(sources: Sequence[ErrorSource], errors: Array) -> set[StayKey | tuple[StayKey, str]]:
    """The parameters of which the sales removed a tenth of the variance or more."""
    effects = [{**source.life, **source.odds} for source in sources]
    loadings = {key: np.array([effect.get(key, 0.0) for effect in effects]) for keys in effects for key in keys}
    return {key for key, loading in loadings.items() if np.sum((loading @ errors) ** 2) < 0.9 * (loading @ loading)}
