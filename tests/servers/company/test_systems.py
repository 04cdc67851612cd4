"""Scheduled runs that read from PostgreSQL and S3 and publish to S3, on workers with no lasting disk."""

import io
import json
import queue
import re
import select
import shutil
import socket
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from socketserver import BaseRequestHandler, ThreadingTCPServer

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tirecast import InputError
from tirecast.flows import failures
from tirecast.tasks.remote.fetch import fetch

ROOT = Path(__file__).resolve().parents[3]
HOST = "127.0.0.1"
SETTINGS = """
[runs]
jump_share = 0.01

[files.tire_sales]
url = "postgresql://planner:${secret:erp}@%s/postgres"
query = "SELECT * FROM sold ORDER BY year"

[files.tire_events]
path = "s3://planning/exports/events-*.csv"
"""
WEBHOOK = """
import sys
from prefect.blocks.notifications import CustomWebhookNotificationBlock as Block
Block(name="alerts", url=sys.argv[1], json_data={"subject": "{{subject}}", "body": "{{body}}"}).save("tirecast-alerts")
"""


def texts(file):
    """A file's bytes, and whatever it holds in packed form."""
    yield (content := file.read_bytes())
    if content.startswith(b"PAR1"):
        yield str(pq.read_table(io.BytesIO(content)).to_pydict()).encode()
    elif zipfile.is_zipfile(file):
        with zipfile.ZipFile(file) as archive:
            yield from map(archive.read, archive.namelist())
    elif file.suffix == ".duckdb":
        with duckdb.connect(file, read_only=True) as warehouse:
            for schema, table in warehouse.execute("SELECT schema_name, table_name FROM duckdb_tables()").fetchall():
                yield str(warehouse.execute(f"FROM {schema}.{table}").fetchall()).encode()


def files_with(mark, *folders):
    files = (file for folder in folders for file in folder.rglob("*") if file.is_file())
    return sorted(file.name for file in files if any(mark.encode() in text for text in texts(file)))


@contextmanager
def serving(server):
    threading.Thread(target=server.serve_forever, daemon=True).start()
    with server:
        try:
            yield f"http://{HOST}:{server.server_address[1]}"
        finally:
            server.shutdown()


def stalling_relay(port, uploads, stalled):
    """Passes requests on to the store, until so many uploads have gone through."""
    left = iter(range(uploads))

    class Relay(BaseRequestHandler):
        def handle(self):
            with suppress(OSError), socket.create_connection((HOST, port)) as store:
                while data := (ready := select.select([self.request, store], [], [])[0][0]).recv(2**16):
                    if data.startswith(b"PUT ") and next(left, None) is None:
                        stalled.set()
                    else:
                        (self.request if ready is store else store).sendall(data)

    server = ThreadingTCPServer((HOST, 0), Relay)
    server.daemon_threads = True
    return server


@pytest.fixture(scope="module")
def market(company, database, store, small_input):
    """The URL of an input folder, whose sales are in the database and whose events are elsewhere in the bucket."""
    for name in ("registrations.csv", "vehicle_classes.csv"):
        store.files.put_file(small_input / name, f"planning/input/{name}")
    store.files.put_file(small_input / "tire_events.csv", "planning/exports/events-1.csv")
    settings = (small_input / "tirecast.toml").read_text() + SETTINGS % database.address
    store.files.pipe_file("planning/input/tirecast.toml", settings.encode())
    return "s3://planning/input"


@pytest.fixture
def rows(database, passwords, tmp_path_factory):
    """Fetches the rows of a query in this process, with the retries of a step."""

    def rows(query, password=passwords.database):
        source = {"url": f"postgresql://planner:${{secret:erp}}@{database.address}/postgres", "query": query}

        def step():
            rows.tries += 1
            given = {"settings": {"files": {"tire_sales": source}}}
            return fetch(None, tmp_path_factory.mktemp("rows"), lambda block: password, given)

        rows.tries = 0
        return pq.ParquetFile(failures.direct_step("Fetching", step).folder / "queries/tire_sales.parquet")

    return rows


