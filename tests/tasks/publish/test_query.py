import csv
import json
import subprocess
import sys

import pytest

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
