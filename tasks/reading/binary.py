"""Workbooks and Parquet files."""

import fnmatch
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from functools import cache, partial
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ..common import limits
from ..common.errors import InputError
from ..common.words import fold, suggestion
from .grid import Grid, Row, cell_text


def column_number(letters: str) -> int:
    """A is 1 and AA is 27."""
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters.upper())))


def sheet_grids(file: Path, name: str, wanted: Sequence[str], decimal: str | None) -> dict[str, Grid]:
    """The sheets that are asked for by name or pattern, or else all that are visible."""
    damaged = f"{name} cannot be opened as a workbook. Take off its password, or save it again as .xlsx or .csv."
    try:
        _check_size(file, name)
        with file.open("rb") as stream:
            workbook = CalamineWorkbook.from_filelike(stream)
    except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError):
        raise InputError(damaged) from None
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    chosen = [] if wanted else [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    for pattern in wanted:
        exact = [sheet for sheet in names if fold(sheet) == fold(pattern)]
        if not (found := exact or [sheet for sheet in names if fnmatch.fnmatchcase(fold(sheet), fold(pattern))]):
            raise InputError(f"{name} has no sheet '{pattern}'. {suggestion(pattern, names)}")
        chosen += found

    @cache
    def cells(sheet: str) -> list[list[str]]:
        try:
            found = workbook.get_sheet_by_name(sheet)
        except CalamineError:
            raise InputError(damaged) from None
        _check_shape(name, *(found.end or (0, 0)))
        rows = found.to_python(skip_empty_area=False)
        return [[cell_text(_as_shown(value), decimal) for value in row] for row in rows]

    def grid(sheet: str) -> Grid:
        label = name if len(names) == 1 else f"{name}, sheet '{sheet}'"
        return Grid(label, f"Sheet '{sheet}' of a workbook", lambda: enumerate(cells(sheet), start=1))

    return {sheet: grid(sheet) for sheet in chosen}


def _as_shown(value: object) -> object:
    """A spreadsheet shows 15 digits. Those beyond are the rounding errors of its formulas."""
    return float(f"{value:.15g}") if isinstance(value, float) else value


def _check_size(file: Path, name: str) -> None:
    """Check the limits before the workbook is unpacked, since each sheet is then held in memory as a full rectangle."""
    if not zipfile.is_zipfile(file):
        return
    with zipfile.ZipFile(file) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.MAX_WORKBOOK_BYTES:
            raise InputError(f"{name} unpacks to over {limits.MAX_WORKBOOK_BYTES:,} bytes, the limit. Save it as .csv.")
        for part in fnmatch.filter(archive.namelist(), "xl/worksheets/*.xml"):
            with archive.open(part) as stream:
                if corner := re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', stream.read(4096)):
                    columns = column_number(corner[1].decode())
                    if int(corner[2]) * columns > limits.MAX_SHEET_CELLS:
                        _check_shape(name, int(corner[2]), columns)


def _check_shape(name: str, rows: int, columns: int) -> None:
    if columns > limits.MAX_COLUMNS or rows * columns > limits.MAX_SHEET_CELLS:
        raise InputError(
            f"{name} is past the limit of {limits.MAX_COLUMNS:,} columns or {limits.MAX_SHEET_CELLS:,} cells. "
            "Delete the rows and columns outside the table."
        )


def parquet_grid(file: Path, name: str, decimal: str | None, form: str = "Parquet") -> Grid:
    """The column names are row 0, so that the first record is row 1."""
    return Grid(name, form, partial(_parquet_rows, file, name, decimal), parquet=file)


def _parquet_rows(file: Path, name: str, decimal: str | None) -> Iterator[Row]:
    line = 0
    for batch in parquet_batches(file, name, size=2048):
        if not line:
            yield 0, batch.schema.names
        for values in zip(*(column.to_pylist() for column in batch.columns), strict=True):
            yield (line := line + 1), [cell_text(value, decimal) for value in values]


def parquet_batches(file: Path, name: str, size: int, columns: list[str] | None = None) -> Iterator[pa.RecordBatch]:
    try:
        with pq.ParquetFile(file) as parquet:
            facts = parquet.metadata
            _check_shape(name, 0, facts.num_columns)
            unpacked = sum(facts.row_group(group).total_byte_size for group in range(facts.num_row_groups))
            if max(unpacked, 20 * facts.num_rows) > limits.MAX_UNPACKED_BYTES:
                raise InputError(f"{name} unpacks to over {limits.MAX_UNPACKED_BYTES:,} bytes, the limit. Split it.")
            if not facts.num_rows:  # a table without rows still has its header
                yield pa.RecordBatch.from_pylist([], parquet.schema_arrow)
            yield from parquet.iter_batches(size, columns=columns)
    except (pa.ArrowException, OSError):
        raise InputError(f"{name} is a damaged or unfinished Parquet file. Export or copy it again.") from None
