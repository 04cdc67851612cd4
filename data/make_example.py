"""Simulates the tables of the bundled example from a seed: python -m tirecast.data.make_example"""

import datetime
from pathlib import Path

import numpy as np
import pandas as pd

from mrpmodel.demand.simulation import VehicleClass, Year
from mrpmodel.families import sojourn
from mrpmodel.tires.model import DISPOSED, RETREADING, Branch, Stay, TireModel

from .simulated import Pool, Study, simulate

SEED = 2025
YEARS = np.arange(1970, 2029)  # the tables show only the later ones, as real statistics do
FIRST_ON_RECORD, FIRST_SALES, LAST_OBSERVED = 2000, 2014, 2025
STUDY = Study(share=0.02, start=datetime.date(2023, 1, 1), end=datetime.date(2025, 12, 31))
SALES_NOISE = 0.02  # dealers' stocks, as a share of a year's demand

REGIONS = {"North": (1.0, 0.012), "Coast": (0.7, 0.025), "South": (0.45, 0.0)}  # size, yearly growth
BUSINESS_CYCLE = {1981: -0.2, 1991: -0.2, 2001: -0.15, 2006: 0.15, 2009: -0.35, 2018: 0.12, 2020: -0.22, 2023: 0.1}
CLASSES = {  # by tire group, with the largest region's registrations in the last observed year
    "long_haul": {
        VehicleClass("tractor", (2, 8, 0), 12, 3.0, 150_000, 0.06): 260,
        VehicleClass("trailer", (0, 0, 6), 17, 2.4, 100_000, 0.04): 240,
    },
    "regional": {VehicleClass("rigid", (2, 5, 0), 16, 2.6): 280, VehicleClass("bus", (2, 4, 0), 15, 3.5): 60},
}


def _worn(mean: float, sent: float) -> Stay:
    return Stay.of(sojourn("weibull", mean, 0.3 * mean), retreading=sent)


def _worn_or_cut(mean: float, sent: float) -> Stay:
    """Tires that are scrapped come off sooner, since many are damaged."""
    worn, cut = sojourn("weibull", mean, 0.28 * mean), sojourn("weibull", 0.8 * mean, 0.4 * mean)
    return Stay((Branch(RETREADING, sent, worn), Branch(DISPOSED, 1 - sent, cut)))


PLANT = sojourn("gamma", 0.12, 0.07)
MODELS = {
    "long_haul": TireModel(
        {
            ("steer", 0): _worn(190_000, 0.75),
            ("drive", 0): _worn(260_000, 0.7),
            ("trailer", 0): _worn(230_000, 0.5),
            (RETREADING, 0): Stay.of(PLANT, retread_drive=0.52, retread_trailer=0.36),
            (RETREADING, 1): Stay.of(PLANT, retread_drive=0.3, retread_trailer=0.45),
            ("retread_steer", 1): _worn(160_000, 0.4),
            ("retread_drive", 1): _worn(220_000, 0.45),
            ("retread_trailer", 1): _worn(200_000, 0.25),
        },
        max_retreads=2,
        unit="km",
    ),
    "regional": TireModel(
        {
            ("steer", 0): _worn_or_cut(2.0, 0.55),
            ("drive", 0): _worn_or_cut(2.7, 0.5),
            ("trailer", 0): _worn(3.0, 0.4),
            (RETREADING, 0): Stay.of(PLANT, retread_drive=0.82),
            **{(f"retread_{axle}", 1): _worn(2.3, 0) for axle in ("steer", "drive", "trailer")},
        },
        max_retreads=1,
    ),
}


def example_tables() -> dict[str, pd.DataFrame]:
    rng = np.random.default_rng(SEED)
    cycle = sum(size * 0.55 ** np.abs(YEARS - year) * (year <= YEARS) for year, size in BUSINESS_CYCLE.items())
    activity = np.round(1 + 0.3 * np.where(YEARS <= LAST_OBSERVED, cycle, 0) * (YEARS >= FIRST_ON_RECORD), 2)
    pools = []
    for region, (size, growth) in REGIONS.items():
        for group, classes in CLASSES.items():
            trend = size * np.exp(growth * (YEARS - LAST_OBSERVED) + cycle)
            counts = np.outer(trend, list(classes.values())) * rng.lognormal(0, 0.04, (len(YEARS), len(classes)))
            indices = activity if MODELS[group].unit == "km" else np.ones(len(YEARS))
            years = [
                Year(row, index)
                for row, index in zip(counts.round().astype(int).tolist(), indices.tolist(), strict=True)
            ]
            pools.append(Pool(region, group, MODELS[group], list(classes), years))
    market = simulate(pools, int(YEARS[0]), SEED, STUDY)

    registrations = market.registrations[market.registrations["year"] >= FIRST_ON_RECORD]
    counted = registrations["in_use"].where(registrations["year"] <= LAST_OBSERVED).astype("Int64")
    sold = market.demand[
        market.demand["year"].between(FIRST_SALES, LAST_OBSERVED) & (market.demand["channel"] == "replacement")
    ]
    sales = sold.groupby(["year", "product", "channel"], as_index=False)[["tires"]].sum()
    sales["tires"] = (sales["tires"] * rng.lognormal(0, SALES_NOISE, len(sales))).round(-1).astype(int)
    indices = pd.DataFrame({"year": YEARS, "index": activity}).query("year >= @FIRST_ON_RECORD")
    by_distance = pd.DataFrame({"vehicle_class": [kind.name for kind in CLASSES["long_haul"]]})
    events = ["tire_id", "date", "event", "axle", "tire_group", "retreads", "odometer_km", "vehicle_id"]
    return {
        "registrations.csv": registrations.assign(in_use=counted),
        "vehicle_classes.csv": market.vehicle_classes.drop(columns="mean_life_years").convert_dtypes(),
        "tire_events.csv.gz": market.tire_events[events],
        "tire_sales.csv": sales,
        "activity.csv": indices.merge(by_distance, how="cross"),
    }


if __name__ == "__main__":
    for name, table in example_tables().items():
        compression = {"method": "gzip", "mtime": 0} if name.endswith(".gz") else None
        table.to_csv(
            Path(__file__).parent / "example" / name, index=False, lineterminator="\n", compression=compression
        )
