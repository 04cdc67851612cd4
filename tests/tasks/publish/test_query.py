import csv
import json
import signal
import subprocess
import sys
import threading

import pytest

from tirecast.tasks.publish.database import connect

REGION = "[bold]北海道[/] <b> 'a' =1+1"


def test_each_format_gives_the_rows_with_text_as_typed(publish, command):
    publish()
    query = (
        "SELECT region, sum(tires) AS tires, 1.5 AS exact, 'nan'::DOUBLE AS odd, NULL AS odd FROM demand GROUP BY ALL"
    )

    assert json.loads(command("sql", query, "--format", "json")[1]) == [
        {"region": REGION, "tires": 2850, "exact": 1.5, "odd": None, "odd_5": None}
    ]
    assert list(csv.reader(command("sql", query, "--format", "csv")[1].splitlines())) == [
        ["region", "tires", "exact", "odd", "odd"],
        [REGION, "2850.0", "1.5", "nan", ""],
    ]
    table = command("sql", query)[1]
    assert REGION in table
    assert "2,850" in table
    assert json.loads(command("sql", "-- nothing\nFROM backtest", "--format", "json")[1]) == []
    assert "\\x1b[2J" in command("sql", "SELECT chr(27) || '[2J' AS text")[1]
    assert "first 1,000 rows" in command("sql", "FROM range(1001)")[2]


def test_a_wrong_query_gets_a_short_message(publish, command):
    publish()
    for query, words in {
        "FROM demnd": 'Did you mean "demand"',
        "SELECT tirs FROM demand": '"tires"',
        "SELEKT 1": "syntax error",
        "DROP TABLE demand": "only reads",
        " ": "empty",
    }.items():
        status, printed, message = command("sql", query)
        assert (status, printed) == (2, "")
        assert words in message
        assert len(message.splitlines()) <= 3


def test_a_query_without_runs_says_how_to_make_one(command, out):
    status, _, message = command("sql", "SELECT 1")
    assert status == 2
    assert "tirecast run" in message
    assert not out.exists()


@pytest.mark.parametrize("arguments", [["--help"], ["sql", "FROM forecast_by_year"]])
def test_help_and_sql_import_neither_prefect_nor_scipy(publish, out, arguments):
    publish()
    (out / "warehouse.duckdb").unlink()  # the longest way that a query can take
    command = [sys.executable, "-X", "importtime", "-m", "tirecast.flows", *arguments, "--out", out]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip().split(".")[0] for line in log.splitlines()}
    assert "cyclopts" in imported
    assert not imported & {"prefect", "scipy", "matplotlib"}


@pytest.fixture
def sql(command, monkeypatch):
    """Runs a query in an empty warehouse."""
    monkeypatch.setattr("tirecast.flows.cli.query.open_warehouse", lambda out: (connect(), []))
    return lambda *arguments: command("sql", *arguments)


def test_safe_csv_keeps_a_spreadsheet_from_running_text_and_leaves_numbers_alone(sql):
    names = ["=1+1", "+49 30", "-A1", "@SUM(A1)", " =1", "\t=1", "＝1"]
    query = f"""SELECT unnest({names}) AS "=name", -1.5 AS change, 'a=b' AS text""".replace("\\t", "\t")
    status, printed, notes = sql(query, "--format", "safe-csv")
    assert (status, notes) == (0, "")
    assert list(csv.reader(printed.splitlines())) == [
        ["'=name", "change", "text"],
        *([f"'{name}", "-1.5", "a=b"] for name in names),
    ]
    _, printed, notes = sql(query, "--format", "csv")
    assert [row[0] for row in csv.reader(printed.splitlines())] == ["=name", *names]
    assert notes.count("--format safe-csv") == 1
    assert sql("SELECT -1.5 AS change", "--format", "csv") == (0, "change\n-1.5\n", "")


def test_ctrl_c_during_a_query_stops_it_without_a_traceback(sql):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    (timer := threading.Timer(0.5, signal.raise_signal, [signal.SIGINT])).start()
    try:
        assert sql("SELECT sum(hash(range)) FROM range(1_000_000_000)") == (130, "", "")
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)
