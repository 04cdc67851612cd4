"""The demand process played tire by tire, in continuous time. It shares no numerics with the solver, which it tests."""

import heapq
import math
from bisect import bisect_right
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, count
from typing import NamedTuple

import numpy as np

from ..tires.model import AXLES, DISPOSED, RETREADING, StayKey, TireModel, road_state


@dataclass(frozen=True)
class VehicleClass:
    name: str
    tires: tuple[float, float, float]  # by axle; a fraction is the chance of one more
    mean_life_years: float
    life_shape: float
    annual_km: float = math.nan
    km_decline: float = 0.0


@dataclass(frozen=True)
class Year:
    """One year's registrations by class, and the factors in force, as in a scenario."""

    registrations: Sequence[int]
    activity: float = 1.0
    tire_life: float = 1.0
    retread_rate: float = 1.0
    vehicle_life: float = 1.0
    max_retreads: int | None = None


class Event(NamedTuple):
    """A line of the follow-up. Times are years from the start."""

    casing: int
    time: float
    event: str
    axle: str | None
    retreads: int
    odometer: float | None
    vehicle: int | None


@dataclass(frozen=True)
class History:
    demand: Counter[tuple[int, str, str, str, str]] = field(
        default_factory=Counter
    )  # year, class, axle, product, channel
    in_use: Counter[tuple[int, str]] = field(default_factory=Counter)  # at the year's end
    events: list[Event] = field(default_factory=list)


class _Odometer:
    """G(t) = the integral of activity(s) exp(-decay s). A vehicle made at b has run km exp(decay b) (G(t) - G(b))."""

    def __init__(self, years: Sequence[Year], km: float, decline: float) -> None:
        self.km, self.decay = km, -math.log1p(-decline) or 1e-12
        self._rates = [year.activity * math.exp(-self.decay * start) for start, year in enumerate(years)]
        whole_year = -math.expm1(-self.decay) / self.decay
        self._totals = [0.0, *accumulate(rate * whole_year for rate in self._rates)]

    def at(self, time: float) -> float:
        year = int(time)
        return self._totals[year] - self._rates[year] * math.expm1(-self.decay * (time - year)) / self.decay

    def when(self, total: float) -> float:
        year = bisect_right(self._totals, total) - 1
        if year == len(self._rates):
            return math.inf
        return year - math.log1p(-self.decay * (total - self._totals[year]) / self._rates[year]) / self.decay


class _Vehicle(NamedTuple):
    number: int
    kind: str
    gone: float
    odometer: _Odometer
    zero: float
    speed: float

    def reading(self, time: float) -> float:
        return (self.odometer.at(time) - self.zero) * self.speed


