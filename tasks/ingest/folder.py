"""Read and check all the inputs of a run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from ..common.alerts import Alert
from ..common.results import Results
from ..reading.problems import Problems
from ..settings import Settings
from ..settings.load import load_settings
from . import classes
from .account import RowCounts, input_files
from .checks import check_file_settings, with_known_drivers, with_known_names
from .database import Connection, open_inputs
from .decisions.tables import read_decisions
from .finder import TableFinder
from .follow_up.history import FollowUp
from .follow_up.rejects import rejected_rows
from .ids import VehicleIds
from .inputs import Inputs
from .names import Names
from .records import Records, read_records
from .size_mix import read_size_mix
from .sizes import with_inherited_tires
from .vehicles.choice import fleet_table, how_given
from .vehicles.sizes import FleetSizes
from .yearly.company import first_year_after, read_sales_alone, with_sold_names
from .yearly.dated import YEARLY
from .yearly.table import YearlyTable, read_yearly


def ingest(
    folder: Path | None,
    scratch: Path,
    frames: Mapping[str, pd.DataFrame] = {},
    settings: Mapping[str, Any] | None = None,
) -> Inputs:
    """Read and check every input table. Raise one InputError with all problems found. Write only in ``scratch``.

    A table in ``frames`` replaces the folder's files for that table. ``settings`` is merged over its tirecast.toml.
    """
    stated, problems = load_settings(folder, settings), Problems()
    check_file_settings(stated, problems)
    problems.stop_if_any()
    finder = TableFinder(folder, frames, stated.files, scratch)
    basis, alerts = fleet_table(finder, stated.sales.scope)
    (database := scratch / "inputs.duckdb").unlink(missing_ok=True)
    with open_inputs(database, fleet=basis in ("vehicles", "tire_events")) as connection:
        return _Reading(finder, basis, stated, list(alerts)).inputs(connection, database)


@dataclass
class _Reading:
    """The tables that have been read so far, and the names that they define for those that follow."""

    finder: TableFinder
    basis: str  # the table that gives the vehicles, or tire_sales if there are none
    stated: Settings
    alerts: list[Alert]
    accounts: list[RowCounts] = field(default_factory=list)
    yearly: dict[str, YearlyTable] = field(default_factory=dict)
    known: dict[str, Names] = field(default_factory=dict)
    problems: Problems = field(default_factory=Problems)

    def inputs(self, connection: Connection, database: Path) -> Inputs:
        """Read every table, and store it in the database."""
        records, mix = self._records(connection)
        sizes = None if mix is None or records.classes is None else _with_recorded_sizes(mix, records)
        self._learn_names(records, sizes)
        self._yearly_tables(records)
        known = self._with_sold_names()
        if records.classes is not None and sizes is not None:
            self.stated = with_known_names(self.stated, known["vehicle_class"], known["tire_group"], self.problems)
            self.stated = with_inherited_tires(self.stated, records.classes, sizes)
        self.problems.stop_if_any()
        assert records.classes is not None and mix is not None
        decisions, accounts = read_decisions(self.finder, known, self.yearly["tire_sales"].periods, self.stated)
        stored = {name: table.stored for name, table in self.yearly.items()}
        _store(connection, vehicle_classes=records.classes, size_mix=mix, **stored)
        rejected = {"rejected_rows": rejected_rows(records.follow_up.rejected)}
        alerts = (*self.alerts, *records.alerts, *self.finder.unread())
        reading = input_files([*self.accounts, *accounts, *records.accounts]) | Results(rejected, alerts)
        tables = records.classes, self.yearly, records.follow_up, database, reading, records.fleet
        return Inputs(self.stated, *tables, size_mix=mix, **decisions).with_sizes_corrected()

    def _records(self, connection: Connection) -> tuple[Records, pd.DataFrame | None]:
        """Read the classes, size_mix, vehicles and follow-up. With no vehicles, the sales come first."""
        finder, records, mix = self.finder, Records(None, FollowUp(self.stated.follow_up)), None
        alone = self.basis == "tire_sales"
        with self.problems.noting():
            optional = alone or (self.basis != "registrations" and how_given(finder, "tire_events"))
            if how_given(finder, "vehicle_classes") or not optional:
                given, self.accounts = classes.read_classes(finder.sheets("vehicle_classes", classes.FORM))
                records = records._replace(classes=given)
            mix, accounts = read_size_mix(finder, records.classes)
            self.accounts += accounts
            given, groups = records.classes, list(mix["tire_group"])
            if alone:
                given = classes.NO_CLASSES if given is None else given
                groups += self._sales_alone(Names([*given["tire_group"], *groups])).all
            records = read_records(connection, finder, self.basis, given, groups, self.stated.follow_up)
        if alone:
            self.problems.stop_if_any()
        return records, mix

    def _sales_alone(self, groups: Names) -> Names:
        """Read tire_sales in place of the vehicles, and return its tire groups."""
        self.yearly["tire_sales"], accounts, notes = read_sales_alone(self.finder, self.stated, groups)
        self.accounts += accounts
        self.alerts += notes
        self.stated = _with_first_year(self.stated, first_year_after(self.yearly["tire_sales"]))
        self.known = self._with_sold_names()
        return self.known["tire_group"]

    def _learn_names(self, records: Records, sizes: pd.DataFrame | None) -> None:
        if records.classes is not None and sizes is not None:
            for name in ("vehicle_class", "tire_group"):
                self.known[name] = Names([*records.classes[name], *sizes[name]])
        if self.basis == "tire_sales":
            studied = records.follow_up.stays["tire_group"].unique()
            self.known["tire_group"] = Names([*self.known["tire_group"].all, *studied, "default"])
        if len(records.fleet.vehicles):
            self.known["region"] = Names(records.fleet.vehicles["region"])
            self.stated = _with_first_year(self.stated, records.fleet.first_year(records.follow_up.end))

    def _with_sold_names(self) -> dict[str, Names]:
        return with_sold_names(self.known, self.yearly["tire_sales"]) if "tire_sales" in self.yearly else self.known

    def _yearly_tables(self, records: Records) -> None:
        vehicle_ids = {"vehicle_id": VehicleIds(list(records.fleet.vehicles["vehicle_id"])).names}
        for spec in [spec for spec in YEARLY if spec.table not in self.yearly]:
            with self.problems.noting():
                known = self._with_sold_names() if spec.table == "drivers" else self.known
                spec = spec._replace(known=known | vehicle_ids, scope=self.stated.sales.scope, by=self.stated.sales.by)
                wanted = spec.table != "registrations" or self.basis == "registrations"
                sheets = self.finder.sheets(spec.table, spec.form) if wanted else []
                table, accounts = read_yearly(spec, sheets, self.stated.forecast.first_year)
                self.yearly[spec.table] = table
                self.accounts += accounts
                if spec.table == self.basis:
                    self.known["region"] = Names(table.frame["region"])
                    self.stated = _with_first_year(self.stated, table.unfinished_year)
                elif spec.table == "drivers":
                    self.stated = with_known_drivers(self.stated, Names(table.periods["driver"]), self.problems)


def _with_recorded_sizes(mix: pd.DataFrame, records: Records) -> pd.DataFrame:
    """Return size_mix with rows for the axles of one fleet whose recorded sizes are not those of vehicle_classes."""
    if records.classes is None or records.fleet.vehicles.empty:
        return mix
    return pd.concat(
        [mix, FleetSizes.of(records.classes, mix, records.fleet.vehicles, records.follow_up).found], ignore_index=True
    )


def _with_first_year(settings: Settings, year: int | None) -> Settings:
    """Return the settings with ``year`` as the forecast's first year, unless they already state one."""
    if settings.forecast.first_year or not year:
        return settings
    return settings.model_copy(update={"forecast": settings.forecast.model_copy(update={"first_year": year})})


def _store(connection: Connection, **frames: pd.DataFrame) -> None:
    for table, frame in frames.items():
        if len(frame):
            connection.append(table, frame, by_name=True)
