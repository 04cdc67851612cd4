"""Loading runs into a database. Runs of different versions may have different tables and columns."""

import json
from collections import ChainMap
from collections.abc import Sequence
from pathlib import Path

import duckdb

from ...sql import names, statement
from ..common.alerts import Alert
from .database import Connection, Shape, exact_pattern, parquet_shape, quoted, result_shapes, table_shapes
from .runs import StoredRun


def load_runs(connection: Connection, runs: Sequence[StoredRun]) -> list[Alert]:
    """Make the database hold the results of exactly these runs, the inputs of the newest, and the views.

    Only what the database lacks is loaded, which also restores a dropped table. Analysts' tables are left alone.
    """
    files, current = _files(runs), result_shapes()
    tables = sorted({*current, *files})
    connection.execute(statement("warehouse/runs"), {"manifests": [json.dumps(run.manifest) for run in runs]})
    connection.execute(statement("warehouse/runs_comments"))
    held = table_shapes(connection)
    alerts = []
    for table in tables:
        alerts += _load_table(connection, table, held.get(table), current.get(table), files.get(table, {}))
    connection.begin()  # or each of hundreds of comments is flushed to the disk
    _define_views(connection, tables)
    connection.commit()
    return alerts


def _files(runs: Sequence[StoredRun]) -> dict[str, dict[str, Path]]:
    """The Parquet files that belong in each table, by run id."""
    files = {table: {run.id: file} for run in runs[-1:] for table, file in run.input_tables.items()}
    for run in runs:
        for table, file in run.tables.items():
            files.setdefault(table, {})[run.id] = file
    return files


def _load_table(
    connection: Connection, table: str, held: Shape | None, current: Shape | None, files: dict[str, Path]
) -> list[Alert]:
    name = quoted(table)
    present = set()
    if held:
        connection.execute(f"DELETE FROM {name} WHERE NOT list_contains(?::VARCHAR[], run_id)", [list(files)])
        present = {run_id for (run_id,) in connection.execute(f"SELECT DISTINCT run_id FROM {name}").fetchall()}
    shapes, damaged = {}, []
    for file in (file for run_id, file in files.items() if run_id not in present):
        try:
            shapes[file] = parquet_shape(connection, file)
        except duckdb.InvalidInputException:
            damaged.append(file)
    _widen(connection, name, held, [*([current] if current else []), *reversed(shapes.values())])
    for file in shapes:
        connection.execute(statement("warehouse/load").format(table=name), {"file": exact_pattern(file)})
    problem = "is damaged, so the warehouse lacks its rows. Restore it, or delete that run."
    return [Alert.caution("output_run_damaged", file.name, f"{file} {problem}") for file in damaged]


def _widen(connection: Connection, name: str, held: Shape | None, shapes: Sequence[Shape]) -> None:
    """Give a table every column of these shapes, all nullable. The first shape to have a column describes it."""
    kinds, comments = ChainMap(*(shape.types for shape in shapes)), ChainMap(*(shape.comments for shape in shapes))
    types = {column: kinds[column] for shape in shapes for column in shape.types}
    if held is None:
        held = Shape({"run_id": "VARCHAR"} | types, {})
        columns = ", ".join(f"{quoted(column)} {kind}" for column, kind in held.types.items())
        connection.execute(f"CREATE TABLE {name} ({columns})")
    changes = [
        f"ALTER TABLE {name} ADD {quoted(column)} {types[column]}" for column in types if column not in held.types
    ]
    changes += [_comment("TABLE", name, *comment) for comment in comments.items() - held.comments.items()]
    if changes:
        connection.execute(";".join(changes))


def _comment(kind: str, name: str, column: str, text: str) -> str:
    """The COMMENT statement for a column, or for the table or view if the column is ''. It takes no parameters."""
    subject = f"COLUMN {name}.{quoted(column)}" if column else f"{kind} {name}"
    return f"COMMENT ON {subject} IS {duckdb.ConstantExpression(text)}"


def _define_views(connection: Connection, tables: Sequence[str]) -> None:
    """Create the latest_ views and those of sql/views, except where an analyst's table already has the name."""
    shapes = table_shapes(connection)
    taken = {table.lower() for table in shapes}
    for table in ["runs", *tables]:
        if f"latest_{table}" not in taken:
            view = quoted(f"latest_{table}")
            connection.execute(statement("warehouse/latest").format(view=view, table=quoted(table)))
            comments = shapes[table].comments | {"": f"The newest run's rows of {table}"}
            connection.execute(";".join(_comment("VIEW", view, *comment) for comment in comments.items()))
    for view in names("views"):
        if view not in taken:
            connection.execute(statement(f"views/{view}"))
