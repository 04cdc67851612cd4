"""How often the monthly 90% ranges hold, over simulated markets and fleets: months.py [EACH] [FIRST_SEED]"""

import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
from markets import FIRST_YEAR, START, random_pool, study_of
from one_fleet import random_operator

import tirecast
from tirecast.data.fleet import play_fleet
from tirecast.data.simulated import simulate

YEARS, SALES_YEARS = 2, 4
LEVELS = {"in total": [], "by region and size": ["region", "tire_group"]}


def beside_actuals(run: tirecast.Run, scope: str, actual: pd.DataFrame) -> pd.DataFrame:
    """Return the monthly ranges of replacement tires at each of ``LEVELS``, with the tires that followed."""
    rows = run.ranges.query("scope == @scope and months == 1 and channel == 'replacement' and p95 > 0")
    rows, found = rows.assign(period=pd.to_datetime(rows["period"])), []
    for name, level in LEVELS.items():
        keys = ["period", *level, "product", "channel"]
        part = rows[(rows[["region", "tire_group"]].notna() == bool(level)).all(axis=1)]
        found.append(part.join(actual.groupby(keys)["tires"].sum().rename("actual"), on=keys).assign(level=name))
    return pd.concat(found).fillna({"actual": 0}).query(f"period < '{FIRST_YEAR + YEARS}-01-01'")


def market(seed: int) -> pd.DataFrame:
    """Forecast two regions and two sizes, with 300 to 8,000 vehicles, from one of three kinds of evidence.

    Sales have a season, a level that wanders by 3% a year, and noise of up to 10% a month, part of which they share.
    """
    rng, evidence = np.random.default_rng(seed), ("follow-up", "monthly sales", "own monthly sales")[seed % 3]
    size, pools = np.exp(rng.uniform(np.log(7), np.log(200))), []
    for group in ("A", "B"):
        pool = random_pool(rng, size, by_km=False)
        pool = replace(pool, tire_group=group, classes=[replace(c, name=f"{c.name} {group}") for c in pool.classes])
        pools += [
            replace(pool, region="east"),
            replace(pool, region="west", years=random_pool(rng, size / 2, False).years),
        ]
    study = study_of(pools[0], rng.uniform(100, 1000), 24)
    made = simulate(pools, START, seed, study if evidence == "follow-up" else None)
    tables = {"registrations": made.registrations.query("year < @FIRST_YEAR"), "vehicle_classes": made.vehicle_classes}
    settings, scope = {"forecast": {"years": YEARS}}, "own" if "own" in evidence else "market"
    actual = made.by_month.query("channel == 'replacement' and year >= @FIRST_YEAR - @SALES_YEARS")
    actual = actual.assign(period=pd.to_datetime(actual[["year", "month"]].assign(day=1)))
    if evidence == "follow-up":
        tables["tire_events"], settings["follow_up"] = made.tire_events, {"start": study.start, "end": study.end}
    else:
        month, noise = actual.groupby("period").ngroup().to_numpy(), rng.uniform(0, 0.07, 2)
        logs = np.cumsum(rng.normal(0, 0.03 / 12**0.5, month.max() + 1)) + rng.normal(0, noise[0], month.max() + 1)
        logs = logs[month] + rng.normal(0, noise[1], len(month)) + rng.uniform(0, 0.2) * np.cos(month * np.pi / 6)
        sold = (actual["tires"] * np.exp(logs)).round().astype(int)
        actual = actual.assign(tires=rng.binomial(sold, 0.25) if scope == "own" else sold)
        tables["tire_sales"] = actual.query("year < @FIRST_YEAR").drop(columns="period").assign(scope=scope)
    tables = {name: table.dropna(axis=1, how="all") for name, table in tables.items()}
    return beside_actuals(tirecast.predict(settings=settings, **tables), scope, actual).assign(
        case=f"Market, {evidence}"
    )


def fleet(seed: int) -> pd.DataFrame:
    """Forecast an operator of 20 to 1,000 vehicles in two sizes."""
    played = play_fleet(replace(random_operator(np.random.default_rng([seed, 1])), later_years=YEARS), seed)
    run = tirecast.predict(settings={"follow_up": played.follow_up, "forecast": {"years": YEARS}}, **played.tables)
    actual = played.fits.assign(period=played.fits["date"].dt.to_period("M").dt.start_time, region="all", tires=1)
    return beside_actuals(run, "fleet", actual).assign(case="Fleet")


if __name__ == "__main__":
    count, first = (*map(int, sys.argv[1:]), *(20, 1000)[len(sys.argv) - 1 :])
    with ProcessPoolExecutor() as workers:
        found = [
            *workers.map(market, range(first, first + 3 * count)),
            *workers.map(fleet, range(first, first + count)),
        ]
    rows = pd.concat(found)
    inside = rows.assign(inside=rows["actual"].between(rows["p05"], rows["p95"]))
    print(inside.pivot_table("inside", "case", "level").map("{:.1%}".format).to_string())
