"""The oldest and newest versions of other programs that Tirecast promises to work with."""

import json
import re
import shutil
import sqlite3
import subprocess
import sys
import tomllib
from contextlib import closing
from importlib.metadata import distributions
from pathlib import Path

import duckdb
import pytest

ROOT = Path(__file__).resolve().parents[2]
UV = Path(sys.executable).with_name("uv")
READ_EVERYTHING = """
import duckdb, json, sys
with duckdb.connect(sys.argv[1], read_only=True, config={"autoinstall_known_extensions": False}) as warehouse:
    names = [name for (name,) in warehouse.execute("SHOW TABLES").fetchall()]
    print(json.dumps([duckdb.__version__, {name: len(warehouse.execute(f"FROM {name}").fetchall()) for name in names}]))
"""


def with_installed(shell, folder, *requirements):
    """A shell whose Python finds these packages before its own. Only installing them uses the network."""
    options = ["--quiet", "--compile-bytecode", "--python", sys.executable, "--target", folder]
    subprocess.run([UV, "pip", "install", *options, *requirements], check=True)
    return shell.with_variables(PYTHONPATH=f"{folder}:{shell.environment['PYTHONPATH']}")


@pytest.mark.skipif(sys.version_info >= (3, 13), reason="DuckDB 1.0 has no build for this Python")
def test_the_oldest_duckdb_in_the_docs_reads_every_table_and_view(shell, small_output, old_output, tirecast, tmp_path):
    page = (ROOT / "docs/reference/sql.md").read_text(encoding="utf-8")
    (oldest,) = re.findall(r"opens in DuckDB (\S+) and later", page)
    old_shell = with_installed(shell, tmp_path / "duckdb", f"duckdb=={oldest}.0")
    quiet = shutil.copytree(small_output, tmp_path / "no warnings")  # a column of empty lists is the hard case
    (quiet / "warehouse.duckdb").unlink()
    (manifest,) = quiet.glob("runs/*/manifest.json")
    manifest.write_text(json.dumps(json.loads(manifest.read_text(encoding="utf-8")) | {"warnings": []}))
    assert json.loads(tirecast("sql", "SELECT warnings FROM runs", "--out", quiet, "--format", "json")[1]) == [
        {"warnings": []}
    ]

    for out in (small_output, quiet, old_output):
        assert tirecast("sql", "SELECT 1", "--out", out)[0] == 0
        version, rows = json.loads(old_shell.run("python", "-c", READ_EVERYTHING, out / "warehouse.duckdb").stdout)
        assert version == f"{oldest}.0"
        assert rows["runs"] == rows["latest_runs"] == 1
        with duckdb.connect(out / "warehouse.duckdb", read_only=True) as warehouse:
            assert rows == {name: len(warehouse.execute(f"FROM {name}").fetchall()) for name in rows}


def not_installed(folder, *options):
    """The requirements that differ from what is installed, when the pins are resolved again with these options."""
    pins = shutil.copy(ROOT / "constraints.txt", folder)
    resolve = [UV, "pip", "compile", "--quiet", "--python", sys.executable, *options]
    subprocess.run([*resolve, "--output-file", pins, ROOT / "pyproject.toml"], check=True, stdout=subprocess.DEVNULL)
    wanted = re.findall(r"^([\w.-]+)==(\S+)", Path(pins).read_text(encoding="utf-8"), re.MULTILINE)
    installed = {re.sub("[_.]", "-", package.name.lower()): package.version for package in distributions()}
    return [f"{name}=={version}" for name, version in wanted if installed.get(name) != version]


def run_flow(shell, folder, requirements, *arguments):
    """Run the flow into folder/output with these packages. It must complete, with no word from any of them."""
    shell = with_installed(shell, folder / "packages", "--no-deps", *requirements)
    shell = shell.with_variables(PREFECT_HOME=str(folder / "prefect"))
    done = shell.run("tirecast", "run", *arguments, "--out", folder / "output")
    assert [line for line in done.stderr.splitlines() if not line.endswith(" ...")] == []
    with closing(sqlite3.connect(folder / "prefect" / "prefect.db")) as prefect:
        assert prefect.execute("SELECT state_type FROM flow_run").fetchall() == [("COMPLETED",)]
    return shell


def test_the_flow_runs_on_the_newest_prefect(shell, small_input, small_output, tmp_path, assert_same_numbers):
    """The embedded server uses Prefect's internals. Other packages leave their pins only if this Prefect needs it."""
    if not (others := not_installed(tmp_path, "--upgrade-package", "prefect")):
        pytest.skip("The newest Prefect is installed, so the other tests run the flow on it")
    run_flow(shell, tmp_path, others, small_input)
    assert_same_numbers(tmp_path / "output" / "latest", small_output / "latest")


def test_the_example_runs_on_the_lowest_version_of_every_dependency(shell, tmp_path):
    """A package is above its floor only where another needs that, or where this Python has no build of it."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    floors = dict(re.findall(r"^([\w.-]+)>=([\d.]+)", "\n".join(project["dependencies"]), re.MULTILINE))
    options = ["--resolution=lowest-direct", *(f"--only-binary={name}" for name in floors)]
    lowest = not_installed(tmp_path, *options, *(f"--upgrade-package={name}" for name in floors))
    shell = run_flow(shell, tmp_path, lowest, "--draws", 20)

    script = "import prefect, sqlalchemy; print(prefect.__version__, sqlalchemy.__version__)"
    used = shell.run("python", "-c", script).stdout.split()
    assert [version.removesuffix(".0") for version in used] == [floors["prefect"], floors["sqlalchemy"]]
    with duckdb.connect(tmp_path / "output" / "warehouse.duckdb", read_only=True) as warehouse:
        assert warehouse.execute("SELECT count(*) FROM forecast_by_year WHERE new_p05 < new_p95").fetchall() == [(10,)]
