"""DuckDB connections, and Parquet files that keep the comments of their tables."""

import glob
import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import duckdb

from ...sql import names, statement
from .runs import StoredRun

Connection = duckdb.DuckDBPyConnection
_FILES_AT_ONCE = 100


class Shape(NamedTuple):
    """A table's columns with their types, and the comments on them. The table's own comment has the key ''."""

    types: dict[str, str]
    comments: dict[str, str]


def connect(path: Path | str = ":memory:", *, read_only: bool = False) -> Connection:
    """A connection that downloads nothing, prints nothing, and makes files that DuckDB 1.0 can open."""
    config: dict[str, Any] = {"autoinstall_known_extensions": False, "storage_compatibility_version": "v1.0.0"}
    connection = duckdb.connect(path, read_only=read_only, config=config)
    # By default, DuckDB takes an unknown table for the Python variable of that name.
    return connection.execute("SET enable_progress_bar = false; SET python_enable_replacements = false")


@cache
def result_shapes() -> dict[str, Shape]:
    """The tables of sql/tables, which every run of this version has."""
    with connect() as connection:
        return table_shapes(connection.execute("\n".join(statement(f"tables/{name}") for name in names("tables"))))


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def exact_pattern(file: Path) -> str:
    """DuckDB reads a path as a pattern, in which 'out[1]' means 'out1'. This pattern matches the one file."""
    return glob.escape(str(file.absolute()))


def table_shapes(connection: Connection) -> dict[str, Shape]:
    shapes: dict[str, Shape] = {}
    for table, about_table, column, kind, about_column in connection.execute(statement("warehouse/columns")).fetchall():
        shape = shapes.setdefault(table, Shape({}, {"": about_table} if about_table else {}))
        shape.types[column] = kind
        if about_column:
            shape.comments[column] = about_column
    return shapes


def write_parquet(connection: Connection, table: str, shape: Shape, run_id: str, file: Path) -> None:
    """Save a table with the run's id in front, and with its comments in the file's metadata."""
    columns = ", ".join(quoted(column) for column in shape.types if column != "run_id")
    comments = json.dumps({"run_id": "The run that made the row"} | shape.comments)
    connection.execute(
        statement("warehouse/save").format(table=quoted(table), columns=columns),
        {"run_id": run_id, "file": str(file), "comments": comments},
    )


def write_results(run: StoredRun, frames: Mapping[str, Any]) -> None:
    """Save DataFrames as tables of a staged run. Any table of sql/tables that the run still lacks is saved empty.

    Each passes through its schema, so that it has the same types in every run.
    """
    lacking = set(names("tables")) - run.tables.keys()
    with connect() as connection:
        for name in sorted({*frames, *lacking}):
            create, *_comments = connection.extract_statements(statement(f"tables/{name}"))
            connection.execute(create)
            if len(frame := frames.get(name, ())):
                connection.register("frame", frame.assign(run_id=run.id))
                connection.execute(f"INSERT INTO {quoted(name)} BY NAME FROM frame")
            write_parquet(connection, name, result_shapes()[name], run.id, run.folder / f"{name}.parquet")


def in_batches(files: Sequence[Path]) -> Iterator[list[str]]:
    """The files as patterns, a few at a time, since DuckDB opens all the files of a query at once."""
    for start in range(0, len(files), _FILES_AT_ONCE):
        yield [exact_pattern(file) for file in files[start : start + _FILES_AT_ONCE]]


def parquet_shape(connection: Connection, *files: Path) -> Shape:
    """The columns of all the files, with those comments of the last that fit a column."""
    query = statement("warehouse/parquet_columns")
    columns = (row for batch in in_batches(files) for row in connection.execute(query, {"files": batch}).fetchall())
    types, comments = {name: kind for name, kind, *_ in columns}, parquet_note(connection, files[-1], "comments") or {}
    return Shape(types, {name: text for name, text in comments.items() if name in ("", *types)})


def parquet_note(connection: Connection, file: Path, key: str) -> Any:
    """What a Parquet file's metadata has under a key. None if that is missing or damaged."""
    with suppress(ValueError, duckdb.ConversionException):
        values = {"file": exact_pattern(file), "key": key}
        if row := connection.execute(statement("warehouse/parquet_note"), values).fetchone():
            return json.loads(row[0])
    return None
