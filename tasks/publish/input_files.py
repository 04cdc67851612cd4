"""The files that a run read, kept with it so that it can be fitted again.

inputs/files.zip
  folder/                  a plain input folder, unless the run has one in sources/
  large/<file>.zst         that folder's large files, in Zstandard, which is faster than zip's own method
  frames/<table>.parquet   the tables that were given as DataFrames
"""

import shutil
import zipfile
import zlib
from collections.abc import Mapping
from io import BytesIO
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ..common.errors import InputError
from ..ingest.inputs import Inputs
from ..remote.fetch import Fetched, fetch
from .folder import work_folder
from .runs import SOURCES, StoredRun

FILES = Path("inputs", "files.zip")
_LARGE_BYTES = 10_000_000  # a smaller file takes under a tenth of a second, and stays as any zip program can open it
_BLOCK_BYTES = 2**20


def keep_files(
    run: StoredRun, out: Path, source: Path | Fetched | None, inputs: Inputs, given: Mapping[str, Any]
) -> None:
    """Add the files to a staged run. If they cannot be copied, the run stands without them, and says so when asked."""
    try:
        copy = source if isinstance(source, Fetched) else fetch(source, work_folder(out), str, given)
        with zipfile.ZipFile(run.folder / FILES, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for path in sorted(copy.stubs if copy is source else copy.folder.rglob("*")):
                _add(archive, path, path.relative_to(copy.folder).as_posix())
            for table in given.get("frames", ()):
                for file in inputs.database.parent.glob(f"{table}.frame.parquet"):  # none, if it was not read
                    archive.write(file, f"frames/{table}.parquet")
        if copy is not source:
            shutil.rmtree(copy.folder)
    except (InputError, TypeError, UnicodeError):  # a file, a setting or a file's name that reading did not need
        (run.folder / FILES).unlink(missing_ok=True)


def _add(archive: zipfile.ZipFile, path: Path, name: str) -> None:
    if path.is_dir() or path.stat().st_size < _LARGE_BYTES:
        archive.write(path, f"folder/{name}")
        return
    entry = zipfile.ZipInfo.from_file(path, f"large/{name}.zst")  # which zip does not compress again
    with path.open("rb") as file, pa.CompressedOutputStream(archive.open(entry, "w"), "zstd") as packed:
        shutil.copyfileobj(file, packed, _BLOCK_BYTES)


def restore_files(run_id: str, files: Mapping[Path, bytes], scratch: Path) -> tuple[Path, dict[str, pd.DataFrame]]:
    """Write a run's input folder under ``scratch``, from the ``files`` in its folder. Return it, and the DataFrames."""
    if FILES not in files:
        raise InputError(
            f"Run {run_id} was stored without {FILES.as_posix()}, as all runs of earlier versions were, so it cannot "
            "be fitted again. Call tirecast.predict on its input folder, and what_if on the run that this gives."
        )
    (folder := scratch / "folder").mkdir()
    for path, content in files.items():
        if path.is_relative_to(SOURCES):
            (file := folder / path.relative_to(SOURCES)).parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(content)
    try:
        with zipfile.ZipFile(BytesIO(files[FILES])) as archive:
            archive.extractall(scratch)
    except (zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise InputError(f"{FILES.as_posix()} of run {run_id} is damaged. Restore it, or load another run.") from error
    for packed in filter(Path.is_file, (large := scratch / "large").rglob("*")):
        (file := folder / packed.relative_to(large).with_suffix("")).parent.mkdir(parents=True, exist_ok=True)
        with pa.CompressedInputStream(packed.open("rb"), "zstd") as content, file.open("wb") as target:
            shutil.copyfileobj(content, target, _BLOCK_BYTES)
    return folder, {file.stem: _frame(file) for file in scratch.glob("frames/*.parquet")}


def _frame(file: Path) -> pd.DataFrame:
    with pq.ParquetFile(file) as parquet:
        return parquet.read().to_pandas(integer_object_nulls=True)
