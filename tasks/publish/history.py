"""history/: small tables that keep something of every run, even after the run is deleted.

Each is defined by a file of sql/history, as a query on the tables of some runs. Its Parquet file records which runs
it covers, so that each run is read once, and a newly defined table starts from all the runs that are there.
A statement of the same name in sql/history/superseded deletes the rows that later runs have made useless.
"""

import json
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

import duckdb

from ...sql import names, statement
from ..common.alerts import Alert
from ..schema import TABLES
from .damage import damaged_runs, is_readable
from .database import Connection, connect, exact_pattern, quoted, set_threads, table_schemas
from .folder import flush, work_folder
from .load import drop_superseded, insert_manifests, runs_in
from .runs import StoredRun, history_file, newest_run, run_ids, stored_run
from .tables import add_derived, add_files

_RUNS_AT_ONCE = 100  # their tables are held in memory


def update_history(out: Path) -> list[Alert]:
    """Add to the history files the runs that they lack. ``out`` must be locked."""
    alerts = []
    with connect() as connection:
        set_threads(connection, newest_run(out))
        for table in names("history"):
            file = history_file(out, table)
            alerts += _set_aside_if_damaged(file)
            runs = _missing_runs(out, runs_in(connection, file))
            for start in range(0, len(runs), _RUNS_AT_ONCE):
                if added := _create_table(connection, table, runs[start : start + _RUNS_AT_ONCE]):
                    _append_to_file(connection, out, table, added)
                connection.execute(f"DROP TABLE {quoted(table)}")
    return alerts


def load_history(connection: Connection, out: Path, table: str, *staged: StoredRun) -> None:
    """Create the view all_<table>: the table as ``update_history`` would leave it, plus the ``staged`` runs."""
    file = history_file(out, table)
    has_file = file.exists() and is_readable([file])
    lacking = _missing_runs(out, runs_in(connection, file) if has_file else set())
    _create_table(connection, table, [*lacking[-_RUNS_AT_ONCE:], *staged])
    _create_view(connection, table, file if has_file else None)


def _create_view(connection: Connection, table: str, file: Path | None) -> str:
    """Create the view all_<table> of the table's rows and the file's, without superseded rows, and return its name.

    The file is loaded into the table only if some of its rows may be superseded.
    """
    if file and table in names("history/superseded"):
        add_files(connection, table, table_schemas(connection)[table], [file])
        file = None
    drop_superseded(connection, table)
    view, rows = quoted(f"all_{table}"), f"(FROM {quoted(table)} ORDER BY ALL)"
    if file:
        rows = statement("warehouse/with_history").format(
            file=duckdb.ConstantExpression(exact_pattern(file)), rows=rows
        )
    connection.execute(f"CREATE OR REPLACE VIEW {view} AS {rows}")
    return view


def merge_history(out: Path, other: Path) -> list[Alert]:
    """Add the rows of runs that only ``other``, a copy of a history file, has. ``out`` must be locked."""
    if not is_readable([other]):
        message = f"The destination's history/{other.name} is damaged. It is replaced by this folder's."
        return [Alert.caution("output_history_rebuilt", other.name, message)]
    table, file = other.stem, history_file(out, other.stem)
    alerts = _set_aside_if_damaged(file)
    with connect() as connection:
        if added := runs_in(connection, other) - (covered := runs_in(connection, file)):
            add_files(connection, table, None, [other])
            connection.execute(f"DELETE FROM {quoted(table)} WHERE run_id IN (FROM unnest(?::VARCHAR[]))", [[*covered]])
            _append_to_file(connection, out, table, added)
    return alerts


def _missing_runs(out: Path, covered: set[str]) -> list[StoredRun]:
    return [run for run_id in run_ids(out) if run_id not in covered and (run := stored_run(out, run_id))]


def _create_table(connection: Connection, table: str, runs: Sequence[StoredRun]) -> set[str]:
    """Create the history table from those of the runs that can be read, and return their ids."""
    query = statement(f"history/{table}")
    files = {
        name: {run.id: file for run in runs if (file := run.folder / f"{name}.parquet").exists()}
        for name in TABLES.keys() & re.findall(r"\w+", query)
    }
    readable = {run.id for run in runs} - damaged_runs(files).keys()
    for name, by_run in files.items():
        add_files(connection, name, None, [file for run_id, file in by_run.items() if run_id in readable])
        readable -= add_derived(connection, name, [run for run in runs if run.id in readable])
    connection.execute(statement("warehouse/runs"))
    insert_manifests(connection, [run for run in runs if run.id in readable])
    connection.execute(query + "".join(f"DROP TABLE {quoted(name)};" for name in files))
    return readable


def _append_to_file(connection: Connection, out: Path, table: str, added: set[str]) -> None:
    """Append the table's rows in ``connection``, which are those of the runs ``added``, to its history file."""
    file, new = history_file(out, table), work_folder(out) / f"{table}.parquet"
    metadata = {
        "comments": table_schemas(connection)[table].comments,
        "runs": sorted(runs_in(connection, file) | added),
    }
    values = {"file": str(new)} | {key: json.dumps(value) for key, value in metadata.items()}
    view = _create_view(connection, table, file if file.exists() else None)
    connection.execute(statement("warehouse/save_history").format(view=view), values)
    flush(new.parent)
    file.parent.mkdir(exist_ok=True)
    new.replace(file)


def _set_aside_if_damaged(file: Path) -> list[Alert]:
    if not file.exists() or is_readable([file]):
        return []
    aside = file.rename(file.with_suffix(f".damaged-{datetime.now(UTC):%Y%m%d-%H%M%S}"))
    message = (
        f"{file} was damaged, and has been rebuilt without the runs that were deleted. It is kept as {aside.name}."
    )
    return [Alert.caution("output_history_rebuilt", file.name, message)]
