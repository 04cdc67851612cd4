"""A whole run on a nation against flodym's single lifetime, and on ten times its regions or its events."""

import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from demand import flodym_seconds
from markets import FIRST_YEAR, START, random_pool
from timing import show

from tirecast.data.simulated import Study, simulate

YEARS = np.arange(FIRST_YEAR - 60, FIRST_YEAR + 10)
CLASSES = pd.DataFrame(
    [
        ("tractor", "heavy", 2, 8, 0),
        ("trailer", "heavy", 0, 0, 8),
        ("tipper", "heavy", 4, 8, 0),
        ("rigid", "medium", 2, 4, 0),
        ("bus", "medium", 2, 4, 0),
        ("drawbar", "medium", 0, 0, 4),
    ],
    columns=["vehicle_class", "tire_group", "steer_tires", "drive_tires", "trailer_tires"],
).assign(mean_life_years=15, life_shape=2.5)


def follow_up(copies: int) -> pd.DataFrame:
    """That many times 100,000 simulated events: one study under other ids, for each tire group in turn."""
    pool = random_pool(np.random.default_rng(0), registrations=60, by_km=False)
    study = Study(1.0, pd.Timestamp(START, 1, 1).date(), pd.Timestamp(FIRST_YEAR - 1, 12, 31).date())
    events = simulate([pool], START, 0, study).tire_events.drop(columns=["vehicle_id", "odometer_km"])
    events = events.sort_values("tire_id", kind="stable").head(100_000)
    assert len(events) == 100_000
    events = events[events["tire_id"] != events["tire_id"].iloc[-1]]
    return pd.concat(
        events.assign(tire_id=f"{copy}" + events["tire_id"], tire_group=("heavy", "medium")[copy % 2])
        for copy in range(copies)
    )


def write_nation(folder: Path, regions: int, events: pd.DataFrame) -> None:
    names = [YEARS, [f"region {number}" for number in range(regions)], CLASSES["vehicle_class"]]
    table = pd.MultiIndex.from_product(names, names=["year", "region", "vehicle_class"]).to_frame(index=False)
    noise = np.random.default_rng(0).lognormal(0, 0.1, len(table))
    table["new_registrations"] = np.round(500 * 1.015 ** (table["year"] - FIRST_YEAR) * noise).astype(int)
    for name, frame in (("registrations", table), ("vehicle_classes", CLASSES), ("tire_events", events)):
        frame.to_csv(folder / f"{name}.csv", index=False)
    (folder / "tirecast.toml").write_text(f"[forecast]\nfirst_year = {FIRST_YEAR}\ndraws = 200\n")


def whole_run(regions: int, copies: int) -> tuple[float, float]:
    """Seconds on the clock, and peak memory in GB."""
    with TemporaryDirectory() as folder, TemporaryDirectory() as out:
        subprocess.run([sys.executable, __file__, folder, str(regions), str(copies)], check=True)  # keeps us small
        command = [Path(sys.executable).parent / "tirecast", "run", folder, "--out", out, "--direct"]
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0, f"{command} failed"
        return time.perf_counter() - start, usage.ru_maxrss / 2**20


def main() -> None:
    seconds, memory = whole_run(regions=47, copies=10)
    ratio = seconds / flodym_seconds()
    work = "A nation: 47 regions, 6 classes, 70 years, 1 million events, 200 draws and the report"
    show(
        work,
        f"{ratio:.0f} times that flodym run ({seconds:.0f} s), {memory:.1f} GB",
        "100 times, 2 GB",
        ratio <= 100 and memory <= 2,
    )
    for what, size in (("regions", (470, 10)), ("events", (47, 100))):
        longer, larger = np.divide(whole_run(*size), (seconds, memory))
        measured = f"{longer:.1f} times the time, {larger:.1f} times the memory"
        show(f"That nation with ten times the {what}", measured, "12 and 10 times", longer <= 12 and larger <= 10)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        write_nation(Path(sys.argv[1]), int(sys.argv[2]), follow_up(int(sys.argv[3])))
    else:
        main()
