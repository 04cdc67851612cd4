"""Simulates the tables of the starting folders from a seed: python -m tirecast.data.make_starters"""

from pathlib import Path

import numpy as np
import pandas as pd

from mrpmodel.demand.simulation import VehicleClass, Year

from .make_example import MODELS
from .simulated import Pool, simulate

SEED = 2026
YEARS = np.arange(1975, 2027)
FIRST_ON_RECORD, LAST_OBSERVED = 2005, 2025
MONTHS = pd.period_range("2022-01", "2026-05", freq="M")
SEASON = np.array([0.84, 0.88, 1.04, 1.03, 1.02, 1.03, 0.98, 0.86, 1.1, 1.18, 1.12, 0.92])
MONTH_NOISE, MARKET_NOISE = 0.05, 0.015

REGIONS = {"North": 1.0, "South": 0.6}
CLASSES = {  # by tire group, with the larger region's registrations in the last observed year
    "315/70R22.5": (VehicleClass("tractor", (2, 8, 0), 12, 3.0), 900),
    "315/80R22.5": (VehicleClass("rigid", (2, 5, 0), 16, 2.6), 700),
}
SHARES = {  # in the first month and in the last
    "maker": {("new", "replacement"): (0.13, 0.16), ("new", "original"): (0.22, 0.21)},
    "retreader": {("retread", "replacement"): (0.24, 0.27)},
}


def starter_tables() -> dict[str, pd.DataFrame]:
    rng, pools = np.random.default_rng(SEED), []
    for region, size in REGIONS.items():
        for group, (kind, count) in CLASSES.items():
            counts = size * count * 1.015 ** (YEARS - LAST_OBSERVED) * rng.lognormal(0, 0.06, len(YEARS))
            pools.append(Pool(region, group, MODELS["regional"], [kind], [Year([round(n)]) for n in counts]))
    market = simulate(pools, int(YEARS[0]), SEED)
    registrations = market.registrations[market.registrations["year"].between(FIRST_ON_RECORD, LAST_OBSERVED)]
    classes = market.vehicle_classes[["vehicle_class", "tire_group", "steer_tires", "drive_tires", "trailer_tires"]]

    tables = {}
    for company, shares in SHARES.items():
        sales = pd.concat(_own_sales(market.demand, *kind, share, rng) for kind, share in shares.items())
        sales = sales.sort_values(["year", "month"], kind="stable")
        if company == "maker":
            known = market.demand[market.demand["year"].between(MONTHS[0].year - 4, LAST_OBSERVED)]
            whole = known.query("channel == 'replacement'").groupby(["year", "product", "channel"])[["tires"]].sum()
            whole["tires"] = (whole["tires"] * rng.lognormal(0, MARKET_NOISE, len(whole))).round(-2).astype(int)
            sales = pd.concat([whole.reset_index().assign(scope="market"), sales.assign(scope="own")])
            sales = sales[["scope", "year", "month", "region", "product", "channel", "tires"]].convert_dtypes()
        for name, table in {"registrations": registrations, "vehicle_classes": classes, "tire_sales": sales}.items():
            tables[f"{company}/{name}.csv"] = table
    return tables


def _own_sales(
    demand: pd.DataFrame, product: str, channel: str, share: tuple[float, float], rng: np.random.Generator
) -> pd.DataFrame:
    yearly = demand[(demand["product"] == product) & (demand["channel"] == channel)].groupby(["year", "region"])[
        "tires"
    ]
    months = pd.DataFrame({"year": MONTHS.year, "month": MONTHS.month, "share": np.linspace(*share, len(MONTHS))})
    rows = months.merge(yearly.sum().reset_index()).assign(product=product, channel=channel)
    season = SEASON[rows["month"] - 1] if channel == "replacement" else 1
    tires = rows.pop("tires") / 12 * rows.pop("share") * season * rng.lognormal(0, MONTH_NOISE, len(rows))
    return rows.assign(tires=rng.poisson(tires))


if __name__ == "__main__":
    for name, table in starter_tables().items():
        table.to_csv(Path(__file__).parent / "starters" / name, index=False, lineterminator="\n")
