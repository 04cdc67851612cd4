import subprocess
import sys

import pytest


@pytest.mark.parametrize("part", ["commands", "library"])
def test_a_program_written_against_the_first_release_still_runs(part, small_input, old_output, tmp_path):
    subprocess.run(
        [sys.executable, small_input.parent / "first_release.py", part, old_output], cwd=tmp_path, check=True
    )