def test_a_deployment_carries_on_from_an_empty_disk_after_a_kill_during_an_upload_and_shows_no_password(
    company, database, store, market, passwords, small_output, tmp_path, contents
):
    def on_a_new_worker(name):
        (folder := tmp_path / name).mkdir()
        parameters = {"input": market, "out": str(folder / "output"), "publish_to": destination, "draws": 0}
        run = company.post(f"deployments/{deployment['id']}/create_flow_run", parameters=parameters)
        worker = replace(company, folder=folder).with_variables(PREFECT_HOME=str(folder / "prefect"))
        done = worker.run("prefect", "worker", "start", "--pool", "tirecast", "--type", "process", "--run-once")
        (folder / "worker.log").write_text(done.stdout + done.stderr)
        (run,) = company.post("flow_runs/filter", flow_runs={"id": {"any_": [run["id"]]}})
        assert run["state_type"] == "COMPLETED", done.stdout + done.stderr
        return max((folder / "output" / "runs").iterdir())

    def newest():
        pointer = json.loads(store.files.cat_file(f"{destination}/latest.json"))
        store.files.get(
            f"{destination}/{pointer['path']}", str(copy := tmp_path / "copies" / str(next(copies))), recursive=True
        )
        return contents(copy)

    destination, copies = "s3://planning/europe", iter(range(3))
    shutil.copy(ROOT / "prefect.yaml", company.folder)
    company.post("work_pools/", name="tirecast", type="process")
    company.run("prefect", "--no-prompt", "deploy", "--all")
    (deployment,) = company.post("deployments/filter")
    first = on_a_new_worker("first")
    totals = (pd.read_parquet(run / "demand_totals.parquet").tires for run in (first, small_output / "latest"))
    pd.testing.assert_series_equal(*totals, check_exact=True)
    assert newest() == contents(first)

    command = [
        "tirecast",
        "run",
        market,
        "--direct",
        "--draws",
        0,
        "--out",
        tmp_path / "killed",
        "--publish-to",
        destination,
    ]
    with (
        serving(stalling_relay(store.port, 5, stalled := threading.Event())) as relay,
        (tmp_path / "killed.log").open("w") as log,
        company.with_variables(AWS_ENDPOINT_URL=relay).background(*command, stdout=log, stderr=log) as run,
    ):
        company.wait_until(lambda: stalled.is_set() and len(store.files.ls(f"{destination}/runs")) == 2, run)
        run.kill()
    assert len(store.files.glob(f"{destination}/runs/*/manifest.json")) == 1
    assert newest() == contents(first)

    database.execute("UPDATE sold SET tires = tires * 1.2")
    second = on_a_new_worker("second")
    out = second.parents[1]
    assert newest() == contents(second)
    assert pd.read_parquet(second / "alerts.parquet").set_index("code").subject["run_forecast_jumped"] == first.name
    assert "queries/tire_sales.parquet changed" in " ".join(
        company.run("tirecast", "compare", "--out", out).stdout.split()
    )
    with duckdb.connect(out / "warehouse.duckdb", read_only=True) as warehouse:
        for table in ("runs", "past_forecasts"):
            assert set(warehouse.execute(f"SELECT run_id FROM {table}").fetchall()) == {(first.name,), (second.name,)}

    store.files.get("planning", str(tmp_path / "bucket"), recursive=True)
    assert len(company.post("logs/filter")) > 10
    assert "manifest.json" in files_with("${secret:erp}", tmp_path / "bucket")
    assert files_with(passwords.mark, tmp_path, company.folder) == []


