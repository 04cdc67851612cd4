"""The whole demand model against flodym's single lifetime, on 1,000 segments by 80 years."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy import stats
from timing import best_of, peer, show

from mrpmodel.demand.flows import Flows
from mrpmodel.demand.group import Group
from mrpmodel.demand.solver import solve_demand
from mrpmodel.demand.variants import Change, Variants
from mrpmodel.families import sojourn
from mrpmodel.fleet.vehicles import VehicleLife, Vehicles
from mrpmodel.tires.model import AXLES, RETREAD_STATES, RETREADING, Stay, TireModel

YEARS, CLASSES, REGIONS = 80, 4, 250
SHAPE, SCALE = 3.0, 2.5


def solve(vehicle_life: float) -> Flows:
    sizes = np.random.default_rng(0).uniform(100, 1000, (CLASSES, 1, REGIONS))
    ones = np.ones((YEARS, 1, 1, 1))
    life = VehicleLife(np.full((CLASSES, 1), vehicle_life), np.full((CLASSES, 1), 2.5))
    vehicles = Vehicles(sizes * np.cumprod(1.02 * ones, axis=0), ones.repeat(CLASSES, axis=1), life)
    road = Stay.of(stats.weibull_min(SHAPE, scale=SCALE), retreading=0.6)
    plant = Stay.of(sojourn("gamma", 0.15, 0.1), retread_steer=0.05, retread_drive=0.5, retread_trailer=0.3)
    stays = {(axle, 0): road for axle in AXLES} | {(state, 1): road for state in RETREAD_STATES}
    model = TireModel(stays | {(RETREADING, 0): plant}, max_retreads=1)
    tires = np.array([[2.0, 2, 2, 0], [8, 4, 6, 0], [0, 0, 0, 8]])
    group = Group(list(range(CLASSES)), tires, np.full(CLASSES, np.nan), np.zeros(CLASSES), ones, model)
    return solve_demand(group, vehicles, Variants(group, np.zeros((0, 1)), [Change()]), range(YEARS), rough=False)


def flodym_seconds() -> float:
    """Times the peer, and checks its answer against ours where they model the same: vehicles that never leave."""
    flows = solve(vehicle_life=1e4)
    with TemporaryDirectory() as folder:
        np.save(Path(folder) / "stock.npy", flows.on_road.sum(axis=1).reshape(YEARS, -1))
        theirs = peer("demand", Path(folder) / "stock.npy", SHAPE, SCALE)
    ours = (flows.original + flows.new + flows.retread).reshape(YEARS, -1).sum(axis=1)
    np.testing.assert_allclose(ours[10:], theirs["inflow"][10:], rtol=0.005)
    return theirs["seconds"]


if __name__ == "__main__":
    theirs = flodym_seconds()
    ours, _ = best_of(lambda: solve(vehicle_life=16))
    measured = f"{ours / theirs:.2f} times flodym's time ({ours:.2f} s against {theirs:.2f} s)"
    show("The whole demand model, 1,000 segments by 80 years", measured, "1 at most", ours <= theirs)
