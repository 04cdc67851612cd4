"""Whole runs on a nation: with monthly sales of 20 sizes, and without them at ten times its regions or its events."""

import itertools
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from demand import flodym_seconds
from markets import FIRST_YEAR, START, random_pool
from pieces import Measured, measured_run
from timing import show

from mrpmodel import sojourn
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
SIZES, SALES_YEARS = 20, 5
YEARLY_RATES = {"new": 0.3, "retread": 0.2}  # replacements for each wheel position, roughly as the follow-up implies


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


def write_sizes_and_sales(folder: Path) -> None:
    """Each class runs on three or four sizes of its own, whose sales follow its fleet, with a season and noise."""
    rng, classes = np.random.default_rng(0), CLASSES.set_index("vehicle_class")
    mix = pd.DataFrame({"vehicle_class": np.resize(classes.index, SIZES), "share": rng.uniform(1, 3, SIZES)})
    mix["share"] /= mix.groupby("vehicle_class")["share"].transform("sum")
    mix["tire_group"] = [f"{215 + 10 * number}/70R22.5" for number in range(SIZES)]
    registered = pd.read_csv(folder / "registrations.csv").groupby(["vehicle_class", "year"])["new_registrations"].sum()
    left, sales = sojourn("weibull", 15, 6.4).sf(np.arange(len(YEARS))), []
    for name, share, size in mix.itertuples(index=False):
        tires = share * classes.filter(like="_tires").loc[name].sum() * registered[name].to_numpy()
        kinds = {(product, "replacement"): rate * np.convolve(tires, left) for product, rate in YEARLY_RATES.items()}
        for (product, channel), by_year in (kinds | {("new", "original"): tires}).items():
            for year, month in itertools.product(range(FIRST_YEAR - SALES_YEARS, FIRST_YEAR), range(1, 13)):
                sold = by_year[year - YEARS[0]] / 12 * (1 + 0.1 * np.sin(month * np.pi / 6)) * rng.lognormal(0, 0.05)
                sales.append((year, month, size, product, channel, round(sold)))
    columns = ["year", "month", "tire_group", "product", "channel", "tires"]
    pd.DataFrame(sales, columns=columns).to_csv(folder / "tire_sales.csv", index=False)
    mix.to_csv(folder / "size_mix.csv", index=False)


def write(folder: Path, regions: int, copies: int, with_sales: bool) -> None:
    write_nation(folder, regions, follow_up(copies))
    if with_sales:
        write_sizes_and_sales(folder)


def whole_run(regions: int = 47, copies: int = 10, with_sales: bool = False) -> Measured:
    with TemporaryDirectory() as folder, TemporaryDirectory() as out:
        with ProcessPoolExecutor(1) as other:  # a child's peak memory starts from its parent's, so we stay small
            other.submit(write, Path(folder), regions, copies, with_sales).result()
        run = measured_run(folder, out)
        for table in ("backtest", "backtest_monthly"):
            assert pd.read_parquet(Path(out, "latest", f"{table}.parquet")).empty != with_sales
        return run


def main() -> None:
    plain = whole_run()
    ratio = plain.cpu / flodym_seconds()
    work = "A nation: 47 regions, 6 classes, 70 years, 1 million events, 200 draws and the report"
    measured = f"{ratio:.0f} times that flodym run ({plain.cpu:.0f} s), {plain.memory:.1f} GB"
    show(work, measured, "100 times, 2 GB", ratio <= 100 and plain.memory <= 2)

    run = whole_run(with_sales=True)
    work = f"That nation with {SIZES} sizes and {SALES_YEARS} years of monthly sales, backtest included"
    measured = (
        f"{run.cpu / plain.cpu:.0f} times the time ({run.cpu:.0f} s), {run.memory:.1f} GB. {run.parallel_share:.0%} is "
        f"in pieces, so two workers could be {run.speed_up(2):.2f} times as fast"
    )
    show(work, measured, "2 GB", run.memory <= 2)

    for what, size in (("regions", {"regions": 470}), ("events", {"copies": 100})):
        run = whole_run(**size)
        longer, larger = run.cpu / plain.cpu, run.memory / plain.memory
        measured = f"{longer:.1f} times the time, {larger:.1f} times the memory"
        show(
            f"That nation without sales, with ten times the {what}",
            measured,
            "12 and 10 times",
            longer <= 12 and larger <= 10,
        )


if __name__ == "__main__":
    main()