def test_serve_strict_publishes_nothing_and_the_documented_automation_sends_on_the_alert_and_the_failure(
    company, database, store, market, passwords, tmp_path
):
    class Webhook(BaseHTTPRequestHandler):
        def do_POST(self):
            sent.put(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(204)
            self.end_headers()

    sent, page = queue.Queue(), (ROOT / "docs/reference/operations.md").read_text(encoding="utf-8")
    (automation,) = re.findall(r"```python\n(from prefect.automations.*?)```", page, re.DOTALL)
    database.execute("UPDATE sold SET tires = tires * 1000")
    command = [
        "tirecast",
        "serve",
        market,
        "--cron",
        "0 6 29 2 *",
        "--strict",
        "--draws",
        0,
        "--out",
        tmp_path / "output",
    ]
    eager = company.with_variables(PREFECT_RUNNER_POLL_FREQUENCY="1")
    with (
        serving(HTTPServer((HOST, 0), Webhook)) as url,
        (tmp_path / "serve.log").open("w") as log,
        eager.background(*command, "--publish-to", "s3://planning/asia", stdout=log, stderr=log) as serve,
    ):
        company.run("python", "-c", WEBHOOK + automation, url)
        served = {"deployments": {"name": {"like_": "serve-"}}}
        company.wait_until(lambda: company.post("deployments/filter", **served), serve)
        company.post(f"deployments/{company.post('deployments/filter', **served)[0]['id']}/create_flow_run")
        messages = {}
        while len(messages) < 2:
            company.wait_until(sent.qsize, serve)
            message = sent.get()
            messages[re.sub("-[0-9a-f]{8}$", "", message["subject"])] = message["body"]
        assert serve.poll() is None

    assert "sales" in messages["tirecast.alert.serious for asia"].lower()
    assert "--strict stopped" in messages["tirecast.run.failed for asia"]
    assert not (tmp_path / "output").exists()
    assert not store.files.exists("planning/asia")
    assert any(str(one["key"]).startswith("tirecast-warnings-asia-") for one in company.post("artifacts/filter"))
    assert files_with(passwords.mark, tmp_path, company.folder) == []


def test_a_wrong_password_fails_the_flow_at_once_with_a_message_that_does_not_show_it(
    company, database, passwords, tmp_path
):
    (tmp_path / "tirecast.toml").write_text(SETTINGS.replace("secret:erp", "ERP_PASSWORD") % database.address)
    mistaken = company.with_variables(ERP_PASSWORD=passwords.wrong)
    done = mistaken.run("tirecast", "run", tmp_path, "--out", tmp_path / "output", status=2)

    (message,) = (line for line in done.stderr.splitlines() if not line.endswith(" ..."))
    assert "password authentication failed" in message
    assert passwords.mark not in done.stdout + done.stderr
    assert files_with(passwords.mark, tmp_path, company.folder) == []


def test_a_wrong_key_or_bucket_fails_at_once(store, passwords, small_input, tirecast, monkeypatch, tmp_path):
    monkeypatch.setenv("AWS_ENDPOINT_URL", store.endpoint)
    monkeypatch.setenv("AWS_ENDPOINT_URL_S3", store.endpoint)
    for key, bucket, words in ((passwords.wrong, "planning", "was refused"), (passwords.store, "planing", "not there")):
        monkeypatch.setenv("KEY", key)
        url = f"s3://planner:${{KEY}}@{bucket}/europe"
        for arguments in ([url], [small_input, "--publish-to", url]):
            status, printed, message = tirecast("run", *arguments, "--direct", "--out", tmp_path / "output")
            assert (status, printed) == (2, "")
            assert words in message
            assert passwords.mark not in message
    assert not (tmp_path / "output").exists()


@pytest.mark.parametrize(
    "query",
    ["WITH gone AS (DELETE FROM sold RETURNING *) SELECT * FROM gone", "SELECT empty_it()", "SELECT * FROM sould"],
)
def test_a_query_that_writes_or_is_wrong_is_tried_once(database, rows, query):
    database.execute("CREATE OR REPLACE FUNCTION empty_it() RETURNS void LANGUAGE sql AS 'DELETE FROM sold'")
    with pytest.raises(InputError, match=r"refused the query \((DECLARE CURSOR|.*read-only|.*sould)"):
        rows(query)
    assert rows.tries == 1
    assert database.execute("SELECT count(*) FROM sold").fetchone() == (5,)


def test_a_dropped_connection_is_tried_again(database, rows):
    drop = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE wait_event_type = 'Lock'"
    with database.connect() as other, ThreadPoolExecutor() as thread:
        with other.transaction():
            other.execute("LOCK sold")
            result = thread.submit(rows, "SELECT * FROM sold")
            while not (database.execute(drop).fetchall() or result.done()):
                pass
        assert result.result().metadata.num_rows == 5
    assert rows.tries == 2


def test_a_large_result_comes_in_batches_from_a_cursor_on_the_server(rows):
    cursors = "(SELECT count(*) FROM pg_cursors WHERE name <> '')"
    file = rows(f"SELECT n, '5%' AS share, {cursors} AS cursors FROM generate_series(1, 120000) AS n")
    assert file.metadata.num_row_groups == 3
    assert file.read()["n"].cast(pa.int64()).to_pylist() == list(range(1, 120_001))
    assert file.read().slice(0, 1).to_pylist() == [{"n": "1", "share": "5%", "cursors": "1"}]


def test_the_search_would_find_a_password_in_any_kind_of_output(tmp_path):
    frame = pd.DataFrame({"text": [f"row {number} hunter2" for number in range(2000)]})
    frame.to_parquet(tmp_path / "a.parquet", compression="zstd")
    frame.to_excel(tmp_path / "b.xlsx")
    with duckdb.connect(tmp_path / "c.duckdb") as warehouse:
        warehouse.from_df(frame).create("planted")
    assert files_with("row 1234 hunter2", tmp_path) == ["a.parquet", "b.xlsx", "c.duckdb"]
