"""A run held in memory, so that it outlives its folder and can be published in another."""

from collections.abc import Mapping
from datetime import UTC, datetime
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple, Self

import pandas as pd
from pyarrow import ArrowException

from ..common.errors import InputError
from ..forecast.released import DERIVED
from .alerts import read_alerts, with_alerts
from .database import connect, exact_pattern, parquet_schema, write_parquet
from .folder import work_folder
from .input_files import FILES
from .results import ESSENTIAL_TABLES, UNREADABLE, read_frame, read_table
from .runs import SOURCES, StoredRun, newest_run, next_run_id

WHAT_IF_OVERRIDES = Path("inputs", "what_if", "overrides.parquet")
_PARQUET_END = b"PAR1"


class Snapshot(NamedTuple):
    """A run's manifest, and the bytes of its Parquet files by table."""

    manifest: dict[str, Any]
    tables: Mapping[str, bytes]  # those that a what-if left as they were still have the earlier run's id
    input_tables: dict[str, bytes]
    sources: dict[Path, bytes]  # what was read, by its path in the run's folder

    @classmethod
    def of(cls, run: StoredRun) -> Self:
        tables = {name: run.folder / f"{name}.parquet" for name in (*ESSENTIAL_TABLES, *run.tables)}
        read = [*(run.folder / SOURCES).rglob("*"), run.folder / FILES, run.folder / WHAT_IF_OVERRIDES]
        sources = {file.relative_to(run.folder): file.read_bytes() for file in read if file.is_file()}
        return cls(run.manifest, _read_files(tables), _read_files(run.input_tables), sources)

    def frame(self, table: str) -> pd.DataFrame:
        content = self.tables[table]
        try:
            frame = read_frame(BytesIO(content))
        except (OSError, ArrowException) as error:
            run_id = self.manifest["run_id"]
            raise InputError(f"{table}.parquet of run {run_id} is damaged. Restore it, or load another run.") from error
        return frame.assign(run_id=self.manifest["run_id"]) if "what_if_of" in self.manifest else frame

    def stage(self, out: Path) -> StoredRun:
        """Write the run into a work folder of ``out``, and add the tables that it is too old to have.

        Ids sort in the order of publishing, so the run gets a new id if ``out`` has one that is not earlier.
        """
        manifest, newest = self.manifest, newest_run(out)
        if newest and newest.id >= manifest["run_id"]:
            now = datetime.now(UTC).isoformat(timespec="seconds")
            manifest = manifest | {"run_id": next_run_id(newest), "created": now}
        run = StoredRun(work_folder(out), manifest)
        for folder, tables in ((run.folder, self.tables), (run.folder / "inputs", self.input_tables)):
            folder.mkdir(exist_ok=True)
            for name, content in tables.items():
                (file := folder / f"{name}.parquet").write_bytes(content)
                if manifest is not self.manifest or "what_if_of" in manifest:
                    _set_run_id(file, run.id)
        for path, content in self.sources.items():
            (run.folder / path).parent.mkdir(parents=True, exist_ok=True)
            (run.folder / path).write_bytes(content)
        try:
            derived = {name: read_table(run, name) for name in DERIVED if name not in self.tables}
        except UNREADABLE as error:
            raise InputError(f"A table of run {run.id} is damaged. Restore it, or load another run.") from error
        return with_alerts(run, read_alerts(run), derived)


def _read_files(files: dict[str, Path]) -> dict[str, bytes]:
    contents = {name: file.read_bytes() if file.exists() else b"" for name, file in files.items()}
    for name, content in contents.items():
        if not content.endswith(_PARQUET_END):
            raise InputError(f"{files[name]} is missing or damaged. Restore it, or load another run.")
    return contents


def _set_run_id(file: Path, run_id: str) -> None:
    old = file.rename(file.with_suffix(".old"))
    with connect() as connection:
        connection.read_parquet(exact_pattern(old), hive_partitioning=False).create_view("stored")
        write_parquet(connection, "stored", parquet_schema(connection, old), run_id, file)
    old.unlink()
