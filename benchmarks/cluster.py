"""Dask with two workers against one, by the clock, on the nation with sizes and monthly sales: cluster.py [INPUT]

It means something only on an idle machine with two cores or more.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from nation import write
from timing import command_time, show

LEAST = 1.5
DRAWS = 2000  # with the usual 200, a fifth of the run is in steps that stay in one process


def main(folder: Path | str | None = None) -> None:
    with TemporaryDirectory() as scratch:
        if not folder:
            (folder := Path(scratch, "nation")).mkdir()
            write(folder, regions=47, copies=10, with_sales=True)
        outs = {workers: Path(scratch, workers) for workers in ("1", "2")}
        command = [sys.executable, "-m", "tirecast.flows", "run", folder]
        (_, one), (_, two) = (
            command_time([*command, "--out", out, "--dask", workers, "--draws", str(DRAWS)])
            for workers, out in outs.items()
        )
        totals = [
            pd.read_parquet(out / "latest" / "demand_totals.parquet").drop(columns="run_id") for out in outs.values()
        ]
    pd.testing.assert_frame_equal(*totals, check_exact=True)
    measured = f"{one / two:.2f} times as fast as with one ({two:.0f} s against {one:.0f} s)"
    show(
        f"The input {Path(folder).name} with {DRAWS:,} draws and two Dask workers",
        measured,
        f"{LEAST} times",
        one / two >= LEAST,
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
