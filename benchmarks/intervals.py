"""How often the intervals hold the demand that occurs, over simulated markets: intervals.py [MARKETS] [FIRST_SEED]"""

import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from markets import FIRST_YEAR, START, forecast_beside_truth, random_pool, study_of

from tirecast.data.simulated import simulate


def trial(seed: int) -> pd.DataFrame:
    """A market of 100 to 10,000 vehicles, and what a planner might know of it."""
    rng = np.random.default_rng(seed)
    size, followed = np.exp(rng.uniform(np.log([7, 100]), np.log([700, 5000])))
    by_km, planned, counted = rng.random(3) < (0.25, 0.7, 0.5)
    evidence = rng.choice(["follow-up", "follow-up and sales", "sales"], p=(0.7, 0.15, 0.15))
    pool = random_pool(rng, size, by_km and evidence != "sales")
    study = None if evidence == "sales" else study_of(pool, followed, int(rng.choice([6, 12, 24, 60])))
    market = simulate([pool], START, seed, study)

    fleet, classes = market.registrations, market.vehicle_classes
    fleet = fleet.assign(in_use=fleet["in_use"].where(counted & (fleet["year"] < FIRST_YEAR)))
    fleet = fleet[fleet["year"].between(2005 if counted else START, 9999 if planned else FIRST_YEAR - 1)]
    tables = {
        "registrations": fleet,
        "vehicle_classes": classes.drop(columns=["mean_life_years", "life_shape"] * int(counted)),
    }
    if study:
        tables["tire_events"] = market.tire_events
    if evidence != "follow-up":
        sold = market.demand.query("channel == 'replacement' and 2012 <= year < @FIRST_YEAR")
        sales = sold.groupby(["year", "product", "channel"], as_index=False)[["tires"]].sum()
        tables["tire_sales"] = sales.assign(tires=(sales["tires"] * rng.lognormal(0, 0.03, len(sales))).round())
    rows = forecast_beside_truth(tables, study, market.demand, draws=200)
    return rows[(rows["channel"] == "replacement") | (not planned)].assign(  # a plan gives original demand exactly
        seed=seed,
        evidence=evidence,
        registrations="planned" if planned else "projected",
        fleet="under 1,000 vehicles" if size < 70 else "over 1,000 vehicles",
        horizon=lambda rows: np.where(rows["year"] < FIRST_YEAR + 3, "years 1 to 3", "years 4 to 10"),
        kind=lambda rows: rows["product"] + " " + rows["channel"],
    )


def show(rows: pd.DataFrame) -> None:
    print("| Yearly totals | Markets | In the 90% interval | In the 80% interval | Median width, 90% | Median error |")
    print("|---|--:|--:|--:|--:|--:|")
    splits = ("kind", "evidence", "registrations", "fleet", "horizon")
    for name, own in [("all", rows), *(part for column in splits for part in rows.groupby(column))]:
        inside = [own["actual"].between(own[low], own[high]).mean() for low, high in (("p05", "p95"), ("p10", "p90"))]
        width, error = ((own[a] - own[b]).abs() / own["tires"] for a, b in (("p95", "p05"), ("actual", "tires")))
        shares = " | ".join(f"{share:.1%}" for share in (*inside, width.median(), error.median()))
        print(f"| {name} | {own['seed'].nunique()} | {shares} |")


if __name__ == "__main__":
    count, first = (*map(int, sys.argv[1:]), *(200, 1000)[len(sys.argv) - 1 :])
    with ProcessPoolExecutor() as workers:
        show(pd.concat(workers.map(trial, range(first, first + count))))
