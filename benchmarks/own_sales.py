"""Errors of the company's forecast over that of "same as last year": own_sales.py [simulated] [history] [months]"""

import sys

import numpy as np
import pandas as pd
from markets import FIRST_YEAR, START, random_pool
from scoring import Tables, baseline_of, scores
from timing import show

from tirecast.data.simulated import simulate
from tirecast.tasks.common.results import Results
from tirecast.tasks.forecast.tables import forecast_tables

KEYS = ["year", "product", "channel"]
SEEDS, PAST, AHEAD = 12, 8, 5
NOISE = 0.02  # of a year's sales, beyond chance
PART = 0.05  # a real market's sales stand in for a company that has this much of it


def own_totals(tables: Tables, settings: str, draws: int = 0) -> pd.DataFrame:
    return forecast_tables(baseline_of(tables, settings), Results(), draws).tables["own_totals"]


def simulated() -> None:
    """Only the company's yearly sales are given, and no tire life. The intervals are not widened by a backtest."""
    found, steps = [], np.linspace(0, 1, PAST + AHEAD)
    for seed in range(SEEDS):
        rng = np.random.default_rng(seed)
        market = simulate([random_pool(rng, 300, by_km=False)], START, seed)
        demand = market.demand.query("product == 'new' and channel == 'replacement'").groupby(KEYS)["tires"].sum()
        demand = demand.loc[FIRST_YEAR - PAST : FIRST_YEAR + AHEAD - 1]
        fleet = market.registrations[market.registrations["year"] < FIRST_YEAR]
        courses = {
            "from 12% to 18%": 0.12 + 0.06 * steps,
            "from 18% to 12%": 0.18 - 0.06 * steps,
            "from 12% to 18%, and flat from the forecast on": 0.12 + 0.06 * np.minimum(steps / steps[PAST - 1], 1),
            "a random walk of 6% a year": 0.15 * np.exp(np.cumsum(rng.normal(0, 0.06, len(steps)))),
        }
        for course, share in courses.items():
            sold = demand * 0 + rng.binomial(demand, share * rng.lognormal(0, NOISE, len(share)))
            sales = sold[:PAST].reset_index().assign(scope="own")
            tables = {"registrations": fleet, "vehicle_classes": market.vehicle_classes, "tire_sales": sales}
            rows = own_totals(tables, f"[forecast]\nyears = {AHEAD}", 40)[-AHEAD:]
            actual, last = sold.to_numpy()[PAST:], sold.iloc[PAST - 1]
            inside = (rows["p05"] <= actual) & (actual <= rows["p95"])
            found.append((course, *(abs(x / actual - 1).mean() for x in (rows["tires"], last)), inside.mean()))
    table = pd.DataFrame(found, columns=["course", "ours", "last_year", "inside"])
    for course, rows in table.groupby("course", sort=False):
        ours, last_year, inside = rows[["ours", "last_year", "inside"]].mean()
        wins = (rows["ours"] < rows["last_year"]).sum()
        measured = f"{ours:.1%} against {last_year:.1%}, less in {wins} of {SEEDS}; 90% interval held {inside:.0%}"
        show(f"Own sales, share {course}: error", measured, "below last year's", ours < last_year)


def real(test: str) -> None:
    def forecaster(tables: Tables, settings: str) -> pd.DataFrame:
        sales = tables["tire_sales"].assign(scope="own", tires=PART * tables["tire_sales"]["tires"])
        totals = own_totals({**tables, "tire_sales": sales}, settings)
        return totals.assign(tires=totals["tires"] / PART)

    ratios = scores(test, forecaster)
    measured = ", ".join(f"{name} {ratio:.2f}" for name, ratio in ratios.items())
    show(
        f"Real series as own sales, {test}: error over last year's",
        measured,
        "below 1",
        next(iter(ratios.values())) < 1,
    )


if __name__ == "__main__":
    for name in sys.argv[1:] or ["simulated", "history", "months"]:
        simulated() if name == "simulated" else real(name)
