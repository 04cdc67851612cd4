import subprocess
import sys


def test_a_direct_run_imports_none_of_the_libraries_that_are_slow_to_start(small_input, tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "tirecast.flows", "run", small_input, "--direct"]
    log = subprocess.run([*command, "--out", tmp_path], capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "xlsxwriter" in imported
    assert not [name for name in imported if name.startswith(("prefect", "matplotlib", "scipy.stats"))]
