"""Updating warehouse.duckdb. Analysts may have it open, so a copy is updated and then renamed over it."""

import os
import shutil
from contextlib import ExitStack, suppress
from datetime import UTC, datetime
from pathlib import Path

import duckdb

from ...sql import statement
from ..common.alerts import Alert
from .database import connect, quoted, table_shapes
from .faults import in_words
from .folder import flush, work_folder
from .load import load_runs
from .runs import list_runs

WAREHOUSE = "warehouse.duckdb"
_IN_USE = ("lock", "another process", "already open", "different configuration", "already attached")


def update_warehouse(out: Path) -> list[Alert]:
    """Load the runs into the warehouse, during a turn. A failure is only an alert, since the runs are safe."""
    try:
        return _update(out)
    except (duckdb.Error, OSError) as error:
        if is_in_use(error):
            cause = "another program has it open for writing. Close it, or open it read-only"
        else:
            cause = f"it could not be updated ({in_words(error)}). Mend that"
        message = f"The warehouse is behind: {cause}, and the next run catches up. The runs' own files are whole."
        return [Alert.caution("output_warehouse_behind", WAREHOUSE, message)]


def is_in_use(error: Exception) -> bool:
    """Whether a database would not open because someone else has it, which DuckDB says only in words."""
    words = str(error).lower().replace("block", "")
    return isinstance(error, duckdb.Error) and any(sign in words for sign in _IN_USE) and "not a valid" not in words


def _update(out: Path) -> list[Alert]:
    warehouse, work = out / WAREHOUSE, work_folder(out)
    with ExitStack() as held:
        alerts = _copy_if_sound(warehouse, work / WAREHOUSE, held)
        with connect(work / WAREHOUSE) as connection:
            connection.execute("SET memory_limit = '1GB'")
            alerts += load_runs(connection, list_runs(out))
            connection.execute("CHECKPOINT")  # closing would hide a failure
        flush(work)
        if os.name == "nt":  # Windows cannot replace an open file, so a writer who gets in first is safe too
            held.close()
        (work / WAREHOUSE).replace(warehouse)
    return alerts


def _copy_if_sound(warehouse: Path, copy: Path, held: ExitStack) -> list[Alert]:
    """Copy the warehouse, or set it aside if it is damaged.

    Writers are locked out until ``held`` closes, since what they wrote would be lost when the copy is renamed.
    """
    log = warehouse.with_name(f"{warehouse.name}.wal")
    if not warehouse.exists():
        log.unlink(missing_ok=True)
        return []
    # Closing any handle on a file drops the locks that the process has on it, so this one stays open too.
    source = held.enter_context(warehouse.open("rb"))
    if log.exists():
        # A writer that crashed left changes in the log. If they cannot be saved, opening it to read will say why.
        with suppress(duckdb.Error), connect(warehouse) as connection:
            connection.execute("CHECKPOINT")
    try:
        reader = held.enter_context(connect(warehouse, read_only=True))
        for table in table_shapes(reader):
            reader.execute(statement("warehouse/read_all").format(table=quoted(table))).fetchall()
    except duckdb.Error as error:
        if is_in_use(error):
            raise
        held.close()
        aside = warehouse.with_name(f"warehouse-damaged-{datetime.now(UTC):%Y%m%d-%H%M%S}.duckdb")
        if log.exists():
            log.replace(f"{aside}.wal")
        warehouse.replace(aside)
        message = f"The warehouse was damaged and has been rebuilt from the runs. Tables of your own are in {aside}."
        return [Alert.caution("output_warehouse_rebuilt", WAREHOUSE, message)]
    if log.exists():
        raise OSError(f"{log.name} holds changes that cannot be saved while the warehouse is open or the disk is full")
    with copy.open("wb") as target:
        shutil.copyfileobj(source, target)
    return []
