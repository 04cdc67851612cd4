"""Bringing a database into line with an output folder. Runs that it already holds are not read again."""

import json
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ...sql import names, statement
from ..common.alerts import Alert
from ..schema import TABLES, Schema
from .bookkeeping import definitions, last_update
from .damage import damaged_runs
from .database import Connection, exact_pattern, parquet_metadata, quoted, table_schemas
from .runs import StoredRun, history_file, run_ids, stored_run
from .tables import add_derived, add_files, define_views, rename_conflicts, run_tables


class Loaded(NamedTuple):
    left_out: dict[str, str]  # by run id: its damaged file, or '' if it has no manifest
    alerts: list[Alert]


def load_runs(connection: Connection, out: Path, *, check: bool = True) -> Loaded:
    """Update the database to hold the folder's readable runs, the newest inputs, the history and the views.

    A table that is new or was dropped is filled from every run. Analysts' tables are left alone.
    Without ``check``, files are not tested for damage unless the last update found some, and a damaged one raises
    DuckDB's error.
    """
    schemas, ids = table_schemas(connection), run_ids(out)
    if alerts := rename_conflicts(connection, schemas, ["runs", *TABLES, *names("history")]):
        schemas = table_schemas(connection)
    held = _runs_of(connection, "runs") if "runs" in schemas else set()
    lacking = TABLES.keys() - schemas.keys()
    last = last_update(connection)
    redefine = last.definitions != definitions() or bool(lacking) or not held  # if so, the table runs is rebuilt
    check = check or any(last.left_out.values())
    # The previous run is opened too, since a new run that finds it unreadable passes over it without a word.
    opened = {run_id: stored_run(out, run_id) for run_id in ids if redefine or run_id not in held or run_id in ids[-2:]}
    left_out = {run_id: "" for run_id, run in opened.items() if not run}
    files: dict[str, dict[str, Path]] = {table: {} for table in TABLES}
    for run in filter(None, opened.values()):
        for table, file in _table_files(run, lacking if run.id in held else None).items():
            files.setdefault(table, {})[run.id] = file
    left_out |= {run_id: file.name for run_id, file in damaged_runs(files if check else {}).items()}
    newest = _newest_readable(out, ids, left_out, check)
    inputs = {table: file for table, file in (newest.input_tables if newest else {}).items() if table not in files}

    if renamed := rename_conflicts(connection, schemas, [*files, *inputs]):
        schemas, alerts = table_schemas(connection), alerts + renamed
    kept = set(ids) - left_out.keys()
    tables = sorted({*run_tables(connection), *files, *inputs})
    for table in ["runs", *tables]:
        if table in schemas and (table in inputs or not held):
            connection.execute(f"DELETE FROM {quoted(table)}")
        elif table in schemas and (gone := held - kept):
            connection.execute(statement("warehouse/delete_runs").format(table=quoted(table)), _id_parameters(gone))
    new = [run for run in opened.values() if run and run.id in kept and (redefine or run.id not in held)]
    if redefine:
        connection.execute(statement("warehouse/runs"))
    insert_manifests(connection, new)
    connection.begin()  # or each of hundreds of comments is flushed to the disk
    for table, by_run in files.items():
        add_files(connection, table, schemas.get(table), [file for run_id, file in by_run.items() if run_id in kept])
        add_derived(connection, table, [run for run in new if run.id not in held or table in lacking])
    for table, file in inputs.items():
        add_files(connection, table, schemas.get(table), [file])
    _load_history(connection, out, {} if redefine or check else schemas, check)
    define_views(connection, tables, newest.id if newest else None)
    connection.commit()
    return Loaded(left_out, alerts)


def insert_manifests(connection: Connection, runs: Sequence[StoredRun]) -> None:
    """Add a row to the table runs from each run's manifest."""
    connection.execute(statement("warehouse/add_runs"), {"manifests": [json.dumps(run.manifest) for run in runs]})


def _table_files(run: StoredRun, only: Collection[str] | None) -> dict[str, Path]:
    """Return the run's Parquet files by table: all of them, or ``only`` those of some tables."""
    if only is None:
        return run.tables
    return {table: file for table in only if (file := run.folder / f"{table}.parquet").exists()}


def _newest_readable(out: Path, ids: Sequence[str], left_out: dict[str, str], check: bool) -> StoredRun | None:
    """Return the newest run whose inputs can be read too, and add any newer runs to ``left_out``."""
    for run_id in reversed(ids):
        if run_id not in left_out and (run := stored_run(out, run_id)):
            files = {table: {run_id: file} for table, file in run.input_tables.items()}
            if not (damaged := check and damaged_runs(files)):
                return run
            left_out[run_id] = f"inputs/{damaged[run_id].name}"
    return None


def _load_history(connection: Connection, out: Path, held: Mapping[str, Schema], check: bool) -> None:
    """Load each history table. One in ``held`` that is append-only is synced with its file, and any other is rebuilt.

    Without its file, as in a folder that cannot be written to, a table is made from the runs that are there.
    """
    for table in names("history"):
        file = history_file(out, table)
        has_file = file.exists() and not (check and damaged_runs({table: {"": file}}))
        if has_file and table in held and table not in names("history/superseded"):
            _sync_with_file(connection, table, file)
            continue
        connection.execute(f"DROP TABLE IF EXISTS {quoted(table)}")
        if has_file:
            add_files(connection, table, None, [file])
        else:
            connection.execute(statement(f"history/{table}"))
            drop_superseded(connection, table)


def _sync_with_file(connection: Connection, table: str, file: Path) -> None:
    """Add and delete rows so that a table has the same runs as its history file."""
    held, stored = _runs_of(connection, table), runs_in(connection, file)
    if gone := held - stored:
        connection.execute(statement("warehouse/delete_runs").format(table=quoted(table)), _id_parameters(gone))
    if new := stored - held:
        values = _id_parameters(new) | {"file": exact_pattern(file)}
        connection.execute(statement("warehouse/load_history").format(table=quoted(table)), values)


def runs_in(connection: Connection, file: Path) -> set[str]:
    """Return the ids of the runs that a history file covers."""
    return set(parquet_metadata(connection, file, "runs") or ()) if file.exists() else set()


def _runs_of(connection: Connection, table: str) -> set[str]:
    return {run_id for (run_id,) in connection.execute(f"SELECT DISTINCT run_id FROM {quoted(table)}").fetchall()}


def _id_parameters(ids: Collection[str]) -> dict[str, Any]:
    """Return the SQL parameters that select these runs."""
    return {"first": min(ids), "last": max(ids), "ids": sorted(ids)}


def drop_superseded(connection: Connection, table: str) -> None:
    """Delete the rows of a history table that later runs have replaced, if the table has a rule for that."""
    if table in names("history/superseded"):
        connection.execute(statement(f"history/superseded/{table}"))
