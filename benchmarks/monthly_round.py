"""The CPU time of the run after one more month of invoices, against that of the release a934ee7 for the same files.

It needs the simulated company beside the checkout, and the repository's history.
"""

import os
import runpy
import shutil
import subprocess
import sys
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from timing import HERE, command_time, show

COMPANY = HERE.parents[1] / "shared" / "company" / "simulate.py"
RELEASE, LIMIT = "a934ee7", 0.4
MONTH = pd.Period("2026-08")  # within a quarter, so the backtest has three new origins
YEARS, VEHICLES = np.arange(2000, 2026), 30_000  # registered a year


def write_input(folder: Path, last: pd.Period) -> None:
    """Write the company's invoices up to that month, and made-up registrations with a class for each size."""
    module, random = runpy.run_path(str(COMPANY)), np.random.default_rng(0)
    company, sizes = module["Company"](), module["SIZES"]
    invoices = module["simulate"](company, 1)[0].drop(columns="expected")
    folder.mkdir(exist_ok=True)
    invoices[invoices["date"] <= last.end_time].to_csv(folder / "tire_sales.csv", index=False)
    registrations = []
    for (region, weight), (size, (share, _)) in product(company.regions.items(), sizes.items()):
        mean = VEHICLES * weight * share * 1.01 ** (YEARS - YEARS[-1]) * random.lognormal(0, 0.08, len(YEARS))
        columns = {"year": YEARS, "region": region, "vehicle_class": f"on {size}"}
        registrations.append(pd.DataFrame(columns | {"new_registrations": random.poisson(mean)}))
    pd.concat(registrations).to_csv(folder / "registrations.csv", index=False)
    classes = pd.DataFrame({"vehicle_class": [f"on {size}" for size in sizes], "tire_group": list(sizes)})
    classes.assign(steer_tires=2, drive_tires=4, trailer_tires=4).to_csv(folder / "vehicle_classes.csv", index=False)
    (folder / "tirecast.toml").write_text('[sales]\nscope = "own"\n')


def unpack_release(folder: Path) -> Path:
    """Lay out the release as its wheel does, and return the folder to put on PYTHONPATH."""
    (source := folder / "tirecast").mkdir(parents=True)
    archive = subprocess.run(["git", "archive", RELEASE], cwd=HERE.parent, check=True, capture_output=True).stdout
    subprocess.run(["tar", "x", "-C", source], input=archive, check=True)
    shutil.move(source / "mrpmodel", folder)
    return folder


def run(folder: Path, out: Path, code: Path | None = None) -> float:
    """Return the CPU time of a run with this checkout, or with other ``code``."""
    command = [sys.executable, "-c", "from tirecast.flows.cli import main; main()", "run", folder, "--direct"]
    paths = {"PYTHONPATH": str(code), "PYTHONSAFEPATH": "1"} if code else {}
    usual = {"OMP_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": ""}  # an installed package is compiled already
    return command_time([*command, "--out", out], os.environ | paths | usual)[0]


def second_run(folder: Path, out: Path, code: Path | None = None) -> float:
    """Run up to the month before, add the month, and return the CPU time of the run after that."""
    write_input(folder, MONTH - 1)
    run(folder, out, code)
    write_input(folder, MONTH)
    return run(folder, out, code)


def tables(out: Path) -> dict[str, pd.DataFrame]:
    """Read the latest run's tables, without the alerts that compare it with the run before."""
    found = {file.stem: pd.read_parquet(file).drop(columns="run_id") for file in (out / "latest").glob("*.parquet")}
    alerts = found["alerts"]
    return found | {"alerts": alerts[~alerts["code"].str.startswith("run_")].reset_index(drop=True)}


def differing(one: Path, other: Path) -> list[str]:
    """Name the tables of two output folders' latest runs that are not exactly equal."""
    ours, theirs = tables(one), tables(other)
    return [name for name in sorted(ours | theirs) if name not in ours or not ours[name].equals(theirs.get(name))]


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        folder, kept, empty, old = (Path(scratch, name) for name in ("company", "kept", "empty", "old"))
        before = second_run(folder, old, unpack_release(Path(scratch, "code")))
        now, whole = second_run(folder, kept), run(folder, empty)
        measured = f"{now / before:.2f} of {RELEASE} ({now:.1f} s against {before:.1f} s)"
        show("The run after one more month", measured, str(LIMIT), now <= LIMIT * before)
        names = differing(kept, empty)
        measured = f"{now / whole:.2f} of its {whole:.1f} s. Tables that differ: {', '.join(names) or 'none'}"
        show("That run against one that reuses nothing", measured, "equal tables", not names)
