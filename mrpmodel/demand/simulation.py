"""A tire-by-tire simulation of demand, in continuous time. It shares no numerics with the solver, which it tests."""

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
    """One recorded event in the life of a simulated casing. Times are years from the start."""

    casing: int
    time: float
    event: str
    axle: str | None
    retreads: int
    odometer: float | None
    vehicle: int | None


@dataclass(frozen=True)
class History:
    """The result of a simulation. ``demand`` counts tires by year, class, axle, product and channel."""

    demand: Counter[tuple[int, str, str, str, str]] = field(default_factory=Counter)
    by_month: Counter[tuple[int, str, str]] = field(default_factory=Counter)  # month from the start, product, channel
    in_use: Counter[tuple[int, str]] = field(default_factory=Counter)  # at the year's end
    events: list[Event] = field(default_factory=list)


class _Odometer:
    """Converts between time and distance driven, for one class of vehicles.

    With G(t) the integral of activity(s) exp(-decay s), a vehicle made at b has run km exp(decay b) (G(t) - G(b)).
    """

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
    class_name: str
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
        self.queue: list[tuple] = []
        self.ready: dict[str, deque[tuple[int, int]]] = {axle: deque() for axle in AXLES}
        self.watched: dict[int, tuple[_Vehicle, str, int]] = {}
        self._serial = count(1)
        self._draws: dict[StayKey, Iterator[tuple[str, float, float, float]]] = {}

    def schedule(self, time: float, *action: object) -> None:
        if time < len(self.years):
            heapq.heappush(self.queue, (time, next(self._serial), *action))

    def draw(self, state: str, retreads: int) -> tuple[str, float, float, float]:
        """Draw a stay's destination, its sojourn and a uniform number. Return those and its chance of retreading."""
        if (state, retreads) not in self._draws:
            self._draws[state, retreads] = self._stream(state, retreads)
        return next(self._draws[state, retreads])

    def _stream(self, state: str, retreads: int, size: int = 4096) -> Iterator[tuple[str, float, float, float]]:
        stay = self.model.stays[self.model.entry(state, retreads)]
        chance = stay.probability(RETREADING)
        while True:
            chosen = self.rng.choice(len(stay.branches), size, p=[branch.probability for branch in stay.branches])
            times = np.choose(chosen, [b.sojourn.rvs(size=size, random_state=self.rng) for b in stay.branches])
            for branch, time, u in zip(chosen.tolist(), times.tolist(), self.rng.random(size).tolist(), strict=True):
                yield stay.branches[branch].to, time, u, chance

    def record(
        self, casing: int, time: float, event: str, retreads: int, vehicle: _Vehicle | None, axle: str | None
    ) -> None:
        reading = vehicle.reading(time) if vehicle and self.model.unit == "km" else None
        self.history.events.append(Event(casing, time, event, axle, retreads, reading, vehicle and vehicle.number))

    def register(self, time: float, vehicle: _Vehicle, tires: Sequence[int]) -> None:
        for axle, positions in zip(AXLES, tires, strict=True):
            for _ in range(positions):
                self.fit(time, vehicle, axle, "original")

    def fit(self, time: float, vehicle: _Vehicle, axle: str, channel: str) -> None:
        """Fit a ready retread or else a new tire, count it and schedule its removal. Untracked casings are number 0."""
        if channel == "replacement" and self.ready[axle]:
            casing, retreads = self.ready[axle].popleft()
        else:
            casing, retreads = next(self._serial) if self.followed and self.rng.random() < self.followed else 0, 0
        product = "retread" if retreads else "new"
        self.history.demand[int(time), vehicle.class_name, axle, product, channel] += 1
        self.history.by_month[int(12 * time), product, channel] += 1
        to, life, u, chance = self.draw(road_state(axle, retreads), retreads)
        distance = life * self.years[int(time)].tire_life / vehicle.speed
        worn = vehicle.odometer.when(vehicle.odometer.at(time) + distance)
        if worn < vehicle.gone:
            self.schedule(worn, self.wear_out, vehicle, axle, casing, retreads, to, u, chance)
        if casing:
            self.record(casing, time, "fit", retreads, vehicle, axle)
            self.watched[casing] = vehicle, axle, retreads
            if worn >= vehicle.gone:
                self.schedule(vehicle.gone, self.take_off, casing, "exit")

    def take_off(self, time: float, casing: int, event: str) -> None:
        vehicle, _, retreads = self.watched.pop(casing)
        self.record(casing, time, event, retreads, vehicle, None)

    def wear_out(
        self, time: float, vehicle: _Vehicle, axle: str, casing: int, retreads: int, to: str, u: float, chance: float
    ) -> None:
        """Retread or scrap a worn tire, and fit another. The uniform ``u`` applies a changed retread rate."""
        year = self.years[int(time)]
        limit = self.model.max_retreads if year.max_retreads is None else year.max_retreads
        wanted = u < year.retread_rate if to == RETREADING else u * (1 - chance) < chance * (year.retread_rate - 1)
        sent = wanted and retreads < limit
        if casing:
            self.take_off(time, casing, "retread" if sent else "scrap")
        if sent:
            to, wait, _, _ = self.draw(RETREADING, retreads)
            self.schedule(time + wait, self.leave_plant, casing, retreads, to)
        self.fit(time, vehicle, axle, "replacement")

    def leave_plant(self, time: float, casing: int, retreads: int, to: str) -> None:
        if to != DISPOSED:
            self.ready[to.removeprefix("retread_")].append((casing, retreads + 1))
        elif casing:
            self.record(casing, time, "scrap", retreads, None, None)

    def inspect(self, time: float) -> None:
        for casing, (vehicle, axle, retreads) in self.watched.items():
            self.record(casing, time, "inspect", retreads, vehicle, axle)


