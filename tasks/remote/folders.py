"""An input folder, on a disk or at a URL, from which the files that a run reads are copied to the folder ``copy``."""

import os
import shutil
from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from ..common.errors import InputError
from ..common.words import word_key
from ..reading.sources import find_files, stem
from ..settings.files import FileSettings
from ..settings.load import NAME, settings_document
from .stores import Store


class LocalFolder:
    def __init__(self, folder: Path | None, copy: Path) -> None:
        self.folder, self.local, self.copy = folder, folder or Path(), copy
        self.entries = {path.name: path.is_dir() for path in folder.iterdir()} if folder else {}

    def settings(self, changes: Mapping[str, Any] | None) -> dict[str, Any]:
        return settings_document(self.folder, changes)

    def fetch_table(self, table: str) -> None:
        for file in find_files(self.folder, table, FileSettings()) if self.folder else []:
            _copy(file, self.copy / file.name)

    def fetch_path(self, table: str, pattern: str) -> list[str]:
        """Copy the files that match, and return their paths in the copy. Those from elsewhere go under file/."""
        files, paths = find_files(self.local, table, FileSettings(path=(pattern,))), []
        for file in files:
            whole = Path(os.path.abspath(file))  # noqa: PTH100
            path = Path("file", *whole.parts[1:]) if _is_outside(pattern) else file.relative_to(self.local)
            _copy(file, self.copy / path)
            paths.append(path.as_posix())
        return paths


class RemoteFolder:
    def __init__(self, store: Store, copy: Path) -> None:
        self.store, self.local, self.copy = store, Path(), copy
        self.entries = store.entries(store.root)
        if not self.entries:
            raise store.address.invalid("is no folder, or is empty", "Give the folder with the input tables.")

    def settings(self, changes: Mapping[str, Any] | None) -> dict[str, Any]:
        for name in sorted(filter(is_settings, self.entries))[:1]:
            self.store.download({f"{self.store.root}/{name}": self.copy / NAME})
        return settings_document(self.copy, changes)

    def fetch_table(self, table: str) -> None:
        for name, is_folder in self.entries.items():
            if word_key(table) == (word_key(name) if is_folder else stem(Path(name))):
                self.fetch_path(table, name)

    def fetch_path(self, table: str, pattern: str) -> list[str]:
        if _is_outside(pattern):
            raise InputError(f"{NAME}, files.{table}.path: '{pattern}' is outside INPUT. Give its whole URL.")
        root = f"{self.store.root}/"
        written = str(PurePosixPath(pattern.replace("\\", "/")))
        name = next((name for name in self.entries if name.lower() == written.lower()), written)
        files = self.store.matches(root + (written if written in self.entries else name))
        if not files:
            raise InputError(
                f"{NAME}, files.{table}.path: no file matches '{pattern}' in {self.store.address.written}. "
                "Give the path from the input folder. Letter case counts."
            )
        self.store.download({path: self.copy / path.removeprefix(root) for path in files})
        return [pattern]


InputFolder = LocalFolder | RemoteFolder


def is_settings(name: str) -> bool:
    return name.lower() in (NAME, f"{NAME}.txt")


def _is_outside(pattern: str) -> bool:
    return Path(pattern).is_absolute() or ".." in pattern.replace("\\", "/").split("/")


def _copy(file: Path, copy: Path) -> None:
    """Copy a file or folder without its modes: a read-only copy could be neither flushed nor deleted."""
    copy.parent.mkdir(parents=True, exist_ok=True)
    try:
        if file.is_dir():
            for entry in file.iterdir():
                _copy(entry, copy / entry.name)
        else:
            shutil.copyfile(file, copy)
    except (PermissionError, FileNotFoundError):
        raise InputError(f"{file} cannot be opened. Close the program that holds it, or allow reading it.") from None
