"""Read and check a whole input folder."""

import datetime
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from ...sql import names
from ..common.errors import InputError
from ..common.results import Results
from ..reading.header import Form, find_sheets
from ..reading.problems import Problems
from ..reading.sheet import Sheet
from ..reading.sources import find_files, open_source, unread_files
from ..settings import Settings
from ..settings.files import FollowUpSettings
from ..settings.load import load_settings, settings_file
from . import classes
from .account import Account, input_files
from .checks import check_file_settings, unregistered, with_known_names
from .database import Connection, connect, run
from .follow_up import layout
from .follow_up.cautions import cautions
from .follow_up.load import load_follow_up
from .follow_up.rejects import NO_REJECTS
from .follow_up.stays import dated_stays, in_order
from .inputs import Inputs
from .names import Names
from .small_tables import finished, yearly_tables
from .terms import NAMES
from .yearly.table import read_yearly

REQUIRED = ("registrations", "vehicle_classes")


def ingest(folder: Path, scratch: Path) -> Inputs:
    """Raises one InputError with every problem found. Writes only in ``scratch``."""
    settings, problems = load_settings(folder), Problems()
    check_file_settings(settings, problems)
    problems.stop_if_any()
    files = _Files(folder, settings, scratch)
    frames, accounts, known = {}, list[Account](), dict[str, Names]()
    with problems.noting():
        frames["vehicle_classes"], accounts = classes.read_classes(files.sheets("vehicle_classes", classes.FORM))
        known = {name: Names(frames["vehicle_classes"][name]) for name in ("vehicle_class", "tire_group")}
        settings = with_known_names(settings, known["vehicle_class"], known["tire_group"], problems)
    for table in yearly_tables(known):
        with problems.noting():
            yearly = yearly_tables(known)[table]
            sheets = files.sheets(table, yearly.form)
            frame, own = read_yearly(yearly, sheets, settings.forecast.first_year)
            frames[table], accounts = finished(table, frame, sheets), accounts + own
            if table == "registrations":
                known["region"] = Names(frames[table]["region"])

    database = scratch / "inputs.duckdb"
    database.unlink(missing_ok=True)
    follow_up, end = Results(), None
    with connect(database) as connection, problems.noting():
        sheets = files.sheets("tire_events", layout.FORM)
        if "tire_group" in known:
            _create_tables(connection, frames)
            own, follow_up, end = _follow_up(connection, sheets, known["tire_group"], settings.follow_up)
            accounts += own
    problems.stop_if_any()
    warnings = (*files.unread(), *unregistered(frames["vehicle_classes"], frames["registrations"]))
    results = input_files(accounts) | follow_up | Results(alerts=warnings)
    return Inputs(settings, **frames, database=database, results=results, follow_up_end=end)


class _Files:
    """Opens each table's files, and remembers which were read."""

    def __init__(self, folder: Path, settings: Settings, scratch: Path) -> None:
        self.folder, self.settings, self.scratch = folder, settings, scratch
        self.read = [file for file in [settings_file(folder)] if file]

    def sheets(self, table: str, form: Form) -> list[Sheet]:
        sheets, problems = [], Problems()
        for source in getattr(self.settings.files, table):
            with problems.noting():
                found = find_files(self.folder, table, source)
                if not found and (table in REQUIRED or source.model_fields_set):
                    near = " ".join(unread_files(self.folder, self.read, [table]))
                    raise InputError(
                        f"{self.folder} has no table {table}. Add {table}.csv (or .xlsx, .parquet), "
                        f"or set path under [files.{table}] in tirecast.toml. {near}".strip()
                    )
                for file in found:
                    self.read.append(file)
                    with problems.noting():
                        sheets += find_sheets(open_source(file, self.folder, table, source, self.scratch), form)
        problems.stop_if_any()
        return sheets

    def unread(self) -> list[str]:
        return list(unread_files(self.folder, self.read, NAMES))


def _create_tables(connection: Connection, frames: dict[str, pd.DataFrame]) -> None:
    connection.register("known_classes", frames["vehicle_classes"])
    run(connection, "types")
    for table in names("ingest/tables"):
        run(connection, f"tables/{table}")
        if len(frames.get(table, ())):
            connection.append(table, frames[table], by_name=True)


def _follow_up(
    connection: Connection, sheets: Sequence[Sheet], groups: Names, settings: FollowUpSettings
) -> tuple[list[Account], Results, datetime.date | None]:
    """Fills tire_events, tire_lives and stays. Returns the accounts, what to tell, and the last day."""
    if not sheets:
        return [], Results({"rejected_rows": NO_REJECTS}), None
    accounts, rejected, days = load_follow_up(connection, sheets, groups, settings)
    frames, warnings, end = [run(connection, "undated_stays").df()], (), None
    if days:
        end = settings.end or max(days)
        if settings.start and settings.start > end:
            raise InputError(
                f"tirecast.toml, follow_up.start: {settings.start} is after the last event ({end}). Correct it."
            )
        dated = dated_stays(connection, settings, end)
        frames.append(dated.frame)
        warnings = tuple(cautions(connection, sheets, settings, days, dated))
    if len(stays := in_order(*frames)):
        connection.append("stays", stays)
    else:
        warnings += (f"{sheets[0].grid.name} gives no stay of any tire, so the run goes on without a follow-up.",)
    return accounts, Results({"rejected_rows": rejected}, warnings), end
