"""A simulated market as input tables, with the demand that occurred in it."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mrpmodel.demand.simulation import Event, History, VehicleClass, Year, simulate_market
from mrpmodel.tires.model import AXLES, TireModel


@dataclass(frozen=True)
class Pool:
    """One region's vehicles of one tire group."""

    region: str
    tire_group: str
    model: TireModel
    classes: Sequence[VehicleClass]
    years: Sequence[Year]


@dataclass(frozen=True)
class Study:
    """A follow-up of a share of the casings. Those gone before ``start`` are not in its file."""

    share: float
    start: datetime.date
    end: datetime.date


@dataclass(frozen=True)
class Simulated:
    registrations: pd.DataFrame
    vehicle_classes: pd.DataFrame
    tire_events: pd.DataFrame
    demand: pd.DataFrame
    by_month: pd.DataFrame  # the same tires, in the columns of tire_sales


def simulate(pools: Sequence[Pool], first_year: int, seed: int, study: Study | None = None) -> Simulated:
    """The fleet starts empty in ``first_year``. A study inspects its tires on its first and last day."""
    first_day = datetime.date(first_year, 1, 1)
    inspections = [((day - first_day).days + 0.5) / 365.25 for day in (study.start, study.end)] if study else []
    registrations, demand, by_month, events = [], [], [], []
    for number, (pool, own_seed) in enumerate(
        zip(pools, np.random.SeedSequence(seed).generate_state(len(pools)), strict=True)
    ):
        history = simulate_market(
            pool.model, pool.classes, pool.years, int(own_seed), study.share if study else 0, inspections
        )
        registrations += [
            (first_year + place, pool.region, kind.name, count, history.in_use[place, kind.name])
            for place, year in enumerate(pool.years)
            for kind, count in zip(pool.classes, year.registrations, strict=True)
        ]
        demand += [
            (first_year + year, pool.region, pool.tire_group, *rest, n) for (year, *rest), n in history.demand.items()
        ]
        by_month += [
            (first_year + month // 12, month % 12 + 1, pool.region, pool.tire_group, *kind, n)
            for (month, *kind), n in history.by_month.items()
        ]
        if study:
            events.append(_follow_up(history, f"{number + 1}-", first_day, study).assign(tire_group=pool.tire_group))
    return Simulated(
        pd.DataFrame(sorted(registrations), columns=["year", "region", "vehicle_class", "new_registrations", "in_use"]),
        _vehicle_classes(pools),
        pd.concat(events).sort_values("date", kind="stable", ignore_index=True) if events else pd.DataFrame(),
        pd.DataFrame(
            sorted(demand),
            columns=["year", "region", "tire_group", "vehicle_class", "axle", "product", "channel", "tires"],
        ),
        pd.DataFrame(
            sorted(by_month), columns=["year", "month", "region", "tire_group", "product", "channel", "tires"]
        ),
    )


def _vehicle_classes(pools: Sequence[Pool]) -> pd.DataFrame:
    rows = [
        (
            kind.name,
            pool.tire_group,
            *kind.tires,
            kind.mean_life_years,
            kind.life_shape,
            kind.annual_km,
            kind.km_decline,
        )
        for pool in pools
        for kind in pool.classes
    ]
    tires = [f"{axle}_tires" for axle in AXLES]
    columns = ["vehicle_class", "tire_group", *tires, "mean_life_years", "life_shape", "annual_km", "km_decline"]
    table = pd.DataFrame(rows, columns=columns).drop_duplicates(ignore_index=True)
    return table.assign(km_decline=table["km_decline"].where(table["annual_km"].notna()))


def _follow_up(history: History, prefix: str, first_day: datetime.date, study: Study) -> pd.DataFrame:
    log = pd.DataFrame(history.events, columns=list(Event._fields))
    log["date"] = pd.Timestamp(first_day) + pd.to_timedelta(np.floor(log["time"] * 365.25), unit="D")
    gone = log.loc[log["event"].isin(["scrap", "exit"]) & (log["date"] < pd.Timestamp(study.start)), "casing"]
    log = log[~log["casing"].isin(gone) & (log["date"] <= pd.Timestamp(study.end))]

    def named(letter: str, numbers: pd.Series) -> pd.Series:
        return letter + prefix + numbers.rank(method="dense").astype("Int64").astype("str")

    return log[["date", "event", "axle", "retreads"]].assign(
        tire_id=named("T", log["casing"]),
        vehicle_id=named("V", log["vehicle"]),
        odometer_km=log["odometer"].astype(float).round().astype("Int64"),
    )