def _exit_times(born: np.ndarray, spec: VehicleClass, years: Sequence[Year], rng: np.random.Generator) -> np.ndarray:
    """Draw the time at which each vehicle leaves: when its cumulative hazard passes an exponential draw."""
    gone, hazard_left = np.full(len(born), np.inf), rng.exponential(size=len(born))
    for start, year in enumerate(years):
        scale = year.vehicle_life * spec.mean_life_years / math.gamma(1 + 1 / spec.life_shape)
        before, after = ((np.maximum(edge - born, 0) / scale) ** spec.life_shape for edge in (start, start + 1))
        goes = np.isinf(gone) & (hazard_left < after - before)
        gone[goes] = born[goes] + scale * (before + hazard_left)[goes] ** (1 / spec.life_shape)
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
    """Simulate a market from an empty fleet, with one casing pool. The share ``followed`` has its events recorded."""
    rng = np.random.default_rng(seed)
    market, numbers = _Market(model, years, followed, rng), count(1)
    for index, spec in enumerate(classes):
        odometer = _Odometer(years, *((spec.annual_km, spec.km_decline) if model.unit == "km" else (1, 0)))
        born = np.repeat(np.arange(len(years)), [year.registrations[index] for year in years])
        born = born + rng.random(len(born))
        gone = _exit_times(born, spec, years, rng)
        tires = np.floor(np.add(spec.tires, rng.random((len(born), 3)))).astype(int)
        for year in range(len(years)):
            market.history.in_use[year, spec.name] = int(np.sum((born < year + 1) & (gone >= year + 1)))
        for start, end, positions in zip(born.tolist(), gone.tolist(), tires.tolist(), strict=True):
            speed = odometer.km * math.exp(odometer.decay * start)
            vehicle = _Vehicle(next(numbers), spec.name, end, odometer, odometer.at(start), speed)
            market.schedule(start, market.register, vehicle, positions)
    for time in inspections:
        market.schedule(time, market.inspect)
    while market.queue:
        time, _, action, *arguments = heapq.heappop(market.queue)
        action(time, *arguments)
    return market.history
