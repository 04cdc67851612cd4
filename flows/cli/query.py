"""tirecast sql: an analyst's query, answered from a warehouse that is level with the runs."""

import csv
import io
import json
import math
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any

import duckdb

from ...tasks.common.errors import InputError
from ...tasks.publish.database import Connection, connect
from ...tasks.publish.folder import BusyError, take_turn
from ...tasks.publish.load import load_runs
from ...tasks.publish.runs import Run, require_runs
from ...tasks.publish.warehouse import WAREHOUSE, update_warehouse
from .terminal import note, show_table

_ROWS_SHOWN = 1000


def show_query(out: Path, query: str, format: str) -> None:
    """Print the rows of a query, which cannot change the warehouse, as a table, CSV or JSON."""
    with _open(out) as connection:
        try:
            if not connection.extract_statements(query):
                raise InputError('The query is empty. Try: tirecast sql "SHOW TABLES"')
            connection.execute(query)
            headers = [column[0] for column in connection.description]
            if format != "table" and isinstance(sys.stdout, io.TextIOWrapper):
                sys.stdout.reconfigure(encoding="utf-8", line_buffering=False)
            {"table": _as_table, "csv": _as_csv, "json": _as_json}[format](headers, _rows(connection))
            sys.stdout.flush()
        except duckdb.Error as error:
            raise InputError(_short(error, out)) from error


def _open(out: Path) -> Connection:
    """The warehouse, mended if need be. If it cannot be had, the same tables in memory."""
    runs = require_runs(out)
    if connection := _open_if_level(out, runs):
        return connection
    with suppress(BusyError, OSError), take_turn(out, wait_seconds=0):
        for warning in update_warehouse(out):
            note(warning)
    if connection := _open_if_level(out, runs):
        return connection
    note("The warehouse is in use or cannot be updated, so this reads the runs' own files, without tables of your own.")
    connection = connect()
    load_runs(connection, runs)
    return connection


def _open_if_level(out: Path, runs: Sequence[Run]) -> Connection | None:
    try:
        connection = connect(out / WAREHOUSE, read_only=True)
    except duckdb.Error:
        return None
    with suppress(duckdb.Error):
        if connection.execute("SELECT run_id FROM runs ORDER BY run_id").fetchall() == [(run.id,) for run in runs]:
            return connection
    connection.close()
    return None


def _rows(connection: Connection) -> Iterator[tuple[Any, ...]]:
    while rows := connection.fetchmany(10_000):
        yield from rows


def _as_table(headers: list[str], rows: Iterator[tuple[Any, ...]]) -> None:
    shown = list(islice(rows, _ROWS_SHOWN))
    numbers = {place for row in shown for place, value in enumerate(row) if isinstance(value, int | float | Decimal)}
    show_table(headers, ([_cell(value) for value in row] for row in shown), numbers)
    if next(rows, None):
        note(f"These are the first {_ROWS_SHOWN:,} rows. --format csv prints them all.")


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"
    return "" if value is None else str(value)


def _as_csv(headers: list[str], rows: Iterator[tuple[Any, ...]]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(headers)
    writer.writerows(rows)


def _as_json(headers: list[str], rows: Iterator[tuple[Any, ...]]) -> None:
    """An array with one object to a line. A column whose name is taken gets its position added, or it would be lost."""
    keys = [f"{name}_{place + 1}" if name in headers[:place] else name for place, name in enumerate(headers)]
    sys.stdout.write("[")
    for number, row in enumerate(rows):
        record = json.dumps(_json_value(dict(zip(keys, row, strict=True))), ensure_ascii=False, default=str)
        sys.stdout.write(f"{',' if number else ''}\n{record}")
    sys.stdout.write("\n]\n")


def _json_value(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _json_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_json_value(item) for item in value]
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    return value


def _short(error: duckdb.Error, out: Path) -> str:
    """DuckDB's own first lines, which name the word at fault and the nearest that it knows."""
    message = str(error)
    if "read-only mode" in message:
        return f"tirecast sql only reads. To make tables of your own, open {out / WAREHOUSE} in a DuckDB client."
    if "Corrupt database file" in message:
        return f"{out / WAREHOUSE} is damaged. Delete it, or run a forecast, and it is rebuilt from the runs."
    return "\n".join(line[:200] for line in message.split("\n\n")[0].splitlines()[:3])
