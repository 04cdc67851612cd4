"""Read and check all the inputs of a run."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ...sql import names
from ..common.results import Results
from ..reading.problems import Problems
from ..settings.load import load_settings
from . import classes
from .account import input_files
from .checks import check_file_settings, with_known_names
from .database import Connection, open_inputs, run
from .finder import TableFinder
from .follow_up import layout
from .follow_up.history import FollowUp
from .follow_up.load import load_follow_up
from .follow_up.rejects import rejected_rows
from .inputs import Inputs
from .names import Names
from .yearly.dated import YEARLY
from .yearly.table import read_yearly


def ingest(
    folder: Path | None,
    scratch: Path,
    frames: Mapping[str, pd.DataFrame] = {},
    settings: Mapping[str, Any] | None = None,
) -> Inputs:
    """Raises one InputError with every problem found. Writes only in ``scratch``.

    A table in ``frames`` replaces the folder's files for that table. ``settings`` is merged over its tirecast.toml.
    """
    stated, problems = load_settings(folder, settings), Problems()
    check_file_settings(stated, problems)
    problems.stop_if_any()
    finder = TableFinder(folder, frames, stated.files, scratch)
    vehicle_classes, yearly, accounts, known = pd.DataFrame(), {}, [], dict[str, Names]()
    with problems.noting():
        vehicle_classes, accounts = classes.read_classes(finder.sheets("vehicle_classes", classes.FORM))
        known = {name: Names(vehicle_classes[name]) for name in ("vehicle_class", "tire_group")}
        stated = with_known_names(stated, known["vehicle_class"], known["tire_group"], problems)
    for table in YEARLY:
        with problems.noting():
            shape = table._replace(known=dict(known))
            sheets = finder.sheets(table.table, shape.form)
            yearly[table.table], table_accounts = read_yearly(shape, sheets, stated.forecast.first_year)
            accounts += table_accounts
            if table.table == "registrations":
                known["region"] = Names(yearly["registrations"].frame["region"])

    sheets = []
    with problems.noting():
        sheets = finder.sheets("tire_events", layout.FORM)
    if vehicle_classes.empty:  # it is at fault, so the follow-up's tire groups cannot be checked
        problems.stop_if_any()
    database, follow_up = scratch / "inputs.duckdb", FollowUp(stated.follow_up)
    database.unlink(missing_ok=True)
    with open_inputs(database) as connection, problems.noting():
        _create_tables(connection, vehicle_classes=vehicle_classes, **{name: yearly[name].frame for name in yearly})
        if sheets:
            follow_up, event_accounts = load_follow_up(connection, sheets, known["tire_group"], stated.follow_up)
            accounts += event_accounts
    problems.stop_if_any()
    reading = input_files(accounts) | Results({"rejected_rows": rejected_rows(follow_up.rejected)}, (*finder.unread(),))
    return Inputs(stated, vehicle_classes, yearly, follow_up, database, reading)


def _create_tables(connection: Connection, **frames: pd.DataFrame) -> None:
    connection.register("known_classes", frames["vehicle_classes"])
    run(connection, "types")
    for table in names("ingest/tables"):
        run(connection, f"tables/{table}")
        if len(frames.get(table, ())):
            connection.append(table, frames[table], by_name=True)
