import sqlite3
from datetime import date, datetime
from decimal import Decimal
from uuid import UUID

import pyarrow.parquet as pq
import pytest

from tirecast import InputError
from tirecast.flows.failures import is_passing
from tirecast.tasks.remote import queries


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
