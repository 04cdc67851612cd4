"""One simulated operator, played tire by tire: its input tables, and what then happened.

It shares nothing with the forecast's solver, so the tests and benchmarks hold the one against the other.
"""

import heapq
import math
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

YEAR = 365.25


class Class(NamedTuple):
    name: str
    tire_group: str
    tires: Mapping[str, int]
    share: float  # of the vehicles
    kept_years: float
    annual_km: float


class Make(NamedTuple):
    life: float  # a factor
    sent: float  # the chance that a worn new tire goes to the plant
    price: float
    since_years: float = math.inf  # before the end of the records, from when it has been bought
    rejected: float | None = None  # the share of its casings that the plant rejects, if not the operator's usual one


CLASSES = (
    Class("tractor", "315/80R22.5", {"steer": 2, "drive": 8}, 0.4, 7, 140_000),
    Class("rigid", "315/80R22.5", {"steer": 2, "drive": 4}, 0.15, 10, 60_000),
    Class("trailer", "385/65R22.5", {"trailer": 6}, 0.45, 12, 80_000),
)
MAKES = {"Make A": Make(1.0, 0.75, 460), "Make B": Make(0.8, 0.55, 340), "Make C": Make(1.15, 0.8, 490, 2)}
TREADS = {"steer": (15.0, 4.0), "drive": (20.0, 3.0), "trailer": (14.0, 3.0)}  # mm when new, and when pulled
ON_AN_AXLE = {"steer": 2, "drive": 4, "trailer": 2}
RETREAD_PRICE, RETREAD_LIFE, MAX_RETREADS, INSPECTED_DAYS, PLAN_YEARS = 190, 0.87, 2, 91, 2
EVENTS = ["tire_id", "date", "event", "axle", "tire_group", "retreads", "odometer_km", "vehicle_id", "make"]


@dataclass(frozen=True)
class Operator:
    """Spreads are the sds of logarithms, and ``sigma`` that of lives on one vehicle."""

    vehicles: int
    end: str = "2025-12-31"  # of the records
    recorded_years: float = 3
    later_years: int = 5  # played after the end
    km: Mapping[str, float] = field(default_factory=lambda: {"steer": 170_000, "drive": 250_000, "trailer": 200_000})
    makes: Mapping[str, Make] = field(default_factory=MAKES.copy)
    sigma: float = 0.15
    weibull: bool = False  # or else lives are gamma
    accidents: float = 0.4  # in a million km
    pace_spread: float = 0.25
    harshness_spread: float = 0.1
    km_decline: float = 0.0
    kept_spread: float = 0.06
    rejected: float = 0.12
    gauge_mm: float | None = 0.6  # None: no depths are recorded
    whole_axles: bool = False  # whether an axle's other tires come off with the first that wears out
    pulled_before_winter: float = 0.0  # the chance that a tire due from December to February comes off in October
    records_returns: bool = False  # whether a casing's return from the plant is an event


class Played(NamedTuple):
    tables: dict[str, pd.DataFrame]  # vehicles, vehicle_classes and tire_events
    follow_up: dict[str, Any]  # the settings
    fits: pd.DataFrame  # after the end: date, tire_group, product and channel
    mounted: pd.DataFrame  # the tires on a wheel at the end: tire_id, and the day ``off`` unless it left on its vehicle


@dataclass
class _Vehicle:
    name: str
    kind: Class
    joined: float  # days from the end of the records
    leaves: float
    km_a_day: float
    harshness: float
    fading: float  # of the pace, each day
    tires: dict[int, "_Tire"] = field(default_factory=dict)

    def odometer(self, day: float) -> float:
        return self.km_a_day * -math.expm1(-self.fading * (day - self.joined)) / self.fading

    def day_at(self, km: float) -> float:
        share = km * self.fading / self.km_a_day
        return self.joined - math.log1p(-share) / self.fading if share < 1 else math.inf


@dataclass
class _Tire:
    number: int
    make: str
    retreads: int = 0
    axle: str = ""
    fitted_km: float = 0.0
    life_km: float = 0.0
    row: int = 0  # which of the vehicle's axles of that kind it is on


def play_fleet(operator: Operator, seed: int) -> Played:
    return _Play(operator, np.random.default_rng(seed)).played()


