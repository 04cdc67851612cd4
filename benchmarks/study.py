"""Forecast error against the months and tires of follow-up, over simulated markets: study.py [MARKETS]"""

import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from markets import START, forecast_beside_truth, random_pool, study_of

from tirecast.data.simulated import simulate

MONTHS, TIRES = (3, 6, 12, 24, 60), (100, 300, 1000, 3000)


def trial(seed: int) -> pd.DataFrame:
    """One market of about 7,000 vehicles with planned registrations, forecast from each study of it."""
    rng = np.random.default_rng(seed)
    pool = random_pool(rng, registrations=500, by_km=False)
    largest = study_of(pool, max(TIRES), max(MONTHS))
    market = simulate([pool], START, seed, largest)
    events, rows = market.tire_events, []
    ids = events["tire_id"].unique()
    luck = events["tire_id"].map(dict(zip(ids, rng.random(len(ids)), strict=True)))
    gone = events["date"].where(events["event"].isin(["scrap", "exit"])).groupby(events["tire_id"]).transform("max")
    for months in MONTHS:
        for tires in TIRES:
            study = study_of(pool, tires, months)
            seen = events[(luck < tires / max(TIRES)) & ~(gone < pd.Timestamp(study.start))]
            tables = {
                "registrations": market.registrations.drop(columns="in_use"),
                "vehicle_classes": market.vehicle_classes,
            }
            totals = forecast_beside_truth(tables | {"tire_events": seen}, study, market.demand, draws=0)
            rows.append(totals[totals["channel"] == "replacement"].assign(months=months, followed=tires))
    return pd.concat(rows)


if __name__ == "__main__":
    with ProcessPoolExecutor() as workers:
        rows = pd.concat(workers.map(trial, range(int(sys.argv[1]) if len(sys.argv) > 1 else 12)))
    errors = (
        rows.assign(error=(rows["tires"] / rows["actual"] - 1).abs())
        .groupby(["followed", "months", "product"])["error"]
        .mean()
    )
    print(
        "| Tires on the road | "
        + " | ".join(f"{months} months" for months in MONTHS)
        + " |\n|--:|"
        + "--:|" * len(MONTHS)
    )
    for tires in TIRES:
        cells = (f"{errors[tires, months, 'new']:.1%} / {errors[tires, months, 'retread']:.1%}" for months in MONTHS)
        print(f"| {tires:,} | {' | '.join(cells)} |")
