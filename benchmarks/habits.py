"""One fleet's plan on simulated hauliers with real habits: habits.py FOLDER mixes [COUNT [FIRST SEED]] | what_if [SEED]

The folder has the reference simulator, simulate.py, which shares no code with Tirecast.
"""

import random
import sys
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

import tirecast

PRODUCTS, FUTURES, DRAWS = ["new", "retread"], 10, 200
TIDY_EVERY = 6  # one fleet in so many has no habit
ENDS = ["2026-09-30", "2026-09-30", "2026-12-31", "2027-03-31", "2027-06-30"]
EITHER_OR = [("go_live", "cut"), ("stock_retreads", "exchange"), ("contract", "contract_past")]
WHAT_IFS = {"pull_mm": (4, {"pull_mm": 4.0}), "keep_years": (1, {"extra_years": 1})}  # our value, and the simulator's
sys.path.insert(0, sys.argv[1])
simulator = import_module("simulate")


def futures(folder: Path, first: pd.Timestamp) -> pd.DataFrame:
    """Return each future's totals over the 12 months from ``first``."""
    rows = pd.read_csv(folder / "truth" / "futures.csv", parse_dates=["month"])
    rows = rows[rows["month"].between(first, first + pd.DateOffset(months=11))]
    return rows.groupby("future")[[*PRODUCTS, "spend"]].sum()


def spend(run: tirecast.Run, scenario: str, first: pd.Timestamp) -> float:
    orders = run.orders[run.orders["scenario"] == scenario]
    return orders.loc[pd.to_datetime(orders["month"]).between(first, first + pd.DateOffset(months=11)), "spend"].sum()


def mix(seed: int) -> dict[str, object]:
    """Score one fleet with random habits, size and last day: the next 12 months' spend, and next year's tires."""
    chance = random.Random(seed)
    habits = {habit for habit in simulator.HABITS if chance.random() < 0.45 and seed % TIDY_EVERY}
    habits -= {chance.choice(pair) for pair in EITHER_OR if habits >= set(pair)}
    vehicles, end = chance.choice([40, 80, 150, 300]), chance.choice(ENDS)
    first, january = pd.Timestamp(end) + pd.offsets.MonthBegin(), pd.Timestamp(end) + pd.offsets.YearBegin()
    with TemporaryDirectory() as work:
        simulator.simulate(work, sorted(habits), seed, vehicles, FUTURES, end)
        run = tirecast.predict(Path(work, "input"), draws=DRAWS)
        coming, truth = futures(Path(work), first), futures(Path(work), january)
    year = run.ranges[(run.ranges["months"] == 12) & (pd.to_datetime(run.ranges["period"]) == january)]
    year = year[year["region"].isna() & year["tire_group"].isna() & (year["channel"] == "replacement")]
    year = year.set_index("product")
    row = {
        "seed": seed,
        "vehicles": vehicles,
        "end": end,
        **{name: year.loc[name, "tires"] / max(truth[name].mean(), 1) - 1 for name in PRODUCTS},
        "spend": spend(run, "baseline", first) / coming["spend"].mean() - 1,
        "inside": sum(truth[name].between(*year.loc[name, ["p05", "p95"]]).mean() for name in PRODUCTS) / 2,
        "serious": ",".join(run.alerts.loc[run.alerts["severity"] == "serious", "code"].unique()),
        "habits": ",".join(sorted(habits)),
    }
    print(*(f"{value:.2f}" if isinstance(value, float) else value for value in row.values()), flush=True)
    return row


def mixes(count: int = 24, first: int = 100) -> None:
    with ProcessPoolExecutor() as workers:
        table = pd.DataFrame(workers.map(mix, range(first, first + count)))
    is_serious, miss = table["serious"] != "", table["spend"].abs()
    print(f"Futures in the 90% range: {table['inside'].mean():.1%}")
    print(f"Error in spend: median {miss.median():.1%}, largest {miss.max():.1%}")
    print(f"Over 20% out with no serious alert: {((miss > 0.2) & ~is_serious).sum()}")
    print(f"With a serious alert: {is_serious.sum()}, of which tidy: {(is_serious & (table['habits'] == '')).sum()}")


def what_if(seed: int = 1) -> None:
    """Print each scenario's change in the next 12 months' spend, beside the simulator's own."""
    first = pd.Timestamp(ENDS[0]) + pd.offsets.MonthBegin()
    for habits in ([], simulator.ALL):
        with TemporaryDirectory() as work:
            true = {}
            for name, (_, theirs) in {**WHAT_IFS, "baseline": (0, {})}.items():
                simulator.simulate(work, habits, seed, futures=3 * FUTURES, end=ENDS[0], what_if=theirs)
                true[name] = futures(Path(work), first)["spend"].mean()
            scenarios = {name: {name: ours} for name, (ours, _) in WHAT_IFS.items()}
            run = tirecast.predict(Path(work, "input"), settings={"scenarios": scenarios}, draws=0)
        for name in WHAT_IFS:
            ours = spend(run, name, first) / spend(run, "baseline", first) - 1
            print(f"{len(habits)} habits, {name}: {ours:+.1%}, truly {true[name] / true['baseline'] - 1:+.1%}")


if __name__ == "__main__":
    {"mixes": mixes, "what_if": what_if}[sys.argv[2]](*map(int, sys.argv[3:]))
