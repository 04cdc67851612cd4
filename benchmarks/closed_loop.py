"""Whether a fleet's orders keep their service level: closed_loop.py [SEED] [--no-returns]

The simulated fleet has four depots. It changes whole axles, and pulls tires before winter. For two years, Tirecast is
run each month on the records and the stock so far, its first orders are placed, and the month's fits are taken from
the stores. The usual rule gets the same demand, with whatever safety factor gives the same service.

The fleet records each casing's return from the retreader, and states the usual time there. With --no-returns it does
neither.
"""

import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tirecast.data.fleet import Operator, play_fleet
from tirecast.tasks.forecast.forecast import Outcome, forecast
from tirecast.tasks.forecast.supply import supply_tables
from tirecast.tasks.ingest import ingest

SERVICE_LEVEL, LEAD_DAYS, USUAL_FACTOR = 0.95, 30, 1.645
ORDER_DAYS = pd.date_range("2026-01-01", periods=25, freq="MS")  # the last only ends the last order's period
LEAD, DAY, END = pd.Timedelta(days=LEAD_DAYS), pd.Timedelta(days=1), "2028-02-29"
DEPOTS = {"North": 40, "East": 50, "South": 70, "West": 90}  # vehicles
TURNAROUND = {"family": "gamma", "mean": 29 / 365.25, "sd": 12 / 365.25}  # the simulated retreader's, in years
STORE = ["region", "tire_group"]
Rule = Callable[[pd.Timestamp, pd.DataFrame], pd.Series]
"""Gives each store's order, from the day and the table stock. There, demand that waits is a negative count."""


class Fleet(NamedTuple):
    tables: dict[str, pd.DataFrame]
    settings: dict[str, Any]
    used: pd.DataFrame  # the new replacement tires fitted, by day and store


def simulate(seed: int, returns: bool) -> Fleet:
    habits = {"whole_axles": True, "pulled_before_winter": 0.5, "records_returns": returns}
    played = {
        depot: play_fleet(Operator(vehicles, END, 5, 0, **habits), len(DEPOTS) * seed + number)
        for number, (depot, vehicles) in enumerate(DEPOTS.items())
    }

    def joined(table: str) -> pd.DataFrame:
        rows = pd.concat((one.tables[table].assign(region=depot) for depot, one in played.items()), ignore_index=True)
        return rows.assign(**{name: rows["region"] + rows[name] for name in ("vehicle_id", "tire_id") if name in rows})

    events, vehicles, first = joined("tire_events"), joined("vehicles"), played["North"]
    fits = events.query("event == 'fit' and retreads == 0")
    fits = fits[fits["date"] > fits["vehicle_id"].map(vehicles.set_index("vehicle_id")["in_service"])]
    used = pd.crosstab(fits["date"], [fits[name] for name in STORE])
    tires = {size: {"retreading": {"sojourn": TURNAROUND}} for size in fits["tire_group"].unique() if returns}
    return Fleet(
        first.tables | {"tire_events": events.drop(columns="region"), "vehicles": vehicles},
        {"follow_up": first.follow_up, "forecast": {"years": 2}, "tires": tires},
        used.reindex(pd.date_range(first.follow_up["start"], END), fill_value=0),
    )


def tirecast_rule(fleet: Fleet) -> Rule:
    supply = pd.DataFrame([{"lead_days": LEAD_DAYS, "service_level": SERVICE_LEVEL}])

    def rule(day: pd.Timestamp, stock: pd.DataFrame) -> pd.Series:
        known = {"tire_events": fleet.tables["tire_events"].query("date < @day"), "supply": supply}
        known["stock"] = stock.assign(tires=stock["tires"].clip(lower=0))
        settings = fleet.settings | {"follow_up": fleet.settings["follow_up"] | {"end": (day - DAY).date()}}
        with TemporaryDirectory() as scratch:
            baseline = forecast(ingest(None, Path(scratch), fleet.tables | known, settings))
        tables = supply_tables(baseline, {"baseline": Outcome(baseline.demand, baseline.forecasts)}).tables
        orders = tables["purchases"].query("order_on == @day and product == 'new'").set_index(STORE)["tires"]
        waiting = -stock[stock["tires"] < 0].set_index(STORE)["tires"]  # the records show these as fitted
        return orders.add(waiting, fill_value=0)

    return rule


def usual_rule(fleet: Fleet, factor: float) -> Rule:
    """Two months of the last year's mean, plus so many standard deviations."""
    months = fleet.used.resample("MS").sum()

    def rule(day: pd.Timestamp, stock: pd.DataFrame) -> pd.Series:
        year = months.loc[: day - DAY].tail(12)
        level = np.ceil(2 * year.mean() + factor * 2**0.5 * year.std())
        return (level - stock.groupby(STORE)["tires"].sum()).clip(lower=0)

    return rule


def play(fleet: Fleet, rule: Rule) -> tuple[float, float]:
    """Return the share of orders that lasted until the next arrived, and the mean tires in all stores meanwhile."""
    used = fleet.used.loc[ORDER_DAYS[0] :]
    arriving = 0.0 * used
    for day in ORDER_DAYS[:-1]:
        in_store = (arriving - used).loc[: day - DAY].sum().rename("tires").reset_index()
        due = arriving.loc[day:].rename_axis("due").stack(STORE).rename("tires").reset_index().query("tires > 0")
        orders = rule(day, pd.concat([in_store, due], ignore_index=True).assign(product="new"))
        arriving.loc[day + LEAD] += orders.reindex(used.columns, fill_value=0)
    at_night = (arriving - used).cumsum().loc[ORDER_DAYS[0] + LEAD : ORDER_DAYS[-1] + LEAD - DAY]
    lowest = at_night.groupby(ORDER_DAYS.searchsorted(at_night.index - LEAD, "right")).min()
    return float((lowest >= 0).mean(axis=None)), float(at_night.clip(lower=0).sum(axis=1).mean())


def main(seed: int = 0, returns: bool = True) -> bool:
    """Print the table, and return whether the service is within 3 points with less stock than the usual rule's."""
    fleet = simulate(seed, returns)
    (served, stock), low, high = play(fleet, tirecast_rule(fleet)), 0.0, 8.0
    for _ in range(9):
        middle = (low + high) / 2
        low, high = (low, middle) if play(fleet, usual_rule(fleet, middle))[0] >= served else (middle, high)
    usual = {factor: play(fleet, usual_rule(fleet, factor)) for factor in (USUAL_FACTOR, high)}
    print(f"| Orders | Lasted | Mean stock |\n|---|--:|--:|\n| Tirecast | {served:.1%} | {stock:.0f} |")
    for factor, scores in usual.items():
        print(f"| The usual rule, {factor:.2f} standard deviations | {scores[0]:.1%} | {scores[1]:.0f} |")
    return abs(served - SERVICE_LEVEL) <= 0.03 and stock < usual[high][1]


if __name__ == "__main__":
    seeds = [int(word) for word in sys.argv[1:] if word.isdigit()]
    sys.exit(not main(*seeds[:1], returns="--no-returns" not in sys.argv))
