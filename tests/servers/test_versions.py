"""The oldest and newest versions of other programs that Tirecast promises to work with."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

ROOT = Path(__file__).resolve().parents[2]
READ_EVERYTHING = """
import duckdb, json, sys
with duckdb.connect(sys.argv[1], read_only=True, config={"autoinstall_known_extensions": False}) as warehouse:
    names = [name for (name,) in warehouse.execute("SHOW TABLES").fetchall()]
    print(json.dumps([duckdb.__version__, {name: len(warehouse.execute(f"FROM {name}").fetchall()) for name in names}]))
"""


def with_installed(shell, folder, *requirements):
    """A shell whose Python finds these packages before its own. Only installing them uses the network."""
    install = ["install", "--quiet", "--target", folder, *requirements]
    uv = [Path(sys.executable).with_name("uv"), "pip", *install, "--compile-bytecode", "--python", sys.executable]
    if not uv[0].exists() or subprocess.run(uv).returncode:
        subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    return shell.with_variables(PYTHONPATH=f"{folder}:{shell.environment['PYTHONPATH']}")


@pytest.mark.skipif(sys.version_info >= (3, 13), reason="DuckDB 1.0 has no build for this Python")
def test_the_oldest_duckdb_in_the_docs_reads_every_table_and_view(shell, small_output, old_output, tirecast, tmp_path):
    (oldest,) = re.findall(r"opens in DuckDB (\S+) and later", (ROOT / "docs/sql.md").read_text(encoding="utf-8"))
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
