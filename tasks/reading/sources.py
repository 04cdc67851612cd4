"""Find a table's files, and open each by what it holds, whatever its ending says."""

import difflib
import glob
import hashlib
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from ..common import limits
from ..common.alerts import Alert
from ..common.errors import InputError
from ..common.words import listed, suggestion, word_key
from ..settings.files import FileSettings
from .binary import parquet_grid, sheet_grids
from .grid import Grid
from .text import text_grids

ENDINGS = (".csv", ".tsv", ".txt", ".csv.gz", ".tsv.gz", ".txt.gz", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet")
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # the first bytes of .xlsx or .ods, and of .xls
HIDDEN = ("~$", ".")  # how the names of Excel's lock files and of hidden files begin


@dataclass(frozen=True)
class Source:
    """One file of a table."""

    table: str
    settings: FileSettings
    name: str
    sha256: str
    choices: list[list[Grid]]  # for each table in the file, the grids that may hold it; the header decides


def stem(file: Path) -> str | None:
    """The key of a table file's name, without its endings; None for any other file."""
    name = file.name.lower()
    if name.startswith(HIDDEN) or not name.endswith(ENDINGS):
        return None
    while ending := next((ending for ending in ENDINGS if name.endswith(ending)), None):
        name = name.removesuffix(ending)
    return word_key(name)


def find_files(folder: Path, table: str, settings: FileSettings) -> list[Path]:
    """The files that ``path`` names, or else the one that has the table's name, if any."""
    if not settings.path:
        found = sorted(file for file in folder.iterdir() if stem(file) == word_key(table) and not file.is_dir())
        if len(found) > 1:
            raise InputError(
                f"{listed(file.name for file in found)} could each be the table {table}. Remove all but one, "
                f"or set path under [files.{table}] in tirecast.toml."
            )
        return found
    return list(dict.fromkeys(file for pattern in settings.path for file in _matches(folder, table, pattern)))


def _matches(folder: Path, table: str, pattern: str) -> Iterator[Path]:
    written = pattern.replace("\\", "/").replace("\0", "")
    if (folder / written).is_file():
        yield folder / written
        return
    any_case = "".join(f"[{c.lower()}{c.upper()}]" if c.isascii() and c.isalpha() else c for c in written)
    for attempt in [written] if "[" in written else [written, any_case]:
        found = [folder / name for name in sorted(glob.glob(attempt, root_dir=folder, recursive=True))]  # noqa: PTH207
        if found := [file for file in found if file.is_file() and not file.name.startswith("~$")]:
            yield from found
            return
    names = [file.name for file in folder.iterdir() if stem(file)]
    advice = suggestion(written, names) if names else "Give the path from the input folder."
    raise InputError(f"tirecast.toml, files.{table}.path: no file matches '{pattern}' in {folder}. {advice}")


def open_source(file: Path, folder: Path, table: str, settings: FileSettings, scratch: Path) -> Source:
    name = file.relative_to(folder).as_posix() if file.is_relative_to(folder) else str(file)
    try:
        if not file.is_file():
            raise InputError(f"{name} is a broken link, or no ordinary file. Put the table there.")
        if file.stat().st_size > limits.MAX_FILE_BYTES:
            raise InputError(f"{name} is over {limits.MAX_FILE_BYTES:,} bytes, the limit. Split it.")
        with file.open("rb") as stream:
            mark = stream.read(4)
            stream.seek(0)
            checksum = hashlib.file_digest(stream, "sha256").hexdigest()
    except PermissionError:
        raise InputError(f"{name} cannot be opened. Close the program that holds it, or allow reading it.") from None
    if mark in WORKBOOK_MARKS:
        sheets = sheet_grids(file, name, settings.sheet, settings.decimal)
        named = [grid for sheet, grid in sheets.items() if word_key(sheet) == word_key(table)]
        choices = [[grid] for grid in sheets.values()] if settings.sheet else [named or list(sheets.values())]
    elif mark == b"PAR1":
        choices = [[parquet_grid(file, name, settings.decimal)]]
    else:
        choices = [text_grids(file, name, settings, scratch)]
    return Source(table, settings, name, checksum, choices)


def unread_files(folder: Path, read: Collection[Path], tables: Collection[str]) -> Iterator[Alert]:
    """An alert for each file that was not read, though its name is close to a table's or to tirecast.toml."""
    for file in sorted(set(folder.iterdir()) - set(read)):
        if file.name.startswith(HIDDEN):
            continue
        key = stem(file) or word_key(file.name.split(".")[0])
        if table := next((table for table in tables if _close(key, word_key(table))), None):
            advice = (
                f"If it is the table {table}, name it {table}.csv or the like, "
                f"or set path under [files.{table}] in tirecast.toml."
            )
        elif _close(key, "tirecast") and file.is_file():
            advice = "If it holds the settings, name it tirecast.toml."
        else:
            continue
        yield Alert.caution("file_not_read", file.name, f"{file.name} was not read. {advice}")


def _close(key: str, table: str) -> bool:
    return len(key) > 4 and (table in key or key in table or bool(difflib.get_close_matches(key, [table], cutoff=0.85)))
