"""Programs that were written against each release run unchanged."""

import subprocess
import sys

import pytest


@pytest.mark.parametrize("part", ["commands", "library"])
def test_a_program_written_against_the_first_release_still_runs(part, small_input, old_output, tmp_path):
    subprocess.run(
        [sys.executable, small_input.parent / "first_release.py", part, old_output], cwd=tmp_path, check=True
    )


@pytest.mark.parametrize("part", ["commands", "python", "fleet"])
def test_a_program_written_against_the_second_release_still_runs(part, small_input, tmp_path):
    subprocess.run([sys.executable, small_input.parent / "second_release.py", part], cwd=tmp_path, check=True)
