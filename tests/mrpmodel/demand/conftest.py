import numpy as np
import pytest

from mrpmodel.demand.group import Group
from mrpmodel.demand.solver import solve_demand
from mrpmodel.demand.variants import Change, Variants
from mrpmodel.families import sojourn
from mrpmodel.fleet.vehicles import VehicleLife, Vehicles
from mrpmodel.tires.model import AXLES, RETREAD_STATES, RETREADING, Stay, TireModel


@pytest.fixture(scope="session")
def tire():
    """A tire model whose retreads last 80% as long, and are sent back 60% as often."""

    def tire(life=2.0, cv=0.35, sent=0.6, max_retreads=1, unit="years", family="weibull", plant=(0, 0.5, 0.35)):
        def worn(mean, sent):
            return Stay.of(sojourn(family, mean, None if family == "exponential" else cv * mean), retreading=sent)

        stays = {(axle, 0): worn(life, sent) for axle in AXLES}
        stays |= {(state, 1): worn(0.8 * life, 0.6 * sent) for state in RETREAD_STATES}
        stays[RETREADING, 0] = Stay.of(sojourn("gamma", 0.15, 0.1), **dict(zip(RETREAD_STATES, plant, strict=True)))
        return TireModel(stays, max_retreads, unit)

    return tire


@pytest.fixture(scope="session")
def solve():
    """The solver's flows for the simulator's arguments: classes, and registrations by year and class."""

    def solve(
        model,
        classes,
        registrations,
        change=None,
        activity=1.0,
        adjustment=1.0,
        start=0,
        periods_per_year=1,
        rough=False,
    ):
        def by_class(name):
            return np.array([getattr(kind, name) for kind in classes], dtype=float)

        registrations = np.asarray(registrations, dtype=float)[:, :, None, None]
        ones = np.ones((len(registrations), 1, 1, 1))
        mileage = by_class("annual_km"), by_class("km_decline"), (ones.T * activity).T
        group = Group(list(range(len(classes))), by_class("tires").T, *mileage, model, ())
        life = VehicleLife(by_class("mean_life_years")[:, None], by_class("life_shape")[:, None])
        vehicles = Vehicles(registrations, (np.ones_like(registrations).T * adjustment).T, life, periods_per_year)
        variants = Variants(group, np.zeros((0, 1)), [change or Change()])
        return solve_demand(group, vehicles, variants, range(start, len(ones)), rough)

    return solve
