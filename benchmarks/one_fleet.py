"""Whether a fleet's intervals and chances hold, over simulated operators: one_fleet.py [FLEETS] [FIRST_SEED]"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from tirecast.data.fleet import MAKES, Make, Operator, play_fleet
from tirecast.tasks.common.results import Results
from tirecast.tasks.forecast.forecast import forecast
from tirecast.tasks.forecast.tables import forecast_tables
from tirecast.tasks.ingest import ingest

YEARS, DRAWS = 5, 200


def random_operator(rng: np.random.Generator) -> Operator:
    lives, sent = rng.lognormal(0, 0.15, 3), rng.uniform(0.4, 0.85, 3)
    makes = zip(MAKES.items(), lives, sent, strict=True)
    return Operator(
        vehicles=round(np.exp(rng.uniform(np.log(20), np.log(1000)))),
        recorded_years=int(rng.integers(1, 4)),
        later_years=YEARS,
        km={axle: km * rng.lognormal(0, 0.2) for axle, km in Operator(1).km.items()},
        makes={name: Make(life, chance, make.price, make.since_years) for (name, make), life, chance in makes},
        sigma=rng.uniform(0.12, 0.28),
        weibull=rng.random() < 0.4,
        accidents=rng.uniform(0, 0.8),
        pace_spread=rng.uniform(0.1, 0.35),
        harshness_spread=rng.uniform(0.03, 0.18),
        km_decline=rng.choice([0, 0.05]),
        kept_spread=rng.uniform(0.03, 0.25),
        rejected=rng.uniform(0.05, 0.2),
        gauge_mm=rng.uniform(0.4, 1) if rng.random() < 0.6 else None,
    )


def trial(seed: int) -> list[pd.DataFrame]:
    """Yearly totals, life ratios and mounted tires, each beside its truth."""
    operator = random_operator(np.random.default_rng([seed, 1]))
    played = play_fleet(operator, seed)
    with TemporaryDirectory() as scratch:
        settings = {"follow_up": played.follow_up, "forecast": {"years": YEARS}}
        baseline = forecast(ingest(None, Path(scratch), played.tables, settings))
    tables, today = (
        forecast_tables(baseline, Results(), DRAWS).tables,
        pd.Timestamp(operator.end) + pd.Timedelta(days=1),
    )

    totals = tables["demand_totals"]
    fits = played.fits.groupby([played.fits["date"].dt.year, "product", "channel"]).size().rename("actual")
    totals = totals[totals["year"] >= today.year].join(fits, on=["year", "product", "channel"]).fillna({"actual": 0})
    totals = totals[(totals["channel"] == "replacement") | (totals["year"] >= today.year + 2)]  # a plan is exact

    ratios = tables.get("factor_effects", pd.DataFrame())
    if len(ratios):
        lives = ratios["level"].map({name: make.life for name, make in operator.makes.items()})
        ratios = ratios.assign(actual=lives / lives.groupby(ratios["tire_group"]).transform("first"))
        ratios = ratios[ratios["p05"] < ratios["p95"]]

    tires = tables["due"].merge(played.mounted)
    tires = tires.assign(actual=tires["off"] < today + pd.Timedelta(days=90))
    return [frame.assign(seed=seed, vehicles=operator.vehicles) for frame in (totals, ratios, tires)]


def show(totals: pd.DataFrame, ratios: pd.DataFrame, tires: pd.DataFrame) -> None:
    print(
        "| Estimates | Number | In the 90% interval | Median width | Median error | Bias |\n|---|--:|--:|--:|--:|--:|"
    )
    totals = totals.assign(estimate=totals["tires"])
    replaced = totals[totals["channel"] == "replacement"]
    parts = {
        "All yearly totals": totals,
        **{f"{product} {channel}": rows for (product, channel), rows in totals.groupby(["product", "channel"])},
        "Replacements, first year": replaced[replaced["year"] == replaced["year"].min()],
        "Replacements, under 150 vehicles": replaced[replaced["vehicles"] < 150],
        "Replacements, 150 vehicles or more": replaced[replaced["vehicles"] >= 150],
        "Life ratios of makes": ratios.assign(estimate=ratios["life_ratio"]),
    }
    for name, rows in parts.items():
        inside = rows["actual"].between(rows["p05"], rows["p95"]).mean()
        width, error = (
            (rows[a] - rows[b]).abs() / rows["estimate"] for a, b in (("p95", "p05"), ("actual", "estimate"))
        )
        bias = rows["estimate"].sum() / rows["actual"].sum() - 1
        print(f"| {name} | {len(rows)} | {inside:.1%} | {width.median():.1%} | {error.median():.1%} | {bias:+.1%} |")
    deciles = tires.groupby(np.minimum(tires["p_off_90_days"] * 10 // 1, 9))
    print("\n| `p_off_90_days` | Tires | Mean chance | Came off |\n|---|--:|--:|--:|")
    for tenth, rows in deciles:
        said, found = rows[["p_off_90_days", "actual"]].mean()
        print(f"| {tenth / 10:.1f} to {(tenth + 1) / 10:.1f} | {len(rows):,} | {said:.1%} | {found:.1%} |")


if __name__ == "__main__":
    count, first = (*map(int, sys.argv[1:]), *(60, 1000)[len(sys.argv) - 1 :])
    with ProcessPoolExecutor() as workers:
        show(*map(pd.concat, zip(*workers.map(trial, range(first, first + count)), strict=True)))
