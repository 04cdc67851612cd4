import json
import subprocess
import sys
from contextlib import contextmanager
from types import SimpleNamespace

import duckdb
import pandas as pd
import pytest

from tirecast.flows import pipeline
from tirecast.tasks.common.results import Results
from tirecast.tasks.forecast.released import derive
from tirecast.tasks.ingest.inputs import Inputs
from tirecast.tasks.publish import load, results, stage, tables
from tirecast.tasks.publish.folder import lock_output
from tirecast.tasks.schema import TABLES as SCHEMAS
from tirecast.tasks.settings import Settings

REGION = "[bold]北海道[/] <b> 'a' =1+1"
TABLES = [
    "alerts",
    "backtest",
    "backtest_periods",
    "budget",
    "demand",
    "demand_by_product",
    "demand_monthly",
    "demand_totals",
    "forecast",
    "input_files",
    "own_demand",
    "own_monthly",
    "ranges",
    "sales",
    "sales_periods",
    "sojourns",
    "transitions",
]


def small_results(retreads, life, checksum):
    """Each year has 100 original tires and 300 new replacements. The scenario is a tenth lower."""
    totals = pd.DataFrame(
        [
            (scenario, year, product, channel, factor * tires)
            for scenario, factor in (("baseline", 1), ("slump", 0.9))
            for year in (2025, 2026, 2027)
            for product, channel, tires in (
                ("new", "original", 100.0),
                ("new", "replacement", 300.0),
                ("retread", "replacement", retreads),
            )
        ],
        columns=["scenario", "year", "product", "channel", "tires"],
    )
    by_product = totals.groupby(["scenario", "year", "product"], as_index=False).tires.sum()
    stay = {"tire_group": REGION, "retreads": 0, "unit": "years", "source": "stated"}
    sojourn = stay | {"state": "drive", "family": "gamma", "mean": life, "sd": 1.0, "n_ended": 0, "n_censored": 0}
    transition = stay | {"from_state": "drive", "to_state": "retreading", "probability": 0.65, "n": 0}
    file = {"table_name": "registrations", "file": "registrations.csv", "sha256": checksum, "how_read": "As CSV."}
    rows = {"rows_read": 1, "rows_used": 1, "rows_repeated": 0, "rows_rejected": 0}
    keys = {"region": REGION, "tire_group": REGION, "vehicle_class": "tractor", "axle": "drive"}
    return Results(
        {
            "demand": totals.assign(model_tires=totals.tires, **keys),
            "demand_totals": totals.assign(p05=float("nan")),
            "demand_by_product": by_product.assign(p05=by_product.tires - 10, p95=by_product.tires + 20),
            "sojourns": pd.DataFrame([sojourn]),
            "transitions": pd.DataFrame([transition]),
            "input_files": pd.DataFrame([file | rows]),
        }
    )


@pytest.fixture
def out(tmp_path):
    """A name that a careless reader takes for a pattern, a partition, the end of a string or the cause of a fault."""
    return tmp_path / "year=1" / "sherlock, already open, No space left" / "o'ut [1]"


@pytest.fixture(scope="session")
def ingested(tmp_path_factory):
    path = tmp_path_factory.mktemp("ingested") / "ingested.duckdb"
    with duckdb.connect(path) as connection:
        connection.execute("CREATE TABLE registrations AS SELECT 2025 AS year, 7.0::DOUBLE AS new_registrations")
        connection.execute("COMMENT ON COLUMN registrations.year IS 'The vehicle''s first year'")
    return path


@pytest.fixture
def publish(out, tmp_path, ingested, monkeypatch):
    """Publishes a run of round numbers. To be quick, it has no report and only the tables in TABLES."""
    schemas = {table: results.TABLES[table] for table in TABLES}
    for module in (load, results, tables):
        monkeypatch.setattr(module, "TABLES", schemas)
    monkeypatch.setattr(pipeline, "write_report", lambda *arguments: None)

    def publish(retreads=100.0, life=2.0, checksum=None, tables=None, as_of=None, **runs):
        inputs = Inputs(Settings(runs=runs), pd.DataFrame(), {}, None, ingested, Results())
        results = small_results(retreads, life, checksum or f"{retreads}")
        given = results.tables | (tables or {})

        def read(name):
            return given.get(name, pd.DataFrame()).reindex(columns=list(SCHEMAS[name].types))

        results = Results({name: derive(name, read) for name in ("forecast", "ranges")} | given)
        with lock_output(out):
            staged = stage.stage_run(out, tmp_path, inputs, results, 2026, 0, as_of)
            run, alerts = pipeline.publish(out, staged, lambda label, step, *arguments: step(*arguments))
        return SimpleNamespace(run=run, warnings=tuple(f"{alert.code}: {alert.message}" for alert in alerts))

    return publish


@pytest.fixture
def warehouse(out):
    """Answers a query from the file itself, as an analyst's own tool would."""

    def rows(query):
        with duckdb.connect(out / "warehouse.duckdb", read_only=True) as connection:
            return connection.execute(query).fetchall()

    return rows


@pytest.fixture
def command(out, tirecast):
    """Runs a command on the output folder."""
    return lambda *arguments: tirecast(*arguments, "--out", out)


@pytest.fixture
def analyst(out):
    """Another process, which runs a statement in the warehouse and keeps it open."""
    script = (
        "import duckdb, json, sys; path, query, read_only = json.loads(sys.argv[1]);"
        "connection = duckdb.connect(path, read_only=read_only); connection.execute(query); print(flush=True);"
        "sys.stdin.read(); connection.close()"
    )

    @contextmanager
    def analyst(query, *, read_only):
        arguments = json.dumps([str(out / "warehouse.duckdb"), query, read_only])
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with subprocess.Popen([sys.executable, "-c", script, arguments], **pipes) as process:
            assert process.stdout.readline()
            yield process

    return analyst
