"""Finding stored runs that can no longer be read, so that one of them cannot hold up the rest."""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import chain
from pathlib import Path

import duckdb

from ...sql import statement
from ..common.alerts import Alert
from .database import Connection, connect, in_batches

RunFiles = Mapping[str, Mapping[str, Path]]
"""Parquet files by table, and then by run id."""


def damaged_runs(files: RunFiles) -> dict[str, Path]:
    """Return one unreadable file for each run that has any, by run id."""
    if is_readable(*(list(by_run.values()) for by_run in files.values())):
        return {}
    suspects = [by_run for by_run in files.values() if not is_readable(list(by_run.values()))]
    return {run_id: file for by_run in suspects for run_id, file in by_run.items() if not is_readable([file])}


def is_readable(*tables: Sequence[Path]) -> bool:
    """Return whether every page of the Parquet files can be read. Each argument lists the files of one table."""
    if not any(tables):
        return True
    try:
        with _reader().cursor() as connection:
            for batch in chain.from_iterable(map(in_batches, tables)):
                connection.execute(statement("warehouse/read_files"), {"files": batch}).fetchall()
    except (duckdb.Error, UnicodeDecodeError):  # DuckDB's message may quote the damaged bytes
        _reader.cache_clear()
        return False
    return True


@cache
def _reader() -> Connection:
    """Return the checks' connection: separate, since damage can spoil it, and cached, since it starts slowly."""
    return connect()


def left_out_alerts(out: Path, left_out: Mapping[str, str]) -> list[Alert]:
    """Return an alert for each run left out of the warehouse.

    ``left_out`` has, by run id, the damaged file's path from the run's folder, or '' if there is no manifest.
    """
    alerts = []
    for run_id, file in sorted(left_out.items()):
        folder = out / "runs" / run_id
        problem = f"{folder / file} is damaged" if file else f"{folder} has no manifest that can be read"
        message = f"{problem}, so that run is left out of the warehouse. Restore it, or delete the run's folder."
        alerts.append(Alert.caution("output_run_damaged", run_id, message))
    return alerts
