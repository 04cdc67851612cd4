"""Find each table in its DataFrame or its files, and open it."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import pandas as pd

from ..common.alerts import Alert
from ..common.errors import InputError
from ..common.words import suggestion
from ..reading.frames import frame_source
from ..reading.header import Form, find_sheets
from ..reading.problems import Problems
from ..reading.sheet import Sheet
from ..reading.sources import Source, find_files, open_source, unread_files
from ..settings.files import Files, FileSettings
from ..settings.load import settings_file
from .terms import NAMES

REQUIRED = ("registrations", "vehicle_classes")
COMMON_NAMES = ("sales_events", "prices", "stock", "supply")  # a file of such a name may be the path of another table


class TableFinder:
    """Finds and opens each input table, in a DataFrame or in the folder, and reports the files left unread."""

    def __init__(self, folder: Path | None, frames: Mapping[str, pd.DataFrame], files: Files, scratch: Path) -> None:
        if unknown := [name for name in frames if name not in NAMES]:
            raise InputError(f"There is no input table '{unknown[0]}'. {suggestion(unknown[0], NAMES)}")
        self.folder, self.frames, self.files, self.scratch = folder, frames, files, scratch
        self.read = [file] if folder and (file := settings_file(folder)) else []
        self.blank: list[Alert] = []

    def sheets(self, table: str, form: Form) -> list[Sheet]:
        sources, sheets, problems = getattr(self.files, table), [], Problems()
        if table in self.frames:
            return self._sheets(frame_source(self.frames[table], table, sources, self.scratch), form)
        if not self.folder:
            if table in REQUIRED or sources[0].model_fields_set:
                raise InputError(f"The table {table} is missing. Give it as a DataFrame, or give a folder that has it.")
            return []
        for settings in sources:
            with problems.noting():
                for file in self._files(self.folder, table, settings):
                    with problems.noting():
                        sheets += self._sheets(open_source(file, self.folder, table, settings, self.scratch), form)
        problems.stop_if_any()
        return sheets

    def unread(self) -> Iterator[Alert]:
        yield from self.blank
        if self.folder and (book := self.folder / "forecast.xlsx").is_file() and book not in self.read:
            message = "forecast.xlsx was not read. To give back its sheet Overrides, name it overrides.xlsx."
            yield Alert.caution("file_not_read", book.name, message)
        if self.folder:
            yield from unread_files(self.folder, self.read, [table for table in NAMES if table not in self.frames])

    def _sheets(self, source: Source, form: Form) -> list[Sheet]:
        if source.table not in REQUIRED and source.is_blank:
            message = f"{source.name} has no rows and no columns, so it adds nothing to {source.table}."
            self.blank.append(Alert.caution("file_not_read", source.name, message))
            return []
        return list(find_sheets(source, form))

    def _files(self, folder: Path, table: str, settings: FileSettings) -> list[Path]:
        found = find_files(folder, table, settings)
        if table in COMMON_NAMES and not settings.model_fields_set:
            found = [file for file in found if file not in self.read]
        if not found and (table in REQUIRED or settings.model_fields_set):
            near = " ".join(alert.message for alert in unread_files(folder, self.read, [table]))
            raise InputError(
                f"{folder} has no table {table}. Add {table}.csv (or .xlsx, .parquet), "
                f"or set path under [files.{table}] in tirecast.toml. {near}".strip()
            )
        self.read += found
        return found
