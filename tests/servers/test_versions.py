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


@pytest.mark.parametrize("end", ["lowest", "newest"])
def test_the_flow_runs_on_each_end_of_the_range_of_prefect_that_is_allowed(
    shell, small_input, small_output, tmp_path, assert_same_numbers, end
):
    """The embedded server uses Prefect's internals. Other packages leave their pins only if this Prefect needs it."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    (lowest,) = re.findall(r"^prefect>=([\d.]+)", "\n".join(project["dependencies"]), re.MULTILINE)
    pins = shutil.copy(ROOT / "constraints.txt", tmp_path)
    upgrade = f"prefect=={lowest}" if end == "lowest" else "prefect"
    resolve = [UV, "pip", "compile", "--quiet", "--python", sys.executable, "--upgrade-package", upgrade]
    subprocess.run([*resolve, "--output-file", pins, ROOT / "pyproject.toml"], check=True, stdout=subprocess.DEVNULL)
    wanted = dict(re.findall(r"^([\w.-]+)==(\S+)", Path(pins).read_text(encoding="utf-8"), re.MULTILINE))
    installed = {re.sub("[_.]", "-", package.name.lower()): package.version for package in distributions()}
    if not (others := [f"{name}=={version}" for name, version in wanted.items() if installed.get(name) != version]):
        pytest.skip(f"Prefect {wanted['prefect']} is installed, so the other tests run the flow on it")
    shell = with_installed(shell, tmp_path / "packages", "--no-deps", *others)
    shell = shell.with_variables(PREFECT_HOME=str(tmp_path / "prefect"))
    done = shell.run("tirecast", "run", small_input, "--out", tmp_path / "output")

    assert_same_numbers(tmp_path / "output" / "latest", small_output / "latest")
    assert [line for line in done.stderr.splitlines() if not line.endswith(" ...")] == []
    with closing(sqlite3.connect(tmp_path / "prefect" / "prefect.db")) as prefect:
        assert prefect.execute("SELECT state_type FROM flow_run").fetchall() == [("COMPLETED",)]
    assert shell.run("prefect", "--version").stdout.strip() == wanted["prefect"]
    assert end == "newest" or wanted["prefect"] in (lowest, f"{lowest}.0")
