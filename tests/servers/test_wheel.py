"""The wheel, installed on its own and used from a folder outside the checkout."""

import json
import os
import subprocess
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A new environment with the wheel and no extras. Only installing it uses the network."""
    environment = tmp_path_factory.mktemp("installed") / "venv"
    subprocess.run(["make", "wheel", f"INTO={environment}"], cwd=ROOT, check=True)
    return environment


def test_it_has_two_top_level_names_and_every_file_of_the_packages(installed):
    (wheel,) = (ROOT / "dist").glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    files = (
        file.relative_to(ROOT).as_posix()
        for folder in ("mrpmodel", "flows", "tasks", "sql", "data")
        for file in (ROOT / folder).rglob("*")
        if file.is_file() and file.suffix != ".pyc"
    )
    assert packed == {file if file.startswith("mrpmodel") else f"tirecast/{file}" for file in ("__init__.py", *files)}


def test_it_forecasts_the_example_offline_beside_a_users_own_modules(installed, shell):
    shell = shell.with_variables(PATH=os.pathsep.join([str(installed / "bin"), os.defpath]))
    for name in ("flows", "tasks", "sql", "data"):
        (shell.folder / f"{name}.py").write_text("raise SystemExit('This module is not for Tirecast')")

    assert str(installed) in shell.run("python", "-c", "import tirecast.flows as flows; print(flows.__file__)").stdout
    assert "Tire demand a year, from example" in shell.run("tirecast", "run").stdout
    rows = json.loads(shell.run("tirecast", "sql", "FROM forecast_by_year", "--format", "json").stdout)
    assert len(rows) == 10
    assert all(0 < row["new_p05"] < row["new_tires"] < row["new_p95"] for row in rows)

    assert "from example" in shell.run("python", "-c", "import tirecast; print(tirecast.load('output'))").stdout

    shell.run("tirecast", "init", "mine")
    assert "mine is ready to run" in shell.run("tirecast", "check", "mine").stdout
    assert "dask extra" in shell.run("tirecast", "run", "mine", "--dask", "local", status=2).stderr


def test_a_try_at_the_network_would_be_seen(shell, tmp_path):
    """The event is only announced: no name is looked up."""
    announce = "import sys; sys.audit('socket.getaddrinfo', 'host.invalid', 443, 0, 0, 0)"
    shell.with_variables(OFFLINE_LOG=str(tmp_path / "log")).run("python", "-c", announce, status=1)
    assert "host.invalid" in (tmp_path / "log").read_text()
