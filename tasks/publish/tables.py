"""Filling tables from Parquet files, and their views. Runs of different versions may have different columns."""

from collections import ChainMap
from collections.abc import Collection, Mapping, Sequence
from itertools import count
from pathlib import Path

import duckdb

from ...sql import names, statement
from ..common.alerts import Alert
from ..forecast.released import DERIVED
from ..schema import COLUMNS, TABLES, Schema
from .database import Connection, in_batches, parquet_schema, quoted, table_schemas
from .results import UNREADABLE, derived_table
from .runs import StoredRun

_LATEST = "The newest run's rows of {}"


def add_files(connection: Connection, table: str, held: Schema | None, files: Sequence[Path]) -> None:
    """Insert the files' rows into a table, adding any missing columns. ``held`` is its schema, or None to create it."""
    schema = TABLES.get(table, Schema({}, {}))
    _ensure_columns(connection, quoted(table), held, [schema, parquet_schema(connection, *files, known=schema.types)])
    for batch in in_batches(files):
        connection.execute(statement("warehouse/load").format(table=quoted(table)), {"files": batch})


def add_derived(connection: Connection, table: str, runs: Sequence[StoredRun]) -> set[str]:
    """Insert the rows of the runs that are too old to have a file of this table. Return the ids of damaged ones."""
    damaged = set()
    for run in runs:
        if table in DERIVED and not (run.folder / f"{table}.parquet").exists():
            try:
                connection.register("derived", derived_table(run, table))
            except UNREADABLE:
                damaged.add(run.id)
                continue
            connection.execute(f"INSERT INTO {quoted(table)} BY NAME FROM derived").unregister("derived")
    return damaged


def run_tables(connection: Connection) -> list[str]:
    """List the tables that any version of Tirecast has filled from runs, known by the comment on their latest_ view."""
    comments = {name: comment for name, _, comment in connection.execute(statement("warehouse/relations")).fetchall()}
    return [name for name in comments if comments.get(f"latest_{name}") == _LATEST.format(name) and name != "runs"]


def rename_conflicts(connection: Connection, schemas: Mapping[str, Schema], tables: Collection[str]) -> list[Alert]:
    """Rename any table or view of an analyst's that has one of the names ``tables``, and return an alert for each.

    ``schemas`` are those of the connection's tables. Tirecast's own are known by their comment on run_id.
    """
    found = {
        name.lower(): (name, kind) for name, kind, _ in connection.execute(statement("warehouse/relations")).fetchall()
    }
    ours = {table for table, schema in schemas.items() if "run_id" in schema.comments}
    alerts = []
    for name, kind in (found[table] for table in sorted(tables) if table in found and table not in ours):
        free = next(new for number in count(1) if (new := f"{name}_{number}").lower() not in found)
        connection.execute(f"ALTER {kind} {quoted(name)} RENAME TO {quoted(free)}")
        message = f"Tirecast needs the name {name} in the warehouse, so your {kind.lower()} is now named {free}."
        alerts.append(Alert.caution("output_table_renamed", name, message))
    return alerts


def define_views(connection: Connection, tables: Collection[str], newest: str | None) -> None:
    """Create the latest_ views and those of sql/views, except where an analyst's table already has the name.

    A column that a view's file does not describe takes its description from ``COLUMNS``.
    """
    schemas, run_id = table_schemas(connection), duckdb.ConstantExpression(newest)
    taken = {table.lower() for table in schemas}
    for table in ["runs", *tables]:
        if f"latest_{table}" not in taken:
            view = quoted(f"latest_{table}")
            connection.execute(statement("warehouse/latest").format(view=view, table=quoted(table), newest=run_id))
            comments = schemas[table].comments | {"": _LATEST.format(table)}
            connection.execute(";".join(_comment("VIEW", view, *comment) for comment in comments.items()))
    for view in sorted(names("views"), key=lambda view: view != "track_record"):  # another view reads that one
        if view not in taken:
            connection.execute(query := statement(f"views/{view}"))
            for column in connection.table(view).columns:
                if f"COLUMN {view}.{column} IS" not in query:
                    connection.execute(_comment("VIEW", view, column, COLUMNS[column].description))


def _ensure_columns(connection: Connection, name: str, held: Schema | None, schemas: Sequence[Schema]) -> None:
    """Create or alter a table to have every column of these schemas, all nullable. On a conflict the first wins."""
    kinds = ChainMap(*(schema.types for schema in schemas))
    comments = ChainMap(*(schema.comments for schema in schemas), {"run_id": COLUMNS["run_id"].description})
    types = {column: kinds[column] for schema in schemas for column in schema.types}
    if held is None:
        held = Schema({"run_id": "VARCHAR"} | types, {})
        columns = ", ".join(f"{quoted(column)} {kind}" for column, kind in held.types.items())
        connection.execute(f"CREATE TABLE {name} ({columns})")
    changes = [
        f"ALTER TABLE {name} ADD {quoted(column)} {types[column]}" for column in types if column not in held.types
    ]
    changes += [_comment("TABLE", name, *comment) for comment in comments.items() - held.comments.items()]
    if changes:
        connection.execute(";".join(changes))


def _comment(kind: str, name: str, column: str, text: str) -> str:
    """Return the COMMENT statement for a column, or with '' for the table or view. COMMENT takes no parameters."""
    subject = f"COLUMN {name}.{quoted(column)}" if column else f"{kind} {name}"
    return f"COMMENT ON {subject} IS {duckdb.ConstantExpression(text)}"
