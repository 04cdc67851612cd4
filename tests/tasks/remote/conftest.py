import shutil
import sqlite3
from contextlib import closing

import fsspec
import pandas as pd
import pytest

from tirecast.tasks.remote.fetch import fetch


def no_block(name):
    raise LookupError("No server has it.")


@pytest.fixture
def bucket(tmp_path):
    """The URL of an empty folder in fsspec's store in memory."""
    yield f"memory://{tmp_path.name}"
    memory = fsspec.filesystem("memory")
    if memory.exists(tmp_path.name):
        memory.rm(tmp_path.name, recursive=True)


@pytest.fixture
def folder(small_input, tmp_path):
    """The small input, with its sales moved into a SQLite database."""
    folder = shutil.copytree(small_input, tmp_path / "input")
    with closing(sqlite3.connect(folder / "erp.db")) as database:
        pd.read_csv(folder / "tire_sales.csv").to_sql("sold", database, index=False)
    (folder / "tire_sales.csv").unlink()
    return folder


@pytest.fixture
def fetched(tmp_path_factory):
    """Fetches an input, with these tables of [files] in its settings."""

    def fetched(source, read_secret=no_block, **files):
        return fetch(source, tmp_path_factory.mktemp("fetched"), read_secret, {"settings": {"files": files}})

    return fetched
