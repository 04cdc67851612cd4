"""DuckDB connections, and Parquet files that keep the comments of their tables."""

import glob
import json
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import duckdb

from ...sql import statement
from ..schema import COLUMNS, Schema
from .runs import StoredRun

Connection = duckdb.DuckDBPyConnection
_FILES_AT_ONCE, _SMALL_RUN_BYTES = 100, 5_000_000


def connect(path: Path | str = ":memory:", *, read_only: bool = False) -> Connection:
    """Open a DuckDB connection that downloads nothing, prints nothing, and writes files that DuckDB 1.0 can open."""
    config: dict[str, Any] = {"autoinstall_known_extensions": False, "storage_compatibility_version": "v1.0.0"}
    config["enable_external_file_cache"] = False  # each file is read once, and may since have been damaged
    connection = duckdb.connect(path, read_only=read_only, config=config)
    # By default, DuckDB takes an unknown table for the Python variable of that name.
    return connection.execute("SET enable_progress_bar = false; SET python_enable_replacements = false")


def set_threads(connection: Connection, run: StoredRun | None) -> None:
    """Limit the connection to one thread if the run's files are small, where threads mostly wait for each other."""
    if run and sum(file.stat().st_size for file in run.folder.rglob("*.parquet")) < _SMALL_RUN_BYTES:
        connection.execute("SET threads = 1")


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def exact_pattern(file: Path) -> str:
    """Return a glob that matches only this file. DuckDB reads paths as globs, so 'out[1]' would mean 'out1'."""
    return glob.escape(str(file.absolute()))


def table_schemas(connection: Connection) -> dict[str, Schema]:
    """Return the types and comments of each table in the database."""
    schemas: dict[str, Schema] = {}
    for table, about_table, column, kind, about_column in connection.execute(statement("warehouse/columns")).fetchall():
        schema = schemas.setdefault(table, Schema({}, {"": about_table} if about_table else {}))
        schema.types[column] = kind
        if about_column:
            schema.comments[column] = about_column
    return schemas


def write_parquet(connection: Connection, table: str, schema: Schema, run_id: str, file: Path) -> None:
    """Save a table with the run's id in front, and with its comments in the file's metadata."""
    columns = ", ".join(quoted(column) for column in schema.types if column != "run_id")
    comments = json.dumps({"run_id": COLUMNS["run_id"].description} | schema.comments)
    connection.execute(
        statement("warehouse/save").format(table=quoted(table), columns=columns),
        {"run_id": run_id, "file": str(file), "comments": comments},
    )


def in_batches(files: Sequence[Path]) -> Iterator[list[str]]:
    """Yield the files as globs, a batch at a time, since DuckDB opens all the files of a query at once."""
    for start in range(0, len(files), _FILES_AT_ONCE):
        yield [exact_pattern(file) for file in files[start : start + _FILES_AT_ONCE]]


def parquet_schema(connection: Connection, *files: Path, known: Collection[str] = ()) -> Schema:
    """Return the union of the files' columns, with the last file's comments on them.

    The comments are not read if every column is among the ``known``.
    """
    types: dict[str, str] = {}
    for batch in in_batches(files):
        relation = connection.read_parquet(batch, hive_partitioning=False, union_by_name=True)
        types |= dict(zip(relation.columns, map(str, relation.types), strict=True))
    comments = (parquet_metadata(connection, files[-1], "comments") or {}) if types.keys() - known else {}
    return Schema(types, {name: text for name, text in comments.items() if name in ("", *types)})


def parquet_metadata(connection: Connection, file: Path, key: str) -> Any:
    """Read the JSON value under a key of a Parquet file's metadata. Return None if it is missing or damaged."""
    with suppress(ValueError, duckdb.ConversionException):
        values = {"file": exact_pattern(file), "key": key}
        if row := connection.execute(statement("warehouse/parquet_note"), values).fetchone():
            return json.loads(row[0])
    return None
