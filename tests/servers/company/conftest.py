"""A company's systems on 127.0.0.1: PostgreSQL, an S3-compatible server (SeaweedFS) and a Prefect server."""

import json
import os
import shutil
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import psycopg
import pytest
import s3fs
from psycopg.sql import SQL

HOST = "127.0.0.1"


@pytest.fixture(scope="module")
def passwords():
    """Each starts with the mark that a search looks for, and goes on with signs that a URL has to escape."""
    mark = "Zx9Kq7Wv"
    return SimpleNamespace(mark=mark, database=f"{mark}@:/%41 ?", store=f"{mark}/+store", wrong=f"{mark}wrong")


@pytest.fixture(scope="module")
def database(shell, passwords, small_input):
    """Its table sold has the small input's sales. The user planner may change them, so only Tirecast holds back."""
    programs = max(Path("/usr/lib/postgresql").glob("*/bin"), default=Path(shutil.which("initdb") or ".").parent)
    user = {"user": "nobody"} if os.geteuid() == 0 else {}  # PostgreSQL will not run as root
    (port,) = shell.free_ports(1)
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "password").write_text(passwords.database)
        if user:
            shutil.chown(folder, "nobody")
        create = [
            "--username=planner",
            "--auth=scram-sha-256",
            "--pwfile=password",
            "--no-sync",
            "--no-locale",
            "-EUTF8",
        ]
        subprocess.run([programs / "initdb", *create, "data"], check=True, cwd=folder, **user)
        login = {"host": HOST, "port": port, "user": "planner", "password": passwords.database, "dbname": "postgres"}

        def connect():
            with suppress(psycopg.OperationalError):
                return psycopg.connect(**login, autocommit=True)

        command = [
            programs / "postgres",
            "-D",
            "data",
            "-h",
            HOST,
            "-p",
            port,
            "-k",
            "",
            "-c",
            "shared_memory_type=mmap",
        ]
        with shell.listening(port, *command, cwd=folder, **user) as server:
            shell.wait_until(connect, server)
            with connect() as connection:
                connection.execute("CREATE TABLE sold (year INT, product TEXT, channel TEXT, tires NUMERIC(12, 3))")
                for row in pd.read_csv(small_input / "tire_sales.csv").itertuples(index=False):
                    connection.execute(SQL("INSERT INTO sold VALUES ({}, {}, {}, {})").format(*row))
                yield SimpleNamespace(address=f"{HOST}:{port}", execute=connection.execute, connect=connect)
            server.send_signal(2)  # a fast shutdown, which also ends its children
            server.wait(timeout=60)


@pytest.fixture(scope="module")
def store(shell, passwords, tmp_path_factory):
    """It has the bucket 'planning', and takes no request without the key."""
    folder, ports = tmp_path_factory.mktemp("store"), shell.free_ports(8)
    credentials = [{"accessKey": "planner", "secretKey": passwords.store}]
    identity = {"name": "planner", "credentials": credentials, "actions": ["Admin", "Read", "Write", "List"]}
    (folder / "keys.json").write_text(json.dumps({"identities": [identity]}))
    names = [f"{part}.{port}" for part in ("s3", "master", "volume", "filer") for port in ("port", "port.grpc")]
    options = dict(zip(names, ports, strict=True)) | {
        "ip": HOST,
        "ip.bind": HOST,
        "dir": folder,
        "master.telemetry": "false",
        "master.peers": "none",
        "master.volumeSizeLimitMB": 64,
        "volume.max": 32,
        "volume.minFreeSpace": "100MiB",
        "filer.localSocket": "filer.sock",
        "s3.localSocket": "s3.sock",
        "s3.port.iceberg": 0,
        "s3.config": folder / "keys.json",
    }
    command = ["weed", "server", "-s3", *(f"-{name}={value}" for name, value in options.items())]
    with pytest.MonkeyPatch.context() as patch, shell.listening(ports[0], *command, cwd=folder):
        patch.setenv("AWS_EC2_METADATA_DISABLED", "true")
        patch.setenv("no_proxy", HOST)
        endpoint = f"http://{HOST}:{ports[0]}"
        files = s3fs.S3FileSystem(
            endpoint_url=endpoint, key="planner", secret=passwords.store, use_listings_cache=False
        )
        files.mkdir("planning")
        yield SimpleNamespace(files=files, endpoint=endpoint, port=ports[0])


@pytest.fixture(scope="module")
def company(shell, store, passwords):
    """A shell that has the store's keys, and a Prefect server that has the database's password as a Secret block."""
    with (shell.folder / "server.log").open("w") as log, shell.with_prefect_server(stdout=log, stderr=log) as site:
        save = "import sys; from prefect.blocks.system import Secret; Secret(value=sys.argv[1]).save('erp')"
        site.run("python", "-c", save, passwords.database)
        yield site.with_variables(
            AWS_ENDPOINT_URL=store.endpoint,
            AWS_ACCESS_KEY_ID="planner",
            AWS_SECRET_ACCESS_KEY=passwords.store,
            PREFECT_LOGGING_LEVEL="DEBUG",
        )
