"""Opening the warehouse for an analyst's query."""

from contextlib import suppress
from pathlib import Path

import duckdb

from ..common.alerts import Alert
from .database import Connection, connect
from .folder import BusyError, take_turn
from .load import load_runs
from .runs import require_runs
from .warehouse import WAREHOUSE, update_warehouse


def open_warehouse(out: Path) -> tuple[Connection, list[Alert]]:
    """A read-only connection that has every run. A warehouse that is behind is updated first.

    If it cannot be updated, the same tables are loaded into memory from the runs' files.
    """
    if connection := _open_if_current(out):
        return connection, []
    alerts = []
    with suppress(BusyError, OSError), take_turn(out, wait_seconds=0):
        alerts = update_warehouse(out)
    if connection := _open_if_current(out):
        return connection, alerts
    load_runs(connection := connect(), require_runs(out))
    message = "The warehouse is in use or cannot be updated, so this reads the runs' files, without tables of your own."
    return connection, [*alerts, Alert.caution("output_warehouse_behind", WAREHOUSE, message)]


def _open_if_current(out: Path) -> Connection | None:
    run_ids, connection = [(run.id,) for run in require_runs(out)], None
    with suppress(duckdb.Error):
        connection = connect(out / WAREHOUSE, read_only=True)
        if connection.execute("SELECT run_id FROM runs ORDER BY run_id").fetchall() == run_ids:
            return connection
    return connection.close() if connection else None
