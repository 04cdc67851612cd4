import tarfile
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import settings

from tirecast.flows.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of reference cases and public data beside the checkout, which is no part of the project."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs the reference data beside the checkout")
    return folder


@pytest.fixture(scope="session")
def small_input():
    """An input folder that reaches every step of a run in a few seconds."""
    return Path(__file__).resolve().parent / "data" / "small_input"


@pytest.fixture(scope="session")
def small_output(small_input, tmp_path_factory):
    """An output folder with one direct run of the small input. Copy it before changing it."""
    out = tmp_path_factory.mktemp("small") / "output"
    assert main(["run", str(small_input), "--direct", "--out", str(out)]) == 0
    return out


@pytest.fixture(scope="session")
def unpack(small_input):
    """Unpacks an archive of tests/data under a folder, and gives the output folder that it held."""

    def unpack(name, folder):
        with tarfile.open(small_input.parent / f"{name}.tar.xz") as archive:
            archive.extractall(folder / name, filter="data")
        return folder / name

    return unpack


@pytest.fixture
def old_output(unpack, tmp_path):
    """An output folder that the first release wrote."""
    return unpack("format_1", tmp_path)


@pytest.fixture
def tirecast(capsys):
    """Runs a command in this process, and gives its exit status, output and error output."""

    def tirecast(*arguments):
        capsys.readouterr()
        return main(list(map(str, arguments))), *capsys.readouterr()

    return tirecast


@pytest.fixture(scope="session")
def contents():
    """The bytes of every file under a folder."""
    return lambda folder: {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.fixture(scope="session")
def assert_same_numbers():
    """Two run folders have the same tables, row for row and to the last bit."""

    def assert_same_numbers(one, other):
        files = sorted(file.name for file in one.glob("*.parquet"))
        assert "demand.parquet" in files
        assert files == sorted(file.name for file in other.glob("*.parquet"))
        for file in files:
            left, right = (pd.read_parquet(folder / file).drop(columns="run_id") for folder in (one, other))
            if file == "alerts.parquet":  # those that compare a run with the one before depend on its output folder
                left, right = (rows[rows.code != "run_same_inputs"].reset_index(drop=True) for rows in (left, right))
            pd.testing.assert_frame_equal(left, right, check_exact=True, obj=file)

    return assert_same_numbers
