import io
import shutil
from contextlib import redirect_stdout

import pytest

from tirecast.flows.cli import main


@pytest.fixture(scope="session")
def rerun(small_input, small_output, tmp_path_factory):
    """The small output, moved to another place and run again there: its folder, and what the second run printed."""
    out = shutil.copytree(small_output, tmp_path_factory.mktemp("moved") / "output")
    with redirect_stdout(io.StringIO()) as printed:
        assert main(["run", str(small_input), "--direct", "--out", str(out)]) == 0
    return out, printed.getvalue()
