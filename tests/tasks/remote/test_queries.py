import errno
import sqlite3
from contextlib import closing
from datetime import date, datetime
from decimal import Decimal
from uuid import UUID

import pyarrow.parquet as pq
import pytest
from sqlalchemy.exc import OperationalError

from tirecast import InputError
from tirecast.flows.failures import is_passing
from tirecast.tasks.remote import queries
from tirecast.tasks.remote.statements import is_one_select


@pytest.fixture
def answer(folder, fetched):
    def answer(query, url="sqlite:///erp.db"):
        return fetched(folder, tire_sales={"url": url, "query": query}).folder / "queries/tire_sales.parquet"

    return answer


def test_rows_are_written_in_batches_whose_types_may_differ(answer, monkeypatch):
    monkeypatch.setattr(queries, "BATCH_ROWS", 2)
    file = answer("-- a note; with a semicolon\nVALUES (NULL), (NULL), (1), (2), (2.5), ('50%; :x'), ('007');")
    assert pq.read_table(file)[0].to_pylist() == [None, None, "1", "2", "2.5", "50%; :x", "007"]
    assert pq.read_metadata(file).num_row_groups == 4
    assert pq.read_table(answer("SELECT year FROM sold WHERE year < 0")).to_pydict() == {"year": []}


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (Decimal("12.500"), "12.5"),
        (Decimal("2.284"), "2.2840"),  # which no reader takes for 2,284
        (10**20, "100000000000000000000"),
        (date(2024, 4, 3), "2024-04-03"),
        (datetime.fromisoformat("2024-04-03T23:30+09:00"), "2024-04-03 23:30:00"),
        (UUID(int=1), "00000000-0000-0000-0000-000000000001"),
    ],
)
def test_each_type_of_a_database_keeps_its_value(value, text):
    assert queries._as_text([value, None], None).to_pylist() == [text, None]


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("DELETE FROM sold", "one SELECT"),
        ("SELECT 1; DROP TABLE sold", "one SELECT"),
        ("WITH old AS (SELECT 1) DELETE FROM sold RETURNING year", "readonly"),
        ("SELECT * FROM sould", "no such table: sould"),
    ],
)
def test_a_query_that_writes_or_is_wrong_fails_at_once_and_changes_nothing(answer, folder, query, words):
    before = (folder / "erp.db").read_bytes()
    with pytest.raises(InputError, match=f"tirecast.toml, files.tire_sales: .*{words}"):
        answer(query)
    assert (folder / "erp.db").read_bytes() == before


def test_a_missing_file_or_driver_is_named(answer, folder):
    for url, words in {
        "sqlite:///other.db": "is no file",
        "oracle+oracledb://reader@127.0.0.1/erp": "needs the Python package oracledb",
        "postgrezql://127.0.0.1/erp": "is no database URL",
    }.items():
        with pytest.raises(InputError, match=words):
            answer("SELECT 1", url)
    assert not (folder / "other.db").exists()


@pytest.mark.parametrize(
    ("message", "passes"),
    [
        ("connection failed: Connection refused", True),
        ("FATAL: the database system is starting up", True),
        ('FATAL: password authentication failed for user "timeout"', False),
        ("At ::1: Connection refused\nAt 127.0.0.1: FATAL: password authentication failed", False),
        ("FATAL: Passwort-Authentifizierung fehlgeschlagen", False),
    ],
)
def test_only_a_server_that_is_out_of_reach_is_tried_again(answer, monkeypatch, message, passes):
    def refuse(*arguments, **options):
        raise sqlite3.OperationalError(message)

    monkeypatch.setattr(sqlite3.dbapi2, "connect", refuse)
    with pytest.raises((InputError, ConnectionError), match=message.splitlines()[-1]) as failure:
        answer("SELECT 1")
    assert is_passing(failure.value) == passes
    assert failure.value.__context__ is None


def test_a_locked_sqlite_file_is_tried_again(answer, folder):
    with closing(sqlite3.connect(folder / "erp.db")) as writer:
        writer.execute("BEGIN EXCLUSIVE")
        with pytest.raises(ConnectionError, match="database is locked"):
            answer("SELECT * FROM sold", "sqlite:///erp.db?timeout=0")


@pytest.mark.parametrize(
    ("arguments", "passes"),
    [
        ((1205, "Lock wait timeout exceeded"), True),
        (("40001", "Transaction was deadlocked"), True),
        ((1146, "Table 'erp.sould' doesn't exist"), False),
    ],
)
def test_a_lock_is_known_by_its_code_in_other_drivers_too(answer, monkeypatch, arguments, passes):
    def fail(*_):
        raise OperationalError("SELECT 1", None, Exception(*arguments))

    monkeypatch.setattr(queries, "_stream", fail)
    with pytest.raises(ConnectionError if passes else InputError, match=arguments[1]):
        answer("SELECT 1")


@pytest.mark.parametrize(
    ("error", "passes"),
    [(TypeError("unexpected keyword argument 'ssl_mode'"), False), (ConnectionRefusedError("refused"), True)],
)
def test_an_error_that_the_driver_does_not_wrap_gets_a_message_too(answer, monkeypatch, error, passes):
    def fail(*arguments, **options):
        raise error

    monkeypatch.setattr(sqlite3.dbapi2, "connect", fail)
    with pytest.raises(ConnectionError if passes else InputError, match=f"sqlite:///erp.db .*{error}") as failure:
        answer("SELECT 1")
    assert failure.value.__context__ is None


def test_a_full_disk_is_not_blamed_on_the_query(answer, monkeypatch):
    def fail(*arguments, **options):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(pq, "ParquetWriter", fail)
    with pytest.raises(OSError, match="No space left") as failure:
        answer("SELECT 1")
    assert not is_passing(failure.value)


@pytest.mark.parametrize(
    ("dialect", "query", "allowed"),
    [
        ("mysql", "# the depot's sales; by year\nSELECT 1", True),
        ("mariadb", r"SELECT 'it\'s; so', `a;b`, 'put into store' AS into_store; # done", True),
        ("mysql", "SELECT /*+ MAX_EXECUTION_TIME(9) */ 1 -- into a note", True),
        ("postgresql", "SELECT $$a;b$$, $tag$ it's $$; $tag$", True),
        ("postgresql", r"SELECT E'it\'s; so', 'C:\', ';'", True),
        ("postgresql", "/* one /* within; */ another; */ SELECT 1", True),
        ("sqlite", "SELECT [into; it's] FROM sold", True),
        ("mssql", "SELECT [a]];b] FROM #sold", True),
        ("oracle", "SELECT q'[it's; so]' FROM dual", True),
        ("mariadb", "SELECT * FROM sold INTO OUTFILE 'sold.csv'", False),
        ("mysql", "SELECT 1 into/**/dumpfile 'one'", False),
        ("mariadb", "SELECT 1 /*!50000 INTO OUTFILE 'one' */", False),
        ("mysql", "SELECT 1--1 INTO OUTFILE 'one'", False),
        ("mysql", r"SELECT 'it\'s' INTO OUTFILE 'one'", False),
        ("mssql", "SELECT * INTO kept FROM sold", False),
        ("postgresql", "SELECT 1 # 2; SELECT 3", False),
        ("postgresql", "SELECT 1 AS a$x$; SELECT 2 AS b$x$", False),
        ("postgresql", "SELECT (ARRAY[']'])[1]; SELECT '2'", False),
        ("sqlite", "SELECT 1 /* /* */; SELECT 2 /* */", False),
    ],
)
def test_comments_and_quotes_are_those_of_each_database(dialect, query, allowed):
    assert is_one_select(query, dialect) == allowed
