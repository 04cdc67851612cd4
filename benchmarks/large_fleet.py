"""A whole run on a fleet of 20,000 vehicles, against one on a tenth of them."""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from timing import show

from tirecast.data.fleet import Operator, play_fleet

VEHICLES, COPIES = 2_000, 10


def write_fleets(root: Path) -> None:
    """The large fleet is the small one under ten sets of ids: two years of records, with makes and tread depths."""
    played = play_fleet(Operator(VEHICLES, recorded_years=2, later_years=3), seed=0)
    for copies in (1, COPIES):
        (folder := root / str(copies)).mkdir()
        for name, table in played.tables.items():
            ids = [column for column in table if column.endswith("_id")]
            parts = (table.assign(**{id: table[id] + f"-{copy}" for id in ids}) for copy in range(copies if ids else 1))
            pd.concat(parts).to_csv(folder / f"{name}.csv", index=False)
        (folder / "tirecast.toml").write_text("[follow_up]\nstart = {start}\nend = {end}\n".format(**played.follow_up))


def whole_run(folder: Path) -> tuple[float, float]:
    """CPU seconds, and peak memory in GB."""
    command = [Path(sys.executable).parent / "tirecast", "run", folder, "--out", f"{folder}-out", "--direct"]
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL).pid, 0)
    assert status == 0, f"{command} failed"
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 2**20


def main() -> None:
    with TemporaryDirectory() as root:
        subprocess.run([sys.executable, __file__, root], check=True)  # keeps this process small
        (tenth, _), (seconds, memory) = (whole_run(Path(root) / str(copies)) for copies in (1, COPIES))
    show(
        f"A fleet of {COPIES * VEHICLES:,} vehicles: two years of records, backtests, 200 draws and the report",
        f"{memory:.1f} GB; {seconds:.0f} CPU s, {seconds / tenth:.1f} times that of {VEHICLES:,} vehicles",
        "2 GB, 12 times",
        memory <= 2 and seconds <= 12 * tenth,
    )


if __name__ == "__main__":
    write_fleets(Path(sys.argv[1])) if len(sys.argv) > 1 else main()
