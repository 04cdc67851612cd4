"""Read and check all the inputs of a run."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ..common.alerts import Alert
from ..common.results import Results
from ..reading.problems import Problems
from ..settings import Settings
from ..settings.load import load_settings
from . import classes
from .account import input_files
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
        return _read_tables(connection, database, finder, stated, basis, alerts)


def _read_tables(
    connection: Connection, database: Path, finder: TableFinder, stated: Settings, basis: str, alerts: Sequence[Alert]
) -> Inputs:
    """Read every table, and store it in the database. ``basis`` is the vehicles' table, ``alerts`` about its choice."""
    records, accounts, mix, problems = Records(None, FollowUp(stated.follow_up)), [], None, Problems()
    yearly, known, alone = dict[str, YearlyTable](), dict[str, Names](), basis == "tire_sales"
    with problems.noting():
        optional = alone or (basis != "registrations" and how_given(finder, "tire_events"))
        if how_given(finder, "vehicle_classes") or not optional:
            given, accounts = classes.read_classes(finder.sheets("vehicle_classes", classes.FORM))
            records = records._replace(classes=given)
        mix, mix_accounts = read_size_mix(finder, records.classes)
        accounts += mix_accounts
        groups = list(mix["tire_group"])
        if alone:
            given = classes.NO_CLASSES if records.classes is None else records.classes
            yearly[basis], sales_accounts, notes = read_sales_alone(
                finder, stated, Names([*given["tire_group"], *groups])
            )
            records, accounts, alerts = records._replace(classes=given), accounts + sales_accounts, [*alerts, *notes]
            stated = _with_first_year(stated, first_year_after(yearly[basis]))
            known = with_sold_names({}, yearly[basis])
            groups += known["tire_group"].all
        records = read_records(connection, finder, basis, records.classes, groups, stated.follow_up)
    sizes = None
    if records.classes is not None and mix is not None:
        sizes = _with_recorded_sizes(mix, records)
        known |= {name: Names([*records.classes[name], *sizes[name]]) for name in ("vehicle_class", "tire_group")}
    if alone:
        problems.stop_if_any()
        studied = records.follow_up.stays["tire_group"].unique()
        known["tire_group"] = Names([*known["tire_group"].all, *studied, "default"])
    with_own = with_sold_names(known, yearly[basis]) if alone else known
    if len(records.fleet.vehicles):
        known["region"] = Names(records.fleet.vehicles["region"])
        stated = _with_first_year(stated, records.fleet.first_year(records.follow_up.end))
    vehicle_ids = {"vehicle_id": VehicleIds(list(records.fleet.vehicles["vehicle_id"])).names}
    for table in [table for table in YEARLY if table.table not in yearly]:
        with problems.noting():
            names = with_own if table.table == "drivers" else known
            spec = table._replace(known=names | vehicle_ids, scope=stated.sales.scope, by=stated.sales.by)
            wanted = table.table != "registrations" or basis == "registrations"
            sheets = finder.sheets(table.table, spec.form) if wanted else []
            yearly[table.table], table_accounts = read_yearly(spec, sheets, stated.forecast.first_year)
            accounts += table_accounts
            if table.table == basis:
                known["region"] = Names(yearly["registrations"].frame["region"])
                stated = _with_first_year(stated, yearly["registrations"].unfinished_year)
            elif table.table == "tire_sales":
                with_own = with_sold_names(known, yearly["tire_sales"])
            elif table.table == "drivers":
                stated = with_known_drivers(stated, Names(yearly["drivers"].periods["driver"]), problems)
    if records.classes is not None and sizes is not None:
        stated = with_known_names(stated, known["vehicle_class"], with_own["tire_group"], problems)
        stated = with_inherited_tires(stated, records.classes, sizes)
    problems.stop_if_any()
    assert records.classes is not None and mix is not None
    known = with_own
    decisions, decision_accounts = read_decisions(finder, known, yearly["tire_sales"].periods, stated)
    accounts += decision_accounts
    _store(connection, vehicle_classes=records.classes, size_mix=mix, **{name: yearly[name].stored for name in yearly})
    rejected, alerts = rejected_rows(records.follow_up.rejected), (*alerts, *records.alerts, *finder.unread())
    reading = input_files([*accounts, *records.accounts]) | Results({"rejected_rows": rejected}, alerts)
    tables = records.classes, yearly, records.follow_up
    return Inputs(stated, *tables, database, reading, records.fleet, size_mix=mix, **decisions).with_sizes_corrected()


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
