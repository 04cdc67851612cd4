"""Find a table's files, and open them."""

import contextlib
import difflib
import glob
import hashlib
import os
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from ..common import limits
from ..common.alerts import Alert
from ..common.errors import InputError
from ..common.words import listed, suggestion, word_key
from ..settings.files import FileSettings
from .formats import file_choices
from .grid import Grid
from .parquet import MARK, partitions, parts_grid

TEXT_ENDINGS = (".csv", ".tsv", ".txt")
JSON_ENDINGS = (".json", ".jsonl", ".ndjson")
TABLE_ENDINGS = (*TEXT_ENDINGS, *(f"{end}.gz" for end in TEXT_ENDINGS), ".xlsx", ".xlsm", ".xls", ".ods", ".parquet")
ENDINGS = (*TABLE_ENDINGS, *JSON_ENDINGS, *(f"{end}.gz" for end in JSON_ENDINGS), ".xml", ".html", ".htm")
HIDDEN = ("~$", ".")  # how the names of Excel's lock files and of hidden files begin


@dataclass(frozen=True)
class Source:
    """One file of a table, or one folder of Parquet parts."""

    table: str
    settings: FileSettings
    name: str
    sha256: str
    choices: list[list[Grid]]  # for each table in the file, the grids that may hold it; the header decides

    @property
    def is_blank(self) -> bool:
        """Return whether the file is valid but has neither rows nor columns, like the JSON ``[]``."""
        grids = [grid for grids in self.choices for grid in grids]
        return bool(grids) and all(grid.parquet and not grid.head for grid in grids)


def stem(file: Path) -> str | None:
    """Return a table file's name without extensions, as a ``word_key``. None for a hidden file or another type."""
    name = file.name.lower()
    if name.startswith(HIDDEN) or not name.endswith(ENDINGS):
        return None
    while ending := next((ending for ending in ENDINGS if name.endswith(ending)), None):
        name = name.removesuffix(ending)
    return word_key(name)


def _folder_key(path: Path) -> str | None:
    return word_key(path.name) if path.is_dir() and not path.name.startswith(HIDDEN) else None


def _parts(folder: Path) -> list[Path]:
    """Return the Parquet files under a folder, sorted, without writers' side files such as _SUCCESS or _temporary."""

    def is_part(file: Path) -> bool:
        if any(name.startswith((*HIDDEN, "_")) and "=" not in name for name in file.relative_to(folder).parts):
            return False
        return not file.is_dir() and (file.suffix.lower() in (".parquet", ".pq") or _is_parquet(file))

    return sorted(filter(is_part, folder.rglob("*")))


def _is_parquet(file: Path) -> bool:
    if not file.is_file():
        return False
    with contextlib.suppress(PermissionError), file.open("rb") as stream:
        return stream.read(4) == MARK
    return False


def find_files(folder: Path, table: str, settings: FileSettings) -> list[Path]:
    """Return a table's files: those that the setting ``path`` matches, or else the one with its name, if any."""
    if not settings.path:
        named = sorted(file for file in folder.iterdir() if word_key(table) in (stem(file), _folder_key(file)))
        # JSON, XML or a folder beside a plain table of the same name is what that table was made from.
        found = [file for file in named if file.name.lower().endswith(TABLE_ENDINGS) and not file.is_dir()]
        found = found or [file for file in named if not file.is_dir() or _parts(file)]
        if len(found) > 1:
            raise InputError(
                f"{listed(file.name for file in found)} could each be the table {table}. Remove all but one, "
                f"or set path under [files.{table}] in tirecast.toml."
            )
        return found
    return list(dict.fromkeys(file for pattern in settings.path for file in _matches(folder, table, pattern)))


def _matches(folder: Path, table: str, pattern: str) -> Iterator[Path]:
    written = pattern.replace("\\", "/").replace("\0", "")
    if os.path.isfile(folder / written) or (os.path.isdir(folder / written) and _parts(folder / written)):  # noqa: PTH112, PTH113
        yield folder / written
        return
    any_case = "".join(f"[{c.lower()}{c.upper()}]" if c.isascii() and c.isalpha() else c for c in written)
    for attempt in [written] if "[" in written else [written, any_case]:
        found = [folder / name for name in sorted(glob.glob(attempt, root_dir=folder, recursive=True))]  # noqa: PTH207
        files = [file for file in found if file.is_file() and not file.name.startswith("~$")]
        folders = [file for file in found if file.is_dir() and file.suffix.lower() == ".parquet" and _parts(file)]
        if found := sorted([*folders, *(file for file in files if not set(folders) & set(file.parents))]):
            yield from found
            return
    names = [file.name for file in folder.iterdir() if stem(file)]
    advice = suggestion(written, names) if names else "Give the path from the input folder."
    raise InputError(f"tirecast.toml, files.{table}.path: no file matches '{pattern}' in {folder}. {advice}")


def open_source(file: Path, folder: Path, table: str, settings: FileSettings, scratch: Path) -> Source:
    name = file.relative_to(folder).as_posix() if file.is_relative_to(folder) else str(file)
    if file.is_dir():
        if any(file.glob("_delta_log")) or any(file.glob("metadata/*.metadata.json")):
            raise InputError(f"{name} is a Delta or Iceberg table, whose parts may be outdated. Export it as Parquet.")
        parts = _parts(file)
        paths = [part.relative_to(file).as_posix() for part in parts]
        sums = [f"{_checksum(part, f'{name}/{path}')}  {path}\n" for part, path in zip(parts, paths, strict=True)]
        checksum = hashlib.sha256(os.fsencode("".join(sums))).hexdigest()
        return Source(table, settings, name, checksum, [[parts_grid(parts, file, name, settings.decimal, scratch)]])
    checksum = _checksum(file, name)
    if partitions(file, folder) and _is_parquet(file):
        return Source(table, settings, name, checksum, [[parts_grid([file], folder, name, settings.decimal, scratch)]])
    return Source(table, settings, name, checksum, file_choices(file, name, table, settings, scratch))


def _checksum(file: Path, name: str) -> str:
    try:
        if not file.is_file():
            raise InputError(f"{name} is a broken link, or no ordinary file. Put the table there.")
        if file.stat().st_size > limits.MAX_FILE_BYTES:
            raise InputError(f"{name} is over {limits.MAX_FILE_BYTES:,} bytes, the limit. Split it.")
        with file.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except PermissionError:
        raise InputError(f"{name} cannot be opened. Close the program that holds it, or allow reading it.") from None


def unread_files(folder: Path, read: Collection[Path], tables: Collection[str]) -> Iterator[Alert]:
    """Yield an alert for each file that was not read, though its name is close to a table's or to tirecast.toml."""
    for file in sorted(set(folder.iterdir()) - set(read)):
        if file.name.startswith(HIDDEN):
            continue
        key = stem(file) or word_key(file.name.split(".")[0])
        if table := next((table for table in tables if _is_similar(key, word_key(table))), None):
            advice = (
                f"If it is the table {table}, name it {table}.csv or the like, "
                f"or set path under [files.{table}] in tirecast.toml."
            )
        elif _is_similar(key, "tirecast") and file.is_file():
            advice = "If it holds the settings, name it tirecast.toml."
        else:
            continue
        yield Alert.caution("file_not_read", file.name, f"{file.name} was not read. {advice}")


def _is_similar(key: str, table: str) -> bool:
    return len(key) > 4 and (table in key or key in table or bool(difflib.get_close_matches(key, [table], cutoff=0.85)))
