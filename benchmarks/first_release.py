"""This version beside the first release, whose source is taken from git. Both read today's inputs."""

import compileall
import itertools
import os
import shutil
import subprocess
import sys
import tarfile
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from timing import HERE, best_of, command_time, show

import tirecast

FIRST_RELEASE = "82f1c42"
EXAMPLE, US_MARKET = HERE.parent / "data" / "example", HERE.parent / "data" / "us_market"
REPEATS = 7


def unpack(folder: Path) -> dict[str, str]:
    """Gives the environment in which Python finds the first release's two packages before this version's."""
    archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=HERE.parent, check=True, capture_output=True)
    with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(folder / "tirecast", filter="data")
    (folder / "tirecast" / "mrpmodel").rename(folder / "mrpmodel")
    for source in (folder, *(HERE.parent / name for name in ("flows", "tasks", "mrpmodel"))):
        compileall.compile_dir(source, quiet=1)  # as an installer does
    return os.environ | {"PYTHONPATH": str(folder)}


def direct_run(folder: Path, out: Path, *options: str, env: dict[str, str] | None = None) -> float:
    command = [sys.executable, "-P", "-m", "tirecast.flows", "run", folder, "--direct", "--out", out, *options]
    return command_time(command, env)[0]


def compare(work: str, new: Sequence[float], old: Sequence[float], most: float) -> None:
    """A machine's speed drifts, so each time is set against that of the old run beside it."""
    ratios = sorted(ours / theirs for ours, theirs in zip(new, old, strict=True))
    measured = f"{median(ratios):.2f} times the time of {FIRST_RELEASE}, from {ratios[0]:.2f} to {ratios[-1]:.2f}"
    show(work, f"{measured} ({median(new):.1f} s against {median(old):.1f} s)", f"{most} times", median(ratios) <= most)


def example(scratch: Path, first_release: dict[str, str]) -> None:
    what_if = shutil.copytree(EXAMPLE, scratch / "what-if")
    settings = what_if / "tirecast.toml"
    settings.write_text(settings.read_text("utf-8").replace("tire_life = 1.1", "tire_life = 1.2"), "utf-8")
    times = [
        (
            direct_run(EXAMPLE, scratch / f"old{repeat}", env=first_release),
            direct_run(EXAMPLE, scratch / f"new{repeat}"),
            direct_run(what_if, scratch / f"new{repeat}"),
        )
        for repeat in range(REPEATS)
    ]
    old, first, again = zip(*times, strict=True)
    compare("The example with intervals and report: a first run", first, old, 0.5)
    compare("The example again with a scenario changed, which reuses the backtest", again, old, 0.5)


def us_market(scratch: Path, first_release: dict[str, str]) -> None:
    numbers = itertools.count(1)

    def with_a_new_backtest() -> None:
        tirecast.predict(US_MARKET, draws=0, settings={"forecast": {"seed": next(numbers)}})

    def with_a_new_scenario() -> None:
        tirecast.predict(US_MARKET, draws=0, settings={"scenarios": {"what_if": {"tire_life": 1 + next(numbers) / 99}}})

    tirecast.predict(US_MARKET, draws=0)
    times = [
        (
            direct_run(US_MARKET, scratch / f"us{repeat}", "--draws", "0", env=first_release),
            best_of(with_a_new_backtest, 1)[0],
            best_of(with_a_new_scenario, 1)[0],
        )
        for repeat in range(REPEATS)
    ]
    old, whole, again = zip(*times, strict=True)
    compare("predict(draws=0) on us_market in a warm process, backtest included", whole, old, 0.1)
    compare("That call with a scenario added, which reuses the backtest", again, old, 0.1)


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        environment = unpack(Path(scratch, "source"))
        example(Path(scratch), environment)
        us_market(Path(scratch), environment)
