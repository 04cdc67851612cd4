"""Fetching the inputs of a run into a plain input folder, which is read like any other and is stored with the run.

tirecast.toml               the settings, with each URL or query replaced by the path of what it gave
registrations.csv           the input folder's own files, under their own names
queries/tire_sales.parquet  the rows of a query
s3/bucket/events.csv        a file from a URL, under its scheme and path
https-2/host/export.csv     the same, from a URL with other parameters than the first, or on another share's host
"""

import shutil
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd
import tomli_w

from ..common.errors import InputError
from ..common.urls import is_url
from ..ingest import Inputs, ingest
from ..settings import Settings
from ..settings.files import Files, FileSettings
from ..settings.load import NAME, checked_settings
from .address import Address, SecretReader
from .folders import InputFolder, LocalFolder, RemoteFolder, is_settings
from .queries import save_query
from .stores import Store, plain_path


@dataclass(frozen=True)
class Fetched:
    """A local copy of a run's inputs, with where they came from."""

    folder: Path
    origin: str  # the input folder or URL, for messages
    stated: Files  # with the URLs and queries
    stubs: frozenset[Path]  # empty files for those that were not fetched, so that a misspelt name gets its alert

    def ingest(self, scratch: Path, frames: Mapping[str, pd.DataFrame]) -> Inputs:
        """Ingest the copy. Errors and the returned settings name the original sources."""
        try:
            inputs = ingest(self.folder, scratch, frames)
        except InputError as error:
            raise InputError(str(error).replace(str(self.folder), self.origin)) from None
        return replace(inputs, settings=inputs.settings.model_copy(update={"files": self.stated}))

    def copy_to(self, folder: Path) -> None:
        shutil.copytree(
            self.folder, folder, ignore=lambda at, names: [name for name in names if Path(at, name) in self.stubs]
        )


def has_remote_source(settings: Settings) -> bool:
    return any(source.url or any(map(is_url, source.path)) for _, sources in settings.files for source in sources)


def fetch(source: Path | str | None, scratch: Path, read_secret: SecretReader, given: Mapping[str, Any]) -> Fetched:
    """Copy the inputs, from files, URLs and queries, into a folder in ``scratch``.

    ``source`` is an input folder or its URL. ``given`` has the frames and settings that ``ingest`` takes.
    """
    (folder := scratch / (PurePosixPath(plain_path(str(source or ""))).name or "DataFrames")).mkdir()
    if isinstance(source, str):
        origin: InputFolder = RemoteFolder(Store(Address("INPUT", source, read_secret)), folder)
    else:
        origin = LocalFolder(source, folder)
    document = origin.settings(given.get("settings"))
    stated, variants = checked_settings(document).files, dict[str, list[str]]()
    for table, sources in stated:
        written = document.get("files", {}).get(table, {})
        for number, keys in enumerate([written] if isinstance(written, dict) else written):
            if table not in given.get("frames", ()):
                _fetch_source(origin, table, number, sources[number], keys, read_secret, variants)
    (folder / NAME).write_text(tomli_w.dumps(document), encoding="utf-8")
    return Fetched(folder, str(source or "The input"), stated, frozenset(_create_stubs(origin.entries, folder)))


def _fetch_source(
    origin: InputFolder,
    table: str,
    number: int,
    settings: FileSettings,
    keys: dict[str, Any],
    read_secret: SecretReader,
    variants: dict[str, list[str]],
) -> None:
    """Fetch one source of a table, and change ``keys``, its settings as they were written, to name the copy."""
    place = f"{NAME}, files.{table}"
    if settings.url and settings.query:
        del keys["url"], keys["query"]
        keys["path"] = f"queries/{table}{f'-{number + 1}' if number else ''}.parquet"
        (file := origin.copy / keys["path"]).parent.mkdir(exist_ok=True)
        save_query(Address(place, settings.url, read_secret), settings.query, origin.local, file, settings.decimal)
    elif settings.path:
        keys["path"] = []
        for path in settings.path:
            address = Address(f"{place}.path", path, read_secret)
            if is_url(path):
                keys["path"].append(_fetch_url(address, origin.copy, variants))
            else:
                keys["path"] += origin.fetch_path(table, path)
    else:
        origin.fetch_table(table)


def _fetch_url(address: Address, folder: Path, variants: dict[str, list[str]]) -> str:
    """Download what a URL names, and return the path or pattern that names the same in ``folder``.

    ``variants`` lists each scheme's ``Store.variant`` so far. Each gets its own folder, so none overwrites another.
    """
    store = Store(address)
    if not (files := store.matches(store.root)):
        raise address.invalid("matches no file", "Check the URL. Letter case counts.")
    if store.variant not in (known := variants.setdefault(store.scheme, [])):
        known.append(store.variant)
    top = f"{store.scheme}-{index + 1}" if (index := known.index(store.variant)) else store.scheme
    store.download({path: folder / top / plain_path(path) for path in files})
    return f"{top}/{plain_path(store.root)}"


def _create_stubs(entries: Mapping[str, bool], folder: Path) -> Iterator[Path]:
    """Create an empty file or folder for each entry that was not fetched, and yield its path."""
    for name, is_folder in entries.items():
        if not is_settings(name) and not (path := folder / name).exists():
            path.mkdir() if is_folder else path.touch()
            yield path
