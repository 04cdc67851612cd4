"""The random variation in one fleet's demand, from simulating its future many times, tire by tire.

Only the deviations from the mean of those runs are used, so this keeps each vehicle's speed constant and takes a
sample of a large fleet.
"""

import numpy as np

from ...distributions import Array
from ...fleet.vehicles import VehicleLife
from ...tires.model import AXLES, RETREADING, road_state
from ..cells import KINDS
from ..group import Group
from ..vacancies import take_whole_tires
from ..variants import FROM_PLANT, FROM_ROAD, sojourn_before
from ..wear import quantiles
from .state import Depot, KnownFleet

_BINS = 64  # equally likely lives that stand for each law


def played_errors(group: Group, fleet: KnownFleet, life: VehicleLife, draws: int, rng: np.random.Generator) -> Array:
    """Simulate a group's future ``draws`` times. Return tires fitted less their mean: [month, kind, region, draw]."""
    regions = []
    for depot in fleet.sample.depots:
        tires, weight = play(group, fleet, depot, life, draws, rng), depot.roster.weight[depot.roster.leaves > 0]
        regions.append((tires - tires.mean(axis=-1, keepdims=True)) * np.sqrt(weight.mean() if len(weight) else 0))
    return np.stack(regions, axis=2)


def play(
    group: Group, fleet: KnownFleet, depot: Depot, life: VehicleLife, draws: int, rng: np.random.Generator
) -> Array:
    """Simulate a depot's future, each row as one vehicle, and return the tires fitted as [month, kind, draw]."""
    roster, wheels, model = depot.roster, depot.wheels, group.model
    treads = model.max_retreads + 1
    stays = [[model.stays[model.entry(road_state(axle, k), k)] for k in range(treads)] for axle in AXLES]
    sent = np.array([[stay.probability(RETREADING) for stay in row] for row in stays])
    lives = np.array([[[quantiles(sojourn_before(s, to), _BINS) for to in FROM_ROAD] for s in row] for row in stays])
    plants = [model.stay(RETREADING, k) for k in range(treads)]
    onward = np.cumsum([[stay.probability(to) for to in FROM_PLANT[:-1]] for stay in plants], axis=1)
    waits = np.array([quantiles(stay.sojourn, _BINS) for stay in plants])

    def new_speeds(classes: np.ndarray) -> Array:
        return fleet.new_speeds[classes, rng.integers(fleet.new_speeds.shape[1], size=classes.shape)]

    def exit_times(classes: np.ndarray, joined: Array, since: Array | float) -> Array:
        scale, shape = life.scale[classes, 0], life.shape[classes, 0]
        hazard = np.minimum(np.maximum(since - joined, 0) / scale, 50) ** shape + rng.exponential(size=classes.shape)
        return np.maximum(joined + scale * hazard ** (1 / shape), since)

    # Vehicles are [draw, vehicle], and positions [draw, position], with the mounted tires first.
    classes = np.broadcast_to(roster.class_index, (draws, len(roster.class_index)))
    own = roster.speed * np.exp(roster.speed_sd * rng.standard_normal(classes.shape))
    speed = np.where(np.isnan(own), new_speeds(classes), own)
    leaves = np.where(np.isinf(roster.leaves), exit_times(classes, roster.joined, fleet.plan_end), roster.leaves)
    whole = np.diff(np.round(np.cumsum(roster.unrecorded * (roster.leaves > 0)[:, None], axis=0)), axis=0, prepend=0)
    others = np.divmod(np.repeat(np.arange(whole.size), whole.ravel().astype(int)), len(AXLES))
    vehicle, axle = np.r_[wheels.vehicle, others[0]], np.r_[wheels.axle, others[1]]
    off = np.broadcast_to(roster.joined[vehicle], (draws, len(vehicle))).copy()
    retreads, to_plant, mounted = np.zeros(off.shape, int), np.zeros(off.shape, bool), slice(len(wheels.vehicle))

    def fit(draw: np.ndarray, position: np.ndarray, count: np.ndarray | int = 0) -> None:
        """Fit tires with ``count`` retreads at the times in ``off``, and advance those to when the tires wear out."""
        retreads[draw, position], on = count, axle[position]
        to_plant[draw, position] = good = rng.random(len(draw)) < sent[on, count]
        distance = lives[on, count, 1 - good, rng.integers(_BINS, size=len(draw))]
        off[draw, position] += distance / (speed[draw, vehicle[position]] * fleet.axle_wear[on])

    months = fleet.months
    ready = np.zeros((len(months), draws, len(AXLES), treads + 1))  # by the month in which they are back

    def send(draw: np.ndarray, count: np.ndarray, day: Array) -> None:
        to = np.sum(rng.random(len(draw))[:, None] > onward[count], axis=1)
        month = np.searchsorted(months, day + waits[count, rng.integers(_BINS, size=len(draw))], "right") - 1
        kept = to < len(AXLES)
        np.add.at(ready, (month[kept], draw[kept], to[kept], count[kept] + 1), 1)

    off[:, mounted] = np.inf
    fit(*np.nonzero(np.isfinite(off)))
    while (past := off < 0).any():
        fit(*np.nonzero(past))
    run, to_plant[:, mounted] = depot.tires.sample(draws, rng)
    speed_error = np.nan_to_num(speed / roster.speed, nan=1)
    off[:, mounted], retreads[:, mounted] = run / (roster.pace * speed_error)[:, wheels.vehicle], wheels.retreads
    stride = max(round(roster.weight.mean()), 1) if len(roster.weight) else 1
    away = np.minimum(depot.casings.retreads, treads - 1)[::stride]
    send(np.repeat(np.arange(draws), len(away)), np.tile(away, draws), np.zeros(draws * len(away)))

    tires, stock = np.zeros((len(months) - 1, len(KINDS), draws)), np.zeros(ready.shape[1:])
    for month in np.flatnonzero(months[1:] > 0):
        end = months[month + 1]
        draw, position = np.nonzero(off < np.minimum(leaves, end)[:, vehicle])
        good = to_plant[draw, position] & (retreads[draw, position] < treads - 1)
        send(draw[good], retreads[draw[good], position[good]], off[draw[good], position[good]])
        stock += ready[month]
        count = take_whole_tires(stock, draw, axle[position], group.bought, rng)
        fit(draw, position, np.minimum(count, treads - 1))
        np.add.at(tires[month], (1 + (count > 0), draw), 1)

        gone = (leaves < end) & (leaves > fleet.plan_end)
        draw, position = np.nonzero(gone[:, vehicle])
        off[draw, position] = leaves[draw, vehicle[position]]
        speed[gone], leaves[gone] = new_speeds(classes[gone]), exit_times(classes[gone], leaves[gone], leaves[gone])
        fit(draw, position)
        np.add.at(tires[month, 0], draw, 1)
    return tires
