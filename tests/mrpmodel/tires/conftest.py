import numpy as np
import pytest
from scipy import stats

from mrpmodel import Branch, Stay, TireModel, sojourn
from mrpmodel.distributions import Mixture, Scaled
from mrpmodel.tires.model import AXLES, RETREAD_STATES, road_state


@pytest.fixture(scope="session", params=[0, 1])
def tire(request):
    """A random tire with two retreads. Casings that fail do so early, and its laws are of every kind."""
    rng = np.random.default_rng(request.param)
    observed = stats.rv_histogram(np.histogram(rng.gamma(6, 0.3, 500), 25), density=False)
    mixed = Mixture((0.3, 0.7), (stats.gamma(3, scale=0.3), sojourn("normal", 2, 0.5)))
    worn = [observed, mixed, stats.weibull_min(3, scale=2)]
    stays = {}
    for retreads in range(3):
        for axle, law in zip(AXLES, rng.permutation(3), strict=True):
            sent, early = rng.uniform(0.5, 0.9), stats.weibull_min(0.7, scale=rng.uniform(0.5, 1))
            stays[road_state(axle, retreads), retreads] = Stay(
                (
                    Branch("retreading", sent, Scaled(worn[law], rng.uniform(0.6, 1.2))),
                    Branch("disposed", 1 - sent, early),
                )
            )
        work = stats.gamma(2, scale=rng.uniform(0.1, 0.3))
        ready = [Branch(to, 0.85 * p, work) for to, p in zip(RETREAD_STATES, rng.dirichlet([1, 4, 3]), strict=True)]
        stays["retreading", retreads] = Stay((*ready, Branch("disposed", 0.15, stats.expon(scale=0.05))))
    return TireModel(stays, max_retreads=2)


@pytest.fixture(scope="session")
def shares():
    return {"steer": 0.2, "drive": 0.5, "trailer": 0.3}


@pytest.fixture(scope="session")
def play_casings(tire, shares):
    """Simulated casings. Each array is (treads, casings), and ``axle`` is -1 for a tread not reached."""

    def play(size, rng, max_age=np.inf):
        axle, road, plant, failed = np.full((4, size), -1), *np.zeros((3, 3, size))
        axle[0] = rng.choice(3, size, p=list(shares.values()))

        def leave(key, who, years):
            branches = tire.stays[key].branches
            ways = np.where(who, rng.choice(len(branches), size, p=[b.probability for b in branches]), -1)
            for way, branch in enumerate(branches):
                years[ways == way] = branch.sojourn.rvs(size=np.sum(ways == way), random_state=rng)
            return ways

        for r in range(3):
            for a, name in enumerate(AXLES):
                failed[r] += leave((road_state(name, r), r), axle[r] == a, road[r]) == 1
            if r < 2:
                sent = (axle[r] >= 0) & (failed[r] == 0) & ((road + plant).sum(axis=0) <= max_age)
                ways = leave(("retreading", r), sent, plant[r])
                axle[r + 1] = np.where(ways < 3, ways, -1)
        return axle[:3], road, plant, failed

    return play
