"""Random simulated markets, and the forecast of one beside the demand that occurred in it."""

import datetime
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from mrpmodel.demand.simulation import VehicleClass, Year
from mrpmodel.families import sojourn
from mrpmodel.tires.model import AXLES, RETREADING, Stay, TireModel
from tirecast.data.simulated import Pool, Study
from tirecast.tasks.forecast.backtest import backtest
from tirecast.tasks.forecast.forecast import forecast
from tirecast.tasks.forecast.tables import forecast_tables
from tirecast.tasks.ingest import ingest

START, FIRST_YEAR, YEARS = 1980, 2026, 10


def random_pool(rng: np.random.Generator, registrations: float, by_km: bool) -> Pool:
    """Two classes that register about that many vehicles a year between them, through a business cycle."""
    family, unit = rng.choice(["weibull", "gamma", "lognormal"]), 100_000 if by_km else 1
    life, sent = rng.uniform(1.4, 2.8), rng.uniform(0.3, 0.7)

    def worn(mean: float, sent: float) -> Stay:
        mean *= unit * rng.lognormal(0, 0.15)
        return Stay.of(sojourn(family, mean, rng.uniform(0.25, 0.45) * mean), retreading=sent * rng.uniform(0.8, 1.2))

    accepted, to_drive = rng.uniform(0.7, 0.9), rng.uniform(0.55, 0.7)
    plant = Stay.of(
        sojourn("gamma", 0.15, 0.1), retread_drive=accepted * to_drive, retread_trailer=accepted * (1 - to_drive)
    )
    stays = {(axle, 0): worn(life, sent) for axle in AXLES} | {(RETREADING, 0): plant}
    stays |= {(f"retread_{axle}", 1): worn(0.85 * life, 0.5 * sent) for axle in AXLES}
    model = TireModel(stays, int(rng.integers(1, 3)), "km" if by_km else "years")
    classes = [
        VehicleClass(name, tires, *rng.uniform((11, 2), (18, 3.5)).round(1).tolist(), *(mileage if by_km else ()))
        for name, tires, mileage in (("truck", (2, 7, 0), (140_000, 0.06)), ("trailer", (0, 0, 6), (110_000, 0.04)))
    ]
    years = np.arange(START, FIRST_YEAR + YEARS) - FIRST_YEAR
    cycle = np.convolve(rng.normal(0, 0.1, len(years) + 19), 0.6 ** np.arange(20), "valid")
    level = registrations / 2 * np.exp(rng.uniform(-0.01, 0.03) * years + cycle)
    counts = rng.poisson(level[:, None] * rng.lognormal(0, 0.05, (len(years), 2)))
    return Pool("all", "default", model, classes, [Year(row) for row in counts.tolist()])


def study_of(pool: Pool, tires: float, months: int) -> Study:
    """A follow-up that ends before the forecast, with about that many tires on the road at any time."""
    recent = np.mean([year.registrations for year in pool.years[-YEARS - 12 : -YEARS]], axis=0)
    positions = sum(n * kind.mean_life_years * sum(kind.tires) for n, kind in zip(recent, pool.classes, strict=True))
    start = pd.Timestamp(FIRST_YEAR, 1, 1) - pd.DateOffset(months=months)
    return Study(min(1.0, tires / positions), start.date(), datetime.date(FIRST_YEAR - 1, 12, 31))


def forecast_beside_truth(
    tables: Mapping[str, pd.DataFrame], study: Study | None, truth: pd.DataFrame, draws: int
) -> pd.DataFrame:
    """The forecast years of ``demand_totals``, with ``actual``."""
    settings = f"[forecast]\nfirst_year = {FIRST_YEAR}\nyears = {YEARS}\n"
    settings += f"[follow_up]\nstart = {study.start}\nend = {study.end}\n" if study else ""
    with TemporaryDirectory() as folder, TemporaryDirectory() as scratch:
        (Path(folder) / "tirecast.toml").write_text(settings)
        for name, table in tables.items():
            table.dropna(axis=1, how="all").to_csv(Path(folder) / f"{name}.csv", index=False)
        baseline = forecast(ingest(Path(folder), Path(scratch)))
        totals = forecast_tables(baseline, backtest(baseline, draws), draws).tables["demand_totals"]
    actual = truth.groupby(["year", "product", "channel"])["tires"].sum().rename("actual")
    return totals[totals["year"] >= FIRST_YEAR].join(actual, on=list(actual.index.names)).fillna({"actual": 0})