class _Play:
    def __init__(self, operator: Operator, rng: np.random.Generator) -> None:
        self.operator, self.rng, self.start = operator, rng, -round(operator.recorded_years * YEAR)
        self.agenda: list[tuple[float, int, Callable[..., None], tuple[Any, ...]]] = []
        self.turns, self.numbers = count(), count(1)
        self.ready: dict[str, deque[_Tire]] = {kind.tire_group: deque() for kind in CLASSES}
        self.vehicles: list[_Vehicle] = []
        self.events: list[tuple[Any, ...]] = []
        self.fits: list[tuple[float, str, str, str]] = []
        self.off: dict[int, float] = {}

    def at(self, day: float, action: Callable[..., None], *arguments: Any) -> None:
        if day < self.operator.later_years * YEAR + 2:
            heapq.heappush(self.agenda, (day, next(self.turns), action, arguments))

    def played(self) -> Played:
        for kind in CLASSES:  # vehicles come in lots, each spread over some weeks
            lots = self.start - YEAR * self.rng.uniform(0, kind.kept_years, 6)
            for day in self.rng.choice(lots, max(round(kind.share * self.operator.vehicles), 1)):
                self.at(day - self.rng.uniform(0, 45), self.join, kind)
        self.at(0, self.take_stock)
        while self.agenda:
            day, _, action, arguments = heapq.heappop(self.agenda)
            action(day, *arguments)
        return self.tabulated()

    def join(self, day: float, kind: Class) -> None:
        given = self.operator
        spreads = np.array([given.kept_spread, given.pace_spread, given.harshness_spread])
        kept, pace, harshness = self.rng.lognormal(-(spreads**2) / 2, spreads).tolist()
        fading, name = max(-math.log1p(-given.km_decline), 1e-9) / YEAR, f"V{len(self.vehicles) + 1:05}"
        vehicle = _Vehicle(
            name, kind, day, day + kept * kind.kept_years * YEAR, pace * kind.annual_km / YEAR, harshness, fading
        )
        self.vehicles.append(vehicle)
        for axle, tires in kind.tires.items():
            for wheel in range(tires):
                self.fit(day, vehicle, axle, self.new_tire(day), "original", wheel // ON_AN_AXLE[axle])
        self.at(vehicle.leaves, self.leave, vehicle)
        self.at(max(day, self.start) + self.rng.uniform(1, INSPECTED_DAYS), self.inspect, vehicle)

    def leave(self, day: float, vehicle: _Vehicle) -> None:
        for tire in vehicle.tires.values():
            self.record(day, "exit", tire, vehicle)
        vehicle.tires.clear()
        self.join(day, vehicle.kind)

    def inspect(self, day: float, vehicle: _Vehicle) -> None:
        if day < min(vehicle.leaves, 0):
            for tire in vehicle.tires.values():
                self.record(day, "inspect", tire, vehicle)
            self.at(day + INSPECTED_DAYS, self.inspect, vehicle)

    def take_stock(self, _: float) -> None:
        self.off = {number: math.inf for vehicle in self.vehicles for number in vehicle.tires}

    def new_tire(self, day: float) -> _Tire:
        sold = [name for name, make in self.operator.makes.items() if day > -make.since_years * YEAR]
        return _Tire(next(self.numbers), sold[self.rng.integers(len(sold))])

    def fit(self, day: float, vehicle: _Vehicle, axle: str, tire: _Tire, channel: str, row: int) -> None:
        given, rng, tire.row = self.operator, self.rng, row
        power = given.sigma / 1.28
        luck = (
            rng.exponential() ** power / math.gamma(1 + power)
            if given.weibull
            else rng.gamma(given.sigma**-2) * given.sigma**2
        )
        usual = given.km[axle] * given.makes[tire.make].life * (RETREAD_LIFE if tire.retreads else 1)
        tire.axle, tire.fitted_km, tire.life_km = axle, vehicle.odometer(day), usual * luck / vehicle.harshness
        accident = rng.exponential(1e6 / max(given.accidents, 1e-9))
        vehicle.tires[tire.number] = tire
        self.record(day, "fit", tire, vehicle)
        if day >= 0:
            self.fits.append((day, vehicle.kind.tire_group, "retread" if tire.retreads else "new", channel))
        if (off := vehicle.day_at(tire.fitted_km + min(tire.life_km, accident))) < vehicle.leaves:
            worn = tire.life_km < accident
            self.at(self.pulled(day, off) if worn else off, self.come_due, vehicle, tire, tire.retreads, worn)

    def pulled(self, fitted: float, worn_out: float) -> float:
        """Return the day on which a tire comes off, which may be in the October before it wears out."""
        if not (chance := self.operator.pulled_before_winter):
            return worn_out
        since_october = (worn_out - (pd.Timestamp("2000-10-01") - pd.Timestamp(self.operator.end)).days) % YEAR
        early = worn_out - since_october + self.rng.uniform(0, 31)
        return early if 61 <= since_october < 151 and early > fitted and self.rng.random() < chance else worn_out

    def come_due(self, day: float, vehicle: _Vehicle, tire: _Tire, retreads: int, worn: bool) -> None:
        if tire.number in vehicle.tires and tire.retreads == retreads:  # or else it came off with its axle
            mates = [one for one in vehicle.tires.values() if (one.axle, one.row) == (tire.axle, tire.row)]
            for one in mates if worn and self.operator.whole_axles else [tire]:
                self.take_off(day, vehicle, one, worn)

    def take_off(self, day: float, vehicle: _Vehicle, tire: _Tire, worn: bool) -> None:
        del vehicle.tires[tire.number]
        if self.off.get(tire.number) == math.inf:
            self.off[tire.number] = day
        axle, chance = tire.axle, self.operator.makes[tire.make].sent * 0.6**tire.retreads
        sent = worn and tire.retreads < MAX_RETREADS and self.rng.random() < chance
        self.record(day, "retread" if sent else "scrap", tire, vehicle)
        if sent:
            self.at(day + 5 + self.rng.gamma(4, 6), self.come_back, tire, vehicle.kind.tire_group)
        ready = self.ready[vehicle.kind.tire_group]
        fresh = ready.popleft() if ready and axle != "steer" else self.new_tire(day)
        self.fit(day, vehicle, axle, fresh, "replacement", tire.row)

    def come_back(self, day: float, tire: _Tire, tire_group: str) -> None:
        rejected = self.operator.makes[tire.make].rejected
        if self.rng.random() >= (self.operator.rejected if rejected is None else rejected):
            tire.retreads += 1
            self.ready[tire_group].append(tire)
            if day < 0 and self.operator.records_returns:
                self.events.append((tire.number, day, "returned", None, tire_group, tire.retreads, *[None] * 5))
        elif day < 0:
            self.events.append((tire.number, day, "scrap", None, tire_group, tire.retreads, *[None] * 5))

    def record(self, day: float, event: str, tire: _Tire, vehicle: _Vehicle) -> None:
        if day >= 0:
            return
        km, (first, pulled), gauge = vehicle.odometer(day), TREADS[tire.axle], self.operator.gauge_mm
        depth = first - (first - pulled) * (km - tire.fitted_km) / tire.life_km
        read = (
            max(round(2 * (depth + gauge * self.rng.standard_normal() * (event != "fit"))) / 2, 0.5) if gauge else None
        )
        price = RETREAD_PRICE if tire.retreads else self.operator.makes[tire.make].price
        bought = (tire.make, price) if event == "fit" else (None, None)
        place = (tire.axle, vehicle.kind.tire_group, tire.retreads, round(km), vehicle.name)
        self.events.append((tire.number, day, event, *place, *bought, read))

    def tabulated(self) -> Played:
        today = pd.Timestamp(self.operator.end) + pd.Timedelta(days=1)

        def dates(days: pd.Series) -> pd.Series:
            return today + pd.to_timedelta(days.where(days < math.inf) // 1, "D")

        def ids(numbers: pd.Series) -> pd.Series:
            return "T" + numbers.astype("str").str.zfill(6)

        events = pd.DataFrame(self.events, columns=[*EVENTS, "price", "tread_mm"]).astype(
            {"odometer_km": "Int64", "price": "Int64"}
        )
        gone = events["tire_id"][events["event"].isin(["scrap", "exit"]) & (events["date"] < self.start)]
        events = events[~events["tire_id"].isin(gone)].dropna(axis=1, how="all")
        rows = [(one.name, one.kind.name, one.joined, one.leaves) for one in self.vehicles]
        listed = pd.DataFrame(rows, columns=["vehicle_id", "vehicle_class", "in_service", "out_of_service"])
        listed = listed[(listed["in_service"] < PLAN_YEARS * YEAR) & (listed["out_of_service"] >= self.start)]
        leaving = listed["out_of_service"].where(listed["out_of_service"] < PLAN_YEARS * YEAR)
        classes = [(kind.name, kind.tire_group, *(kind.tires.get(axle, 0) for axle in TREADS)) for kind in CLASSES]
        tables = {
            "vehicles": listed.assign(in_service=dates(listed["in_service"]), out_of_service=dates(leaving)),
            "vehicle_classes": pd.DataFrame(
                classes, columns=["vehicle_class", "tire_group", *(f"{a}_tires" for a in TREADS)]
            ),
            "tire_events": events.assign(tire_id=ids(events["tire_id"]), date=dates(events["date"])),
        }
        fits, off = pd.DataFrame(self.fits, columns=["date", "tire_group", "product", "channel"]), pd.Series(self.off)
        window = {
            "start": (today + pd.Timedelta(days=self.start)).date(),
            "end": pd.Timestamp(self.operator.end).date(),
        }
        mounted = pd.DataFrame({"tire_id": ids(off.index.to_series()), "off": dates(off)})
        return Played(tables, window, fits.assign(date=dates(fits["date"])), mounted)
