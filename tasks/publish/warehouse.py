"""warehouse.duckdb, which analysts may have open: it is updated as a copy, and the copy takes its name."""

import os
import shutil
from contextlib import ExitStack
from datetime import UTC, datetime
from pathlib import Path

import duckdb

from ...sql import statement
from .database import connect, quoted, table_shapes
from .faults import in_words
from .folder import flush, work_folder
from .load import load_runs
from .runs import list_runs

WAREHOUSE = "warehouse.duckdb"
_IN_USE = ("lock", "another process", "already open", "different configuration", "already attached")


def update_warehouse(out: Path) -> list[str]:
    """Bring the warehouse level with the runs, during a turn. What goes wrong is a warning: the runs are safe."""
    try:
        return _update(out)
    except (duckdb.Error, OSError) as error:
        if is_in_use(error):
            cause = "another program has it open for writing. Close it, or open it read-only"
        else:
            cause = f"it could not be updated ({in_words(error)}). Mend that"
        return [f"The warehouse is behind: {cause}, and the next run catches up. The runs' own files are whole."]


def is_in_use(error: Exception) -> bool:
    """Whether a database would not open because someone else has it, which DuckDB says only in words."""
    words = str(error).lower().replace("block", "")
    return isinstance(error, duckdb.Error) and any(sign in words for sign in _IN_USE) and "not a valid" not in words


def _update(out: Path) -> list[str]:
    warehouse, work = out / WAREHOUSE, work_folder(out)
    with ExitStack() as held:
        warnings = _copy_if_sound(warehouse, work / WAREHOUSE, held)
        with connect(work / WAREHOUSE) as connection:
            connection.execute("SET memory_limit = '1GB'")
            warnings += load_runs(connection, list_runs(out))
            connection.execute("CHECKPOINT")  # closing would hide a failure
        flush(work)
        if os.name == "nt":  # Windows cannot replace an open file, ours or that of a writer who gets in first
            held.close()
        (work / WAREHOUSE).replace(warehouse)
    return warnings


def _copy_if_sound(warehouse: Path, copy: Path, held: ExitStack) -> list[str]:
    """Copy the warehouse, and keep writers out for as long as `held`, or their work would be lost in the renaming."""
    log = warehouse.with_name(f"{warehouse.name}.wal")
    if not warehouse.exists():
        log.unlink(missing_ok=True)
        return []
    # Closing any handle on a file drops the locks that the process has on it, so this one stays open too.
    source = held.enter_context(warehouse.open("rb"))
    if log.exists():
        _recover(warehouse)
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
        return [f"The warehouse was damaged and has been rebuilt from the runs. Tables of your own are in {aside}."]
    if log.exists():
        raise OSError(f"{log.name} holds changes that cannot be saved while the warehouse is open or the disk is full")
    with copy.open("wb") as target:
        shutil.copyfileobj(source, target)
    return []


def _recover(warehouse: Path) -> None:
    """Save the changes that a writer who crashed left in the log. If that fails, opening it to read will say why."""
    try:
        with connect(warehouse) as connection:
            connection.execute("CHECKPOINT")
    except duckdb.Error:
        return
