"""Updating warehouse.duckdb. Analysts may have it open, so a copy is updated and then renamed over it."""

import os
import shutil
import time
from contextlib import ExitStack, suppress
from datetime import UTC, datetime
from pathlib import Path

import duckdb

from ...sql import statement
from ..common.alerts import Alert
from .bookkeeping import LastUpdate, definitions, last_update, record
from .damage import left_out_alerts
from .database import connect, quoted, set_threads, table_schemas
from .faults import describe_error, is_in_use, permanent_fault
from .folder import copy_access, flush, temporary_path
from .history import update_history
from .load import load_runs
from .runs import newest_run

WAREHOUSE = "warehouse.duckdb"
_COPY_BYTES = 2**24


def update_warehouse(out: Path) -> list[Alert]:
    """Update the history and load the runs into the warehouse. ``out`` must be locked.

    A failure is only an alert, since the runs are safe. The whole file is checked for damage if something else has
    written to it. A failed update is tried again with that check, and with a check of each run's file that it needs.
    """
    alerts = []
    try:
        alerts += update_history(out)
        try:
            return alerts + _update(out, check=False)
        except (duckdb.Error, UnicodeDecodeError) as error:  # DuckDB's message may quote the damaged bytes
            if is_in_use(error) or permanent_fault(error):
                raise
            return alerts + _update(out, check=True)
    except (duckdb.Error, OSError) as error:
        if is_in_use(error):
            cause = "another program has it open for writing. Close it, or open it read-only"
        else:
            cause = f"it could not be updated ({describe_error(error)}). Mend that"
        message = f"The warehouse is behind: {cause}, and the next run catches up. The runs' own files are whole."
        return [*alerts, Alert.caution("output_warehouse_behind", WAREHOUSE, message)]


def _update(out: Path, check: bool) -> list[Alert]:
    warehouse = (out / WAREHOUSE).resolve()  # a link stays, and its file is replaced
    # An even second that has passed: every file system can store it, and any later write changes it.
    modified = int(time.time()) // 2 * 2 - 2
    with temporary_path(out, warehouse) as new, ExitStack() as handles:
        aside = _copy_or_set_aside(warehouse, new, handles, check)
        with connect(new) as connection:
            connection.execute("SET memory_limit = '1GB'")
            set_threads(connection, newest_run(out))
            left_out, alerts = load_runs(connection, out, check=check)
            record(connection, LastUpdate(modified, definitions(), left_out))
            connection.execute("CHECKPOINT")  # closing would hide a failure
        flush(new.parent)
        copy_access(aside or warehouse, new)
        with suppress(OSError):
            os.utime(new, (modified, modified))
        if os.name == "nt":  # Windows cannot replace an open file, so a writer who gets in first is safe too
            handles.close()
        new.replace(warehouse)
    if aside:
        message = f"The warehouse was damaged and has been rebuilt from the runs. Tables of your own are in {aside}."
        alerts.insert(0, Alert.caution("output_warehouse_rebuilt", WAREHOUSE, message))
    return alerts + left_out_alerts(out, left_out)


def _copy_or_set_aside(warehouse: Path, copy: Path, handles: ExitStack, check: bool) -> Path | None:
    """Copy the warehouse to ``copy`` and return None. If it is damaged, rename it instead and return its new path.

    Writers are locked out until ``handles`` closes, since what they wrote would be lost when the copy is renamed.
    """
    log = warehouse.with_name(f"{warehouse.name}.wal")
    if not warehouse.exists():
        log.unlink(missing_ok=True)
        return None
    if log.exists():  # before the file is opened below, since Windows would then refuse a writer
        # A writer that crashed left changes in the log. If they cannot be saved, opening it to read will say why.
        with suppress(duckdb.Error), connect(warehouse) as connection:
            connection.execute("CHECKPOINT")
    # Closing any handle on a file drops the locks that the process has on it, so this one stays open too.
    source = handles.enter_context(warehouse.open("rb"))
    try:
        reader = handles.enter_context(connect(warehouse, read_only=True))
        if check or last_update(reader).modified != warehouse.stat().st_mtime:
            for table in table_schemas(reader):
                reader.execute(statement("warehouse/read_all").format(table=quoted(table))).fetchall()
    except duckdb.Error as error:
        if is_in_use(error) or isinstance(error, duckdb.OutOfMemoryException):
            raise
        handles.close()
        aside = warehouse.with_name(f"{warehouse.stem}-damaged-{datetime.now(UTC):%Y%m%d-%H%M%S}.duckdb")
        if log.exists():
            log.replace(f"{aside}.wal")
        return warehouse.replace(aside)
    if log.exists():
        raise OSError(f"{log.name} holds changes that cannot be saved while the warehouse is open or the disk is full")
    with copy.open("wb") as target:
        with suppress(AttributeError, OSError):  # on Linux, XFS and Btrfs share the blocks instead of copying them
            while os.copy_file_range(source.fileno(), target.fileno(), _COPY_BYTES):
                pass
        shutil.copyfileobj(source, target, _COPY_BYTES)  # whatever is left
    return None
