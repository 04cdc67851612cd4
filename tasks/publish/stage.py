"""Writing a run's tables and manifest into a work folder, where they wait to be published."""

import hashlib
from datetime import UTC, date, datetime
from importlib.metadata import version
from pathlib import Path

from ..common.results import Results
from ..ingest.inputs import Inputs
from ..remote.fetch import Fetched
from ..settings.load import settings_file
from .alerts import with_alerts
from .database import connect, table_schemas, write_parquet
from .folder import work_folder
from .reuse import without_checksums
from .runs import FORMAT_VERSION, SOURCES, StoredRun, newest_run, next_run_id


def stage_run(
    out: Path,
    source: Path | Fetched | None,
    inputs: Inputs,
    results: Results,
    first_year: int,
    draws: int,
    as_of: date | None,
) -> StoredRun:
    """Write all of a run but its report and workbook into a temporary folder of ``out``.

    ``source`` is the input folder, if there is one.
    """
    folder = work_folder(out)
    if isinstance(source, Fetched):
        source.copy_to(folder / SOURCES)
        source = source.folder
    files = results.tables["input_files"]
    checksums = dict(zip(files["file"], files["sha256"], strict=True))
    if source and (settings := settings_file(source)):
        checksums[settings.name] = hashlib.sha256(settings.read_bytes()).hexdigest()
    tables, backtest_checksums = without_checksums(results.tables)
    manifest = {
        "format_version": FORMAT_VERSION,
        "version": version("tirecast"),
        "run_id": next_run_id(newest_run(out)),
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "input": source.name if source else "DataFrames",
        "as_of": as_of.isoformat() if as_of else None,
        "first_year": int(first_year),
        "years": inputs.settings.forecast.years,
        "draws": draws,
        "seed": inputs.settings.forecast.seed,
        "settings": inputs.settings.model_dump(mode="json"),
        "inputs": checksums,
        "backtest_checksums": backtest_checksums,
    }
    run = with_alerts(StoredRun(folder, manifest), results.alerts, tables)
    _write_inputs(run, inputs.database, work_folder(out))
    return run


def _write_inputs(run: StoredRun, database: Path, spill: Path) -> None:
    """Save the ingested tables with the run, since the warehouse could not be rebuilt without them."""
    (run.folder / "inputs").mkdir()
    with connect(database, read_only=True) as connection:
        connection.execute("SET temp_directory = ?", [str(spill)])
        connection.execute("SET memory_limit = '1GB'")
        results = run.tables
        for name, schema in table_schemas(connection).items():
            if name not in results:
                write_parquet(connection, name, schema, run.id, run.folder / "inputs" / f"{name}.parquet")
