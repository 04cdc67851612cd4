import numpy as np
import pytest

from mrpmodel.fitting import Stays
from mrpmodel.fitting.pooling import Belief, pool
from mrpmodel.fitting.prior import StayPrior, evidence_from

PRIOR = Belief.of({"a": (1.0, {"shared": 2, "a": 1}), "b": (3.0, {"shared": 2, "b": 1})})
ABOUT_A = Belief(["a"], np.array([7.0]), np.array([[1.0]]))


def test_pooling_is_conditioning_a_normal():
    found = pool(PRIOR, [ABOUT_A])
    assert found.values == pytest.approx([1 + 5, 3 + 4])
    assert found.covariance == pytest.approx(np.array([[5, 4], [4, 5]]) - np.outer([5, 4], [5, 4]) / 6)


def test_a_parameter_that_stands_keeps_its_own_value_and_error_and_still_informs_the_others():
    found = pool(PRIOR, [ABOUT_A], unpooled=["a"])
    assert found.values == pytest.approx([7, 7])
    assert found.sd**2 == pytest.approx([1, 5 - 16 / 6])


@pytest.mark.parametrize("believed", [1.5, 3.0])
def test_the_evidence_of_whole_stays_is_their_mean_and_odds_whatever_was_believed(believed):
    lives = np.random.default_rng(1).gamma(9, 2 / 9, 100)
    stays = Stays.of(lives, to=["sent"] * 60 + ["scrapped"] * 40)
    found = evidence_from(stays, StayPrior(believed, 0.33, {"sent": 0.2, "scrapped": 0.8}, 0.4, 1.2))
    assert found.values == pytest.approx([np.log(lives.mean()), np.log(60 / 40)], abs=0.01)
    assert np.sqrt(np.diag(found.covariance)) == pytest.approx([1 / 30, np.sqrt(1 / 60 + 1 / 40)], rel=0.2)
