"""Opening the warehouse for an analyst's query."""

from contextlib import suppress
from pathlib import Path

import duckdb

from ..common.alerts import Alert
from .bookkeeping import definitions, last_update
from .damage import left_out_alerts
from .database import Connection, connect
from .folder import BusyError, take_turn
from .load import load_runs
from .runs import require_runs, run_ids
from .warehouse import WAREHOUSE, update_warehouse


def open_warehouse(out: Path) -> tuple[Connection, list[Alert]]:
    """A read-only connection that has every run. A warehouse that is behind, or from another version, is updated first.

    If it cannot be brought to have every run, the same tables are loaded into memory from the runs' files.
    """
    require_runs(out, 1)
    if found := _open_if_current(out, definitions()):
        return found
    alerts = []
    with suppress(BusyError, OSError), take_turn(out, wait_seconds=0):
        alerts = update_warehouse(out)
    if found := _open_if_current(out, None):
        return found[0], list(dict.fromkeys(alerts + found[1]))
    left_out, _ = load_runs(connection := connect(), out)
    message = "The warehouse is in use or cannot be updated, so this reads the runs' files, without tables of your own."
    behind = Alert.caution("output_warehouse_behind", WAREHOUSE, message)
    return connection, [*alerts, *left_out_alerts(out, left_out), behind]


def _open_if_current(out: Path, made_by: str | None) -> tuple[Connection, list[Alert]] | None:
    connection = None
    with suppress(duckdb.Error):
        connection = connect(out / WAREHOUSE, read_only=True)
        last, held = last_update(connection), connection.execute("SELECT run_id FROM runs").fetchall()
        if made_by in (last.definitions, None) and {*last.left_out, *(row[0] for row in held)} == set(run_ids(out)):
            return connection, left_out_alerts(out, last.left_out)
    return connection.close() if connection else None
