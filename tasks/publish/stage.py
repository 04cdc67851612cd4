"""Writing a run's folder, aside from the published ones."""

import hashlib
import json
from collections.abc import Mapping
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from ..common.results import Results
from ..compare.alerts import change_warnings
from ..ingest.inputs import Inputs
from ..report import write_report
from ..settings.load import settings_file
from .database import connect, empty_tables, quoted, table_shapes, write_parquet
from .folder import work_folder
from .runs import FORMAT_VERSION, MANIFEST, Run, list_runs, next_run_id


def stage_run(out: Path, source: Path, inputs: Inputs, results: Results, first_year: int, draws: int) -> Run:
    """Everything that a run's folder holds: tables, ingested inputs, manifest, report and workbook."""
    previous = next(reversed(list_runs(out)), None)
    run = Run(
        work_folder(out),
        {
            "format_version": FORMAT_VERSION,
            "version": version("tirecast"),
            "run_id": next_run_id(previous),
            "created": datetime.now(UTC).isoformat(timespec="seconds"),
            "input": source.name,
            "first_year": int(first_year),
            "years": inputs.settings.forecast.years,
            "draws": draws,
            "seed": inputs.settings.forecast.seed,
            "settings": inputs.settings.model_dump(mode="json"),
            "inputs": _checksums(source, results.tables["input_files"]),
            "warnings": list(results.warnings),
        },
    )
    _write_results(run, results.tables)
    _write_inputs(run, inputs.database, work_folder(out))
    if previous:
        run.manifest["warnings"] += change_warnings(previous, run, inputs.settings.runs.jump_share)
    (run.folder / MANIFEST).write_text(json.dumps(run.manifest, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")
    tables = {name: pd.read_parquet(file) for name, file in run.tables.items()}
    write_report(run.folder, tables, run.manifest, previous.folder if previous else None)
    return run


def _checksums(source: Path, input_files: pd.DataFrame) -> dict[str, str]:
    checksums = dict(zip(input_files["file"], input_files["sha256"], strict=True))
    if settings := settings_file(source):
        checksums[settings.name] = hashlib.sha256(settings.read_bytes()).hexdigest()
    return checksums


def _write_results(run: Run, tables: Mapping[str, pd.DataFrame]) -> None:
    """Every table of sql/tables, through its schema, so that it has the same types in every run, even when empty."""
    with empty_tables() as connection:
        for name, frame in tables.items():
            if len(frame):
                connection.register("frame", frame.assign(run_id=run.id))
                connection.execute(f"INSERT INTO {quoted(name)} BY NAME FROM frame")
        for name, shape in table_shapes(connection).items():
            write_parquet(connection, name, shape, run.id, run.folder / f"{name}.parquet")


def _write_inputs(run: Run, database: Path, spill: Path) -> None:
    """The ingested tables, without which the warehouse could not be rebuilt."""
    (run.folder / "inputs").mkdir()
    with connect(database, read_only=True) as connection:
        connection.execute("SET temp_directory = ?", [str(spill)])
        connection.execute("SET memory_limit = '1GB'")
        for name, shape in table_shapes(connection).items():
            if name not in run.tables:
                write_parquet(connection, name, shape, run.id, run.folder / "inputs" / f"{name}.parquet")
