"""The DuckDB file that holds the ingested tables."""

import os
from pathlib import Path
from typing import Any

import duckdb

from ...sql import statement

Connection = duckdb.DuckDBPyConnection
MEMORY = "1GB"  # DuckDB spills to the scratch folder past this
FLEET_MEMORY = "750MB"  # less, since the frames of a fleet's single tires are held beside it
KEPT_MEMORY = "32MB"  # more than this goes back to the system once it is free
MOST_THREADS = 4  # each needs its share of that memory
ROW_GROUP = 122_880  # the rows that DuckDB gives a thread at a time. With fewer, one thread is the quickest.


def open_inputs(path: Path, read_only: bool = False, fleet: bool = False) -> Connection:
    """Connect to the inputs' DuckDB file, with bounded memory and with row order kept, as the queries need."""
    config = {
        "autoinstall_known_extensions": False,
        "preserve_insertion_order": True,
        "memory_limit": FLEET_MEMORY if fleet else MEMORY,
        "allocator_flush_threshold": KEPT_MEMORY,
        "allocator_bulk_deallocation_flush_threshold": KEPT_MEMORY,
        "force_compression": "auto" if fleet else "uncompressed",  # the file lasts one run, and packing it takes time
        "threads": min(os.cpu_count() or 1, MOST_THREADS),
    }
    connection = duckdb.connect(path, read_only=read_only, config=config)
    connection.execute("SET enable_progress_bar = false")
    return connection


def run(connection: Connection, name: str, **parameters: Any) -> Connection:
    """Execute the named SQL file of sql/ingest with these parameters, and return the connection to fetch from."""
    return connection.execute(statement(f"ingest/{name}"), parameters or None)
