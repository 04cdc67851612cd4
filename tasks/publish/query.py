"""Opening the warehouse for an analyst's query."""

from contextlib import suppress
from pathlib import Path

import duckdb

from ..common.alerts import Alert
from .bookkeeping import definitions, last_update
from .damage import left_out_alerts
from .database import Connection, connect
from .folder import BusyError, lock_output
from .load import load_runs
from .runs import require_runs, run_ids
from .warehouse import WAREHOUSE, update_warehouse


def open_warehouse(out: Path) -> tuple[Connection, list[Alert]]:
    """Open the warehouse read-only, after updating it if it lacks runs or is from another version.

    If it cannot be updated, the same tables are loaded into memory from the runs' files.
    """
    require_runs(out, 1)
    if found := _open_if_current(out, definitions()):
        return found
    alerts = []
    with suppress(BusyError, OSError), lock_output(out, wait_seconds=0):
        alerts = update_warehouse(out)
    if found := _open_if_current(out, None):
        return found[0], list(dict.fromkeys(alerts + found[1]))
    left_out, _ = load_runs(connection := connect(), out)
    message = "The warehouse is in use or cannot be updated, so this reads the runs' files, without tables of your own."
    behind = Alert.caution("output_warehouse_behind", WAREHOUSE, message)
    return connection, [*alerts, *left_out_alerts(out, left_out), behind]


def _open_if_current(out: Path, checksum: str | None) -> tuple[Connection, list[Alert]] | None:
    """Open the warehouse if it accounts for every run and was made with this ``checksum`` (None accepts any)."""
    connection = None
    with suppress(duckdb.Error):
        connection = connect(out / WAREHOUSE, read_only=True)
        last, held = last_update(connection), connection.execute("SELECT run_id FROM runs").fetchall()
        if checksum in (last.definitions, None) and {*last.left_out, *(row[0] for row in held)} == set(run_ids(out)):
            return connection, left_out_alerts(out, last.left_out)
    return connection.close() if connection else None
