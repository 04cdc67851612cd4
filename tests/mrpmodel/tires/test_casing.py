import numpy as np
import pytest

from mrpmodel.tires.casing import Casing
from mrpmodel.tires.model import AXLES, STATES, road_state

KM = {"steer": 150_000, "drive": 120_000, "trailer": 70_000}


@pytest.fixture(scope="module")
def played(play_casings):
    return play_casings(100_000, np.random.default_rng(0))


def test_occupancy_agrees_with_simulated_casings(tire, shares, played, mean_of):
    (axle, road, plant, _), ages = played, np.array([0.1, 2, 4.5])
    curves = dict(zip(STATES, Casing(tire).occupancy(shares, ages, 1e-5), strict=True))
    done = (road + plant).cumsum(axis=0)
    for place, age in enumerate(ages):
        on_road = (done - plant - road <= age) & (age < done - plant)
        assert curves["disposed"][place] == mean_of(done[-1] <= age)
        assert curves["retreading"][place] == mean_of(((done - plant <= age) & (age < done)).any(axis=0))
        for a, name in enumerate(AXLES):
            assert curves[name][place] == mean_of(on_road[0] & (axle[0] == a))
            assert curves[road_state(name, 1)][place] == mean_of((on_road & (axle == a))[1:].any(axis=0))


@pytest.mark.parametrize("retreads", range(3))
def test_a_life_in_years_and_kilometres_is_that_of_the_casings_that_get_so_far(tire, played, retreads, mean_of):
    casing, (axle, road, plant, _) = Casing(tire), (part[:, played[0][0] == 1] for part in played)
    life, far = casing.lifetime("drive", retreads), axle[retreads] >= 0
    years = (road[: retreads + 1].sum(axis=0) + plant[:retreads].sum(axis=0))[far]
    km = (road * np.array(list(KM.values()))[axle])[: retreads + 1].sum(axis=0)[far]
    assert life.probability == mean_of(far)
    for law, samples in ((life.time, years), (life.reward(casing.mileage(KM)), km)):
        assert law.mean() == mean_of(samples)
        assert law.var() == mean_of((samples - samples.mean()) ** 2)
