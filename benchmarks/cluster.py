"""From what size --dask pays: its cost, beside the work that it can spread, on the bundled example.

Both are in CPU seconds, which a busy machine changes least. With n cores free, Dask saves at most
(1 - 1 / n) of the work that it spreads. The wall times mean something only on an idle machine.
"""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

WORKERS = 2
DRAWS = (200, 2000)


def spreadable(out: Path, draws: int) -> tuple[float, int]:
    """The CPU time of the pieces that a cluster would get, and their number."""
    from tirecast.flows import pipeline
    from tirecast.tasks.starter.folder import EXAMPLE

    times = []

    def timed(function: Callable[[Any], Any], pieces: Sequence[Any]) -> Any:
        for piece in pieces:
            start = time.process_time()
            answer = function(piece)
            times.append(time.process_time() - start)
            yield answer

    with redirect_stdout(StringIO()):
        pipeline.run(EXAMPLE, out, draws, spread=timed)
    return sum(times), len(times)


def whole_run(out: Path, *options: object) -> tuple[float, float]:
    """The CPU time of a command with its server and workers, and its wall time."""
    before = os.times()
    command = [sys.executable, "-m", "tirecast.flows", "run", "--out", out, *map(str, options)]
    subprocess.run(command, check=True, capture_output=True)
    after = os.times()
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return cpu, after.elapsed - before.elapsed


def main() -> None:
    import pandas as pd

    from tirecast.flows.server import prefect_server

    print(f"| Draws | Pieces | CPU in pieces | Flow: CPU, wall | With --dask {WORKERS}: CPU, wall | Same numbers |")
    with TemporaryDirectory() as scratch:
        with prefect_server():  # Prefect may have its database to create
            pass
        for draws in DRAWS:
            direct, alone, spread = (Path(scratch, f"{name}{draws}") for name in ("direct", "alone", "spread"))
            work, pieces = spreadable(direct, draws)
            runs = whole_run(alone, "--draws", draws), whole_run(spread, "--draws", draws, "--dask", WORKERS)
            one, other = (pd.read_parquet(out / "latest" / "demand_totals.parquet") for out in (alone, spread))
            same = one.drop(columns="run_id").equals(other.drop(columns="run_id"))
            shown = " | ".join(f"{cpu:.0f} s, {wall:.0f} s" for cpu, wall in runs)
            print(f"| {draws} | {pieces} | {work:.0f} s | {shown} | {'yes' if same else 'NO'} |", flush=True)


if __name__ == "__main__":
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # before numpy is imported
    main()