class _Market:
    def __init__(self, model: TireModel, years: Sequence[Year], followed: float, rng: np.random.Generator) -> None:
        self.model, self.years, self.followed, self.rng = model, years, followed, rng
        self.history = History()
        self.agenda: list[tuple] = []
        self.ready: dict[str, deque[tuple[int, int]]] = {axle: deque() for axle in AXLES}
        self.watched: dict[int, tuple[_Vehicle, str, int]] = {}
        self._serial = count(1)
        self._draws: dict[StayKey, Iterator[tuple[str, float, float, float]]] = {}

    def plan(self, time: float, *action: object) -> None:
        if time < len(self.years):
            heapq.heappush(self.agenda, (time, next(self._serial), *action))

    def draw(self, state: str, retreads: int) -> tuple[str, float, float, float]:
        """A destination, a sojourn, a uniform number, and the stay's chance of leading to the plant."""
        if (state, retreads) not in self._draws:
            self._draws[state, retreads] = self._stream(state, retreads)
        return next(self._draws[state, retreads])

    def _stream(self, state: str, retreads: int, size: int = 4096) -> Iterator[tuple[str, float, float, float]]:
        stay = self.model.stays[self.model.entry(state, retreads)]
        chance = stay.probability(RETREADING)
        while True:
            chosen = self.rng.choice(len(stay.branches), size, p=[branch.probability for branch in stay.branches])
            times = np.choose(chosen, [b.sojourn.rvs(size=size, random_state=self.rng) for b in stay.branches])
            for branch, time, luck in zip(chosen.tolist(), times.tolist(), self.rng.random(size).tolist(), strict=True):
                yield stay.branches[branch].to, time, luck, chance

    def note(
        self, casing: int, time: float, event: str, retreads: int, vehicle: _Vehicle | None, axle: str | None
    ) -> None:
        reading = vehicle.reading(time) if vehicle and self.model.unit == "km" else None
        self.history.events.append(Event(casing, time, event, axle, retreads, reading, vehicle and vehicle.number))

    def register(self, time: float, vehicle: _Vehicle, tires: Sequence[int]) -> None:
        for axle, positions in zip(AXLES, tires, strict=True):
            for _ in range(positions):
                self.fit(time, vehicle, axle, "original")

    def fit(self, time: float, vehicle: _Vehicle, axle: str, channel: str) -> None:
        """Casings are numbered if they are followed, and 0 otherwise."""
        if channel == "replacement" and self.ready[axle]:
            casing, retreads = self.ready[axle].popleft()
        else:
            casing, retreads = next(self._serial) if self.followed and self.rng.random() < self.followed else 0, 0
        self.history.demand[int(time), vehicle.kind, axle, "retread" if retreads else "new", channel] += 1
        to, life, luck, chance = self.draw(road_state(axle, retreads), retreads)
        distance = life * self.years[int(time)].tire_life / vehicle.speed
        worn = vehicle.odometer.when(vehicle.odometer.at(time) + distance)
        if worn < vehicle.gone:
            self.plan(worn, self.wear_out, vehicle, axle, casing, retreads, to, luck, chance)
        if casing:
            self.note(casing, time, "fit", retreads, vehicle, axle)
            self.watched[casing] = vehicle, axle, retreads
            if worn >= vehicle.gone:
                self.plan(vehicle.gone, self.take_off, casing, "exit")

    def take_off(self, time: float, casing: int, event: str) -> None:
        vehicle, _, retreads = self.watched.pop(casing)
        self.note(casing, time, event, retreads, vehicle, None)

    def wear_out(
        self, time: float, vehicle: _Vehicle, axle: str, casing: int, retreads: int, to: str, luck: float, chance: float
    ) -> None:
        year = self.years[int(time)]
        limit = self.model.max_retreads if year.max_retreads is None else year.max_retreads
        wanted = (
            luck < year.retread_rate if to == RETREADING else luck * (1 - chance) < chance * (year.retread_rate - 1)
        )
        sent = wanted and retreads < limit
        if casing:
            self.take_off(time, casing, "retread" if sent else "scrap")
        if sent:
            to, wait, _, _ = self.draw(RETREADING, retreads)
            self.plan(time + wait, self.leave_plant, casing, retreads, to)
        self.fit(time, vehicle, axle, "replacement")

    def leave_plant(self, time: float, casing: int, retreads: int, to: str) -> None:
        if to != DISPOSED:
            self.ready[to.removeprefix("retread_")].append((casing, retreads + 1))
        elif casing:
            self.note(casing, time, "scrap", retreads, None, None)

    def inspect(self, time: float) -> None:
        for casing, (vehicle, axle, retreads) in self.watched.items():
            self.note(casing, time, "inspect", retreads, vehicle, axle)


def _last_days(born: np.ndarray, kind: VehicleClass, years: Sequence[Year], rng: np.random.Generator) -> np.ndarray:
    """When each vehicle goes: at the first time that its hazard, summed year by year, passes an exponential draw."""
    gone, hazard_left = np.full(len(born), np.inf), rng.exponential(size=len(born))
    for start, year in enumerate(years):
        scale = year.vehicle_life * kind.mean_life_years / math.gamma(1 + 1 / kind.life_shape)
        before, after = ((np.maximum(edge - born, 0) / scale) ** kind.life_shape for edge in (start, start + 1))
        goes = np.isinf(gone) & (hazard_left < after - before)
        gone[goes] = born[goes] + scale * (before + hazard_left)[goes] ** (1 / kind.life_shape)
        hazard_left -= after - before
    return gone


def simulate_market(
    model: TireModel,
    classes: Sequence[VehicleClass],
    years: Sequence[Year],
    seed: int,
    followed: float = 0.0,
    inspections: Sequence[float] = (),
) -> History:
    """One pool of casings from an empty fleet. The share ``followed`` of the casings has its events recorded."""
    rng = np.random.default_rng(seed)
    market, numbers = _Market(model, years, followed, rng), count(1)
    for index, kind in enumerate(classes):
        odometer = _Odometer(years, *((kind.annual_km, kind.km_decline) if model.unit == "km" else (1, 0)))
        born = np.repeat(np.arange(len(years)), [year.registrations[index] for year in years])
        born = born + rng.random(len(born))
        gone = _last_days(born, kind, years, rng)
        tires = np.floor(np.add(kind.tires, rng.random((len(born), 3)))).astype(int)
        for year in range(len(years)):
            market.history.in_use[year, kind.name] = int(np.sum((born < year + 1) & (gone >= year + 1)))
        for start, end, positions in zip(born.tolist(), gone.tolist(), tires.tolist(), strict=True):
            speed = odometer.km * math.exp(odometer.decay * start)
            vehicle = _Vehicle(next(numbers), kind.name, end, odometer, odometer.at(start), speed)
            market.plan(start, market.register, vehicle, positions)
    for time in inspections:
        market.plan(time, market.inspect)
    while market.agenda:
        time, _, action, *arguments = heapq.heappop(market.agenda)
        action(time, *arguments)
    return market.history
