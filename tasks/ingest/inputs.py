"""The checked inputs of a run, and the one place where they are cut at a date.

Data go through the same steps whether they are cut or not:

    files -> dated figures and events -> (cut at a day) -> screened yearly tables and stays
"""

import datetime
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from ..common.alerts import Alert
from ..common.errors import InputError
from ..common.results import Results
from ..settings import Settings
from .checks import unregistered_alerts
from .decisions.events import SALES_EVENTS
from .decisions.prices import PRICES
from .decisions.stock import STOCK, stock_until
from .decisions.supply import SUPPLY
from .follow_up.history import FollowUp
from .overrides import OVERRIDES, overrides_until
from .published import published_as_activity
from .scale import counts_out_of_scale, sales_out_of_scale, yearly_rates
from .sizes import NO_MIX, fitments, mix_alerts, mix_until, wheels
from .vehicles.fleet import NO_FLEET, Fleet, as_registrations
from .vehicles.sizes import FleetSizes
from .yearly.layout import DETAILS
from .yearly.table import YearlyTable, screened


@dataclass(frozen=True)
class Inputs:
    """The settings and the checked input tables of one run. A table that was not given has no rows."""

    settings: Settings
    vehicle_classes: pd.DataFrame
    yearly: Mapping[str, YearlyTable]  # by name; each also keeps its figures by month or quarter, as they were read
    follow_up: FollowUp
    database: Path  # a closed DuckDB file with the tables as they were read, which as_of does not change
    reading: Results  # input_files, rejected_rows, and the alerts about how the files were read
    fleet: Fleet = NO_FLEET
    overrides: pd.DataFrame = field(default_factory=OVERRIDES.frame)
    size_mix: pd.DataFrame = field(default_factory=NO_MIX.copy)
    sales_events: pd.DataFrame = field(default_factory=SALES_EVENTS.frame)  # in these four too, a null name means all
    prices: pd.DataFrame = field(default_factory=PRICES.frame)
    stock: pd.DataFrame = field(default_factory=STOCK.frame)
    supply: pd.DataFrame = field(default_factory=SUPPLY.frame)

    @property
    def vehicles(self) -> pd.DataFrame:
        """Return one fleet's vehicles, with a column for each factor. Later dates are its plan. Empty for a market."""
        return self.fleet.vehicles

    @property
    def scope(self) -> str:
        """Return what the vehicles are: a "market", or one "fleet" that lists them. With none, it is "own" sales."""
        return "fleet" if len(self.vehicles) else "market" if self.yearly["registrations"].figures.files else "own"

    @cached_property
    def registrations(self) -> pd.DataFrame:
        """Return new registrations and vehicles in use by year, region and class. A fleet's are from its vehicles."""
        if self.scope == "fleet":
            return as_registrations(self.vehicles, self.settings.forecast.first_year or 0)
        return self.yearly["registrations"].frame

    @cached_property
    def sizes(self) -> FleetSizes | None:
        """Return the tire groups on each axle of one fleet's vehicles, or None for a market."""
        tables = self.vehicle_classes, self.size_mix, self.vehicles
        return FleetSizes.of(*tables, self.follow_up) if self.scope == "fleet" else None

    def with_sizes_corrected(self) -> "Inputs":
        """Return the inputs with each stray tire size in a fleet's records replaced by the size of its axle."""
        follow_up = self.sizes.resized(self.follow_up) if self.sizes else self.follow_up
        return self if follow_up is self.follow_up else replace(self, follow_up=follow_up)

    @cached_property
    def fitments(self) -> pd.DataFrame:
        """Return the tire groups of every class, with their shares by axle and from_year. A fleet's are its means."""
        return self.sizes.of_classes if self.sizes else fitments(self.vehicle_classes, self.size_mix)

    @property
    def wheels(self) -> pd.DataFrame:
        """Return the ``tires`` by class, tire group and axle on a vehicle registered the year before the forecast."""
        first_year = self.settings.forecast.first_year or self.registrations["year"].max() + 1
        return wheels(self.vehicle_classes, self.fitments, first_year - 1)

    @cached_property
    def tire_sales(self) -> pd.DataFrame:
        """Return the market's sales by whole year. A null region or tire group means the sum over all of them."""
        return _of_scope(self.yearly["tire_sales"].frame, "market").drop(columns=list(DETAILS))

    @cached_property
    def sales_periods(self) -> pd.DataFrame:
        """Return the market's sales in the finest periods given, incomplete years included.

        A period is ``months`` long from ``month`` of ``year``. Those of one series never overlap. They may leave gaps,
        and ``tires`` may be negative in part of a year.
        """
        return _of_scope(self.yearly["tire_sales"].periods, "market").drop(columns=[*DETAILS, "amount"])

    @cached_property
    def own_sales(self) -> pd.DataFrame:
        """Return the company's own sales, with the columns of ``sales_periods`` and item, customer and amount.

        A month in which a series sold nothing may have no row. A name that is not given, or not in [sales] by, is null.
        """
        return _of_scope(self.yearly["tire_sales"].periods, "own")

    @property
    def scope_stated(self) -> bool:
        """Return whether the settings or rows say whose the sales are. If not, they count as the market's."""
        figures = self.yearly["tire_sales"].figures
        return not figures.files or bool(figures.rows["scope_stated"].all())

    @property
    def drivers(self) -> pd.DataFrame:
        """Return each driver's ``value`` by period, as for sales. It may be 0 or negative. A null region means all."""
        return self.yearly["drivers"].periods

    @property
    def activity(self) -> pd.DataFrame:
        """Return the activity ``index`` by period, as for sales. It may be 0, and a year may be covered in part.

        A null region, vehicle_class or vehicle_id stands for each one with no row of its own. A vehicle's rows have
        neither region nor class.
        """
        rows = self.yearly["activity"].periods
        return rows[rows["vehicle_id"].isna() | rows["vehicle_id"].isin(self.vehicles["vehicle_id"])]

    @property
    def stays(self) -> pd.DataFrame:
        return self.follow_up.stays

    @property
    def results(self) -> Results:
        """Return the tables input_files and rejected_rows, and every alert about the inputs."""
        alerts = [alert for table in self.yearly.values() for alert in table.alerts]
        alerts += self.follow_up.alerts
        if self.scope != "own":
            alerts += unregistered_alerts(self.fitments, self.registrations)
            alerts += mix_alerts(self.size_mix, self.fitments, self.registrations)
        alerts += [*self.fleet.mismatches(self.follow_up), *(self.sizes.alerts() if self.sizes else ())]
        return self.reading | Results(alerts=(*alerts, *self._plausibility_alerts()))

    def _plausibility_alerts(self) -> Iterator[Alert]:
        """Yield alerts for figures of implausible scale, and for a published index given as activity.

        Sales are compared with the number of vehicles only for a market, since one fleet's purchases vary too much.
        """
        forecast, sales, counts = self.settings.forecast, self.yearly["tire_sales"], self.yearly["registrations"]
        if self.scope == "market" and not counts.figures.states("trust_figures"):
            yield from counts_out_of_scale(self.registrations, counts.figures.states("units"))
        if self.scope == "market" and len(sales.periods) and not sales.figures.states("trust_figures"):
            rates = yearly_rates(sales.periods, set(self.fitments["tire_group"]) if len(self.size_mix) else ())
            stated = self.scope_stated, sales.figures.states("units")
            yield from sales_out_of_scale(rates, self.registrations, self.vehicle_classes, *stated)
        if not self.yearly["activity"].figures.states("trust_figures"):
            first_year = forecast.first_year or self.registrations["year"].max() + 1
            by_distance = self.vehicle_classes["annual_km"].count() > 0
            years = self.yearly["activity"].frame.query("vehicle_id.isna()")
            yield from published_as_activity(years, first_year, first_year + forecast.years - 1, by_distance)

    def as_of(self, day: datetime.date) -> "Inputs":
        """Return the inputs without any fact dated after ``day``, plans included, set to forecast from the next day.

        A figure is dated at the end of its period, so a yearly row is dated 31 December.
        """
        first_year = day.year + ((day.month, day.day) == (12, 31))
        yearly = {
            name: screened(table.figures.until(day), first_year) if table.figures.files else table
            for name, table in self.yearly.items()
        }
        if yearly["registrations"].frame.empty and self.scope == "market":
            first_day = datetime.date(self.registrations["year"].min(), 12, 31)
            raise InputError(f"As of {day}, registrations has no whole year yet. Give a day from {first_day} on.")
        if self.scope == "own" and not yearly["tire_sales"].has_own_sales:
            raise InputError(f"As of {day}, tire_sales has no whole period of your own sales yet. Give a later day.")
        follow_up = self.follow_up.until(day, self.database)
        forecast = self.settings.forecast.model_copy(update={"first_year": first_year})
        settings = self.settings.model_copy(update={"forecast": forecast, "follow_up": follow_up.settings})
        fleet, overrides = self.fleet.until(day, follow_up), overrides_until(self.overrides, day, first_year)
        plans = {"fleet": fleet, "overrides": overrides, "size_mix": mix_until(self.size_mix, day)}
        for name, rows in {"sales_events": self.sales_events, "prices": self.prices}.items():
            plans[name] = rows[~(rows["from_month"] > pd.Timestamp(day))]
        plans["stock"], dropped = stock_until(self.stock, day, self.own_sales, self.follow_up.end)
        plans["reading"] = self.reading | Results(alerts=dropped)
        return replace(self, settings=settings, yearly=yearly, follow_up=follow_up, **plans).with_sizes_corrected()


def _of_scope(sales: pd.DataFrame, scope: str) -> pd.DataFrame:
    return sales[sales["scope"] == scope].drop(columns="scope").reset_index(drop=True)
