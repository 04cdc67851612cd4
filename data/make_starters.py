"""Simulates the invoices of a maker's and a retreader's starting folders: python -m tirecast.data.make_starters"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

SEED = 2026
MONTHS = pd.period_range("2022-01", "2026-05", freq="M")
SEASON = np.array([0.84, 0.88, 1.04, 1.03, 1.02, 1.03, 0.98, 0.86, 1.1, 1.18, 1.12, 0.92])
REGIONS = {"North": 0.62, "South": 0.38}
MONTH_NOISE, LEVEL_NOISE = 0.05, 0.01  # standard deviations of one month's sales, and of a month's move in their level
PRICE_RISE = 0.025  # each January


class Line(NamedTuple):
    """One size, product and channel: its tires a month and its price in the last month, and its growth a year."""

    tire_group: str
    product: str
    channel: str
    tires: float
    price: float
    growth: float


LINES = {
    "maker": [
        Line("315/70R22.5", "new", "replacement", 720, 415, 0.05),
        Line("315/80R22.5", "new", "replacement", 540, 395, -0.01),
        Line("385/65R22.5", "new", "replacement", 610, 370, 0.02),
        Line("295/80R22.5", "new", "replacement", 130, 350, -0.08),
        Line("315/70R22.5", "new", "original", 380, 330, 0.02),
    ],
    "retreader": [
        Line("315/70R22.5", "new", "replacement", 800, 415, 0.02),
        Line("315/80R22.5", "new", "replacement", 560, 395, -0.1),
        Line("315/70R22.5", "retread", "replacement", 230, 190, 0.04),
        Line("315/80R22.5", "retread", "replacement", 290, 180, 0.03),
    ],
}
EVENTS = {  # a size and region, its first and last month, and the factor on its sales
    "maker": [
        ("315/80R22.5", "South", "2024-04", "2024-04", 2.4),  # a tender, which sales_events.csv states
        ("385/65R22.5", "North", "2025-09", "2025-11", 0.35),  # a stock-out, which is left for the run to find
    ],
    "retreader": [],
}


def invoices(company: str) -> pd.DataFrame:
    """Return a company's sales by month, region, size, product and channel, with their value."""
    rng, parts = np.random.default_rng(SEED), []
    years_back = (len(MONTHS) - 1 - np.arange(len(MONTHS))) / 12
    for line in LINES[company]:
        level = line.tires * (1 + line.growth) ** -years_back * rng.lognormal(0, LEVEL_NOISE, len(MONTHS)).cumprod()
        level *= SEASON[MONTHS.month - 1] if line.channel == "replacement" else 1
        price = line.price * (1 + PRICE_RISE) ** (MONTHS.year - MONTHS[-1].year).to_numpy()
        for region, share in REGIONS.items():
            mean = level * share * rng.lognormal(0, MONTH_NOISE, len(MONTHS))
            for size, where, first, last, factor in EVENTS[company]:
                if (size, where) == (line.tire_group, region):
                    mean[MONTHS.slice_indexer(first, last)] *= factor
            tires = rng.poisson(mean)
            names = {"region": region, "tire_group": line.tire_group, "product": line.product, "channel": line.channel}
            sold = {"tires": tires, "amount": (tires * price).round().astype(int)}
            parts.append(pd.DataFrame({"year": MONTHS.year, "month": MONTHS.month, **names, **sold}))
    return pd.concat(parts).sort_values(["year", "month"], kind="stable")


if __name__ == "__main__":
    for name in LINES:
        file = Path(__file__).parent / "starters" / name / "tire_sales.csv"
        invoices(name).to_csv(file, index=False, lineterminator="\n")
