from dataclasses import replace

import numpy as np
import pytest

from mrpmodel.fitting import Stays
from mrpmodel.fitting.likelihood import Likelihood
from mrpmodel.fitting.mixture import StartingValues, StayMixture

RNG = np.random.default_rng(1)
EXIT = RNG.gamma(4, 0.5, 5000)
STAYS = Stays.of(EXIT, RNG.random(5000) < 0.7, to=RNG.choice(["a", "b"], 5000), entry=np.maximum(EXIT - 1, 0))
MIXTURE = StayMixture.of(
    [StartingValues("gamma", 2, 0.4, {"a": 3, "b": 2}), StartingValues("weibull", 0.5, 0.9, {"b": 1})], {"b": 0.1}
)


def test_the_derivatives_are_those_of_the_value():
    likelihood, step = Likelihood(STAYS.binned()), 1e-3
    _, gradient, hessian = likelihood(MIXTURE)
    for index, nudge in enumerate(step * np.eye(len(gradient))):
        up, down = (likelihood(replace(MIXTURE, parameters=MIXTURE.parameters + way * nudge)) for way in (1, -1))
        assert gradient[index] == pytest.approx((up[0] - down[0]) / (2 * step), abs=0.02)
        assert hessian[index] == pytest.approx((up[1] - down[1]) / (2 * step), abs=0.05)


def test_merging_near_ages_moves_the_score_by_a_small_part_of_its_standard_error():
    (_, exact, hessian), (_, binned, _) = (Likelihood(stays)(MIXTURE) for stays in (STAYS, STAYS.binned()))
    assert np.all(np.abs(binned - exact) < 0.1 * np.sqrt(np.abs(np.diag(hessian))))
