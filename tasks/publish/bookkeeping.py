"""The warehouse's record of its last update, which spares the next update and each query a full read."""

import hashlib
import json
from contextlib import suppress
from typing import NamedTuple

import duckdb

from ...sql import names, statement
from ..schema import TABLES
from .database import Connection


class LastUpdate(NamedTuple):
    modified: int  # the time that the file was given, in seconds. With any other, someone else has written to it.
    definitions: str  # as from definitions()
    left_out: dict[str, str]  # as from load_runs


def definitions() -> str:
    """Return a checksum of the schemas and SQL. A warehouse made with another checksum may lack a table or a view."""
    folders = ("history", "views", "warehouse")
    text = repr(TABLES) + "".join(statement(f"{folder}/{name}") for folder in folders for name in names(folder))
    return hashlib.sha256(text.encode()).hexdigest()


def last_update(connection: Connection) -> LastUpdate:
    """Read the record of the last update. A warehouse without one gets a record that matches nothing."""
    with suppress(duckdb.CatalogException):
        if row := connection.execute("SELECT modified, definitions, left_out FROM bookkeeping.last_update").fetchone():
            return LastUpdate(row[0], row[1], json.loads(row[2]))
    return LastUpdate(-1, "", {})


def record(connection: Connection, update: LastUpdate) -> None:
    connection.execute("CREATE SCHEMA IF NOT EXISTS bookkeeping")
    connection.execute(statement("warehouse/last_update"), update._asdict() | {"left_out": json.dumps(update.left_out)})
