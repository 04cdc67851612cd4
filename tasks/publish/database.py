"""DuckDB as publishing uses it: connections, and tables whose comments go with them through Parquet."""

import glob
import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import duckdb

from ...sql import names, statement

Connection = duckdb.DuckDBPyConnection


@dataclass(frozen=True)
class Shape:
    """A table's columns with their types, and the comments on them. The table's own comment has the key ''."""

    types: dict[str, str]
    comments: dict[str, str]


def connect(path: Path | str = ":memory:", *, read_only: bool = False) -> Connection:
    """A connection that downloads nothing, and whose new files open in DuckDB 1.0."""
    return duckdb.connect(
        path,
        read_only=read_only,
        config={"autoinstall_known_extensions": False, "storage_compatibility_version": "v1.0.0"},
    )


def empty_tables() -> Connection:
    """A database in memory with the tables of sql/tables."""
    connection = connect()
    for name in names("tables"):
        connection.execute(statement(f"tables/{name}"))
    return connection


@cache
def result_shapes() -> dict[str, Shape]:
    """The tables of sql/tables, which every run of this version has."""
    with empty_tables() as connection:
        return table_shapes(connection)


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def only(file: Path) -> str:
    """The pattern that matches this file alone: DuckDB takes 'out[1]' in a path for 'out1'."""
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


def parquet_shape(connection: Connection, file: Path) -> Shape:
    columns = connection.execute(statement("warehouse/parquet_columns"), {"file": only(file)}).fetchall()
    comments = connection.execute(statement("warehouse/parquet_comments"), {"file": only(file)}).fetchone()
    return Shape({name: kind for name, kind, *_ in columns}, json.loads(comments[0]) if comments else {})
