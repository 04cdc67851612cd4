"""Saving the rows of a database query as a Parquet file, through SQLAlchemy. Only one batch is in memory at a time."""

import re
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.parquet as pq

from ..common import limits
from ..common.errors import InputError
from ..reading.grid import cell_text
from .address import Address
from .statements import is_one_select

if TYPE_CHECKING:
    from sqlalchemy import Connection, Engine

BATCH_ROWS = 50_000
_CONNECT_SECONDS = 30
_READ_ONLY = {
    "postgresql": "SET TRANSACTION READ ONLY",
    "oracle": "SET TRANSACTION READ ONLY",
    "mysql": "START TRANSACTION READ ONLY",
    "mariadb": "START TRANSACTION READ ONLY",
    "sqlite": "PRAGMA query_only = ON",
}
# Drivers give no code for a failure to connect. Any other failure is permanent, since tries can lock an account.
_UNREACHABLE = re.compile(
    r"refused|timed? ?out|closed|reset|unreachable|no route|resolve|translate host|can't connect|lost connection"
    r"|starting up|shutting down|recovery|not yet accepting|too many|no listener|link failure",
    re.IGNORECASE,
)
_PASSING_CODE = re.compile(
    r"(08|40)\w{3}|57P\w{2}|55P03"  # SQLSTATE: a broken connection, a conflict, a server that is stopping, a lock
    r"|SQLITE_(BUSY|LOCKED)\w*"
    r"|1205|1213"  # MySQL: a wait for a lock, and a deadlock
)


def save_query(address: Address, query: str, folder: Path, file: Path, decimal: str | None) -> None:
    """Save a query's rows as a Parquet file. It runs in a read-only transaction, which is then rolled back.

    A SQLite path is relative to ``folder``. Raises ConnectionError for a transient error, and InputError for any other.
    Neither has the driver's error as its context, since that may hold the password.
    """
    engine = _engine(address, folder)
    if not is_one_select(query, engine.dialect.name):
        raise InputError(
            f"{address.place}: the query must be one SELECT statement without INTO, as it may only read. Correct it."
        )
    connected = False
    try:
        with engine.connect() as connection:
            connected = True
            return _stream(connection, query, file, decimal, address)
    except Exception as error:  # SQLAlchemy wraps only the errors that a driver declares
        if isinstance(error, InputError | MemoryError) or (connected and isinstance(error, OSError)):
            raise  # of the limits or the disk
        cause = getattr(error, "orig", None) or error
        # Of the tries at each of a host's addresses, one that reached the server tells the most.
        reason = next((line for line in str(cause).splitlines() if "FATAL" in line), str(cause))
        summary = address.redact(reason)
        if not connected:
            transient = bool(_UNREACHABLE.search(re.sub(r"\"[^\"]*\"|(?<=\s)'[^']*'", "", reason)))
            permanent = address.invalid(f"refused the connection ({summary})", "Check the URL and the password.")
        else:
            transient = getattr(error, "connection_invalidated", False) or _has_passing_code(cause)
            permanent = address.invalid(f"refused the query ({summary})", "Correct it. A query may only read.")
        failure = address.unreachable(summary) if transient else permanent
    finally:
        engine.dispose()
    raise failure


def _has_passing_code(error: BaseException) -> bool:
    """Return whether a driver's error has the code of a lock, a conflict or a broken connection."""
    names = ("sqlite_errorname", "sqlstate", "pgcode")
    codes = [*(getattr(error, name, None) for name in names), *error.args[:1]]  # ODBC and MySQL give it first
    return any(_PASSING_CODE.fullmatch(str(code)) for code in codes)


def _engine(address: Address, folder: Path) -> "Engine":
    text = re.sub(r"^postgres(ql)?://", "postgresql+psycopg://", address.url())
    try:
        import sqlalchemy

        url = sqlalchemy.make_url(text)
        if url.get_backend_name() == "postgresql" and url.get_driver_name().startswith("psycopg"):
            url = url.set(query={"connect_timeout": str(_CONNECT_SECONDS), **url.query})
        if url.get_backend_name() == "sqlite":
            if not (database := folder / (url.database or "")).is_file():  # connecting would create it
                raise address.invalid("is no file", "Give its path from the input folder, as in sqlite:///sales.db.")
            url = url.set(database=str(database))
        return sqlalchemy.create_engine(url)
    except InputError:
        raise
    except ImportError as error:
        remedy = "For PostgreSQL, install Tirecast with its postgres extra: '.[postgres]'."
        failure = address.invalid(f"needs the Python package {error.name}", f"Install it. {remedy}")
    except Exception as error:  # SQLAlchemy's own, or ValueError for a port that is no number
        remedy = "Write postgresql://user@host/database."
        failure = address.invalid(f"is no database URL ({address.redact(error)})", remedy)
    raise failure


def _stream(connection: "Connection", query: str, file: Path, decimal: str | None, address: Address) -> None:
    if read_only := _READ_ONLY.get(connection.dialect.name):
        connection.exec_driver_sql(read_only)
    options = {"stream_results": True, "no_parameters": True}  # so % and : in the query are just text
    result = connection.exec_driver_sql(query.strip().rstrip(";"), execution_options=options)
    schema, size = pa.schema([(name, pa.string()) for name in result.keys()]), 0  # noqa: SIM118
    with result, pq.ParquetWriter(file, schema, compression="zstd", store_schema=False) as writer:
        for rows in result.partitions(BATCH_ROWS):
            batch = pa.record_batch([_as_text(column, decimal) for column in zip(*rows, strict=True)], schema=schema)
            if (size := size + batch.nbytes) > limits.MAX_UNPACKED_BYTES:
                raise address.invalid(f"gives over {limits.MAX_UNPACKED_BYTES:,} bytes, the limit", "Narrow the query.")
            writer.write_batch(batch)


def _as_text(values: Sequence[Any], decimal: str | None) -> pa.Array:
    """Convert a column to text, which holds any value exactly though its type differs between batches, as in SQLite."""
    kinds = set(map(type, values)) - {type(None)}
    if kinds in ({str}, {date}) or (kinds == {int} and max(map(abs, filter(None, values)), default=0) < 2**63):
        return pa.array(values).cast(pa.string())
    cells = (bytes(value) if isinstance(value, memoryview) else value for value in values)
    return pa.array([None if cell is None else cell_text(cell, decimal) for cell in cells], pa.string())
