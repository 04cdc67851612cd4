import numpy as np
import pytest
from scipy import stats

from mrpmodel import Kernel, MarkovRenewal, Rewards, Rule, Stay, Stream, Superposition, TireModel, renewal_function
from mrpmodel.renewal.stationary import stationary_law
from mrpmodel.tires.model import STATES

STAY = stats.expon()
LOOP = Kernel([("a", "b", 1, STAY), ("b", "a", 1, STAY)])
PROCESS = MarkovRenewal(LOOP, "a")


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda: Kernel([("a", "b", 0.9, STAY)]), "leaving 'a' are not stochastic: they sum to 0.9"),
        (lambda: Kernel.from_matrix([[1.5, -0.5], [0, 1]], [STAY, STAY]), "each must be 0 or more"),
        (lambda: Kernel.from_matrix([[np.nan]], [STAY]), "not stochastic"),
        (lambda: Kernel.from_matrix([[0.5, 0.5]], [STAY]), "square matrix"),
        (lambda: Kernel.from_matrix([[0, 1], [1, 0]], [STAY, None]), "can be left but has no sojourn"),
        (lambda: Kernel.from_matrix([[1]], [[STAY, STAY]]), "has 2 sojourns"),
        (lambda: Kernel([(0, 0, 1, stats.norm(0.5, 0.3))]), "negative with probability 0.0478"),
        (lambda: Kernel([(0, 0, 1, stats.gamma(-1))]), "NaN"),
        (lambda: Kernel([(0, 0, 1, 2.5)]), "no distribution"),
        (lambda: Kernel([(0, 0, 1, stats.gamma)]), "no distribution"),
        (lambda: Kernel([(0, 0, 1, stats.zipf(2.5))]), "too many values"),
        (lambda: PROCESS.occupancy([1], steps=2), "write \\[2\\]"),
        (lambda: MarkovRenewal(LOOP, "c"), "'c', which is no state"),
        (lambda: MarkovRenewal(LOOP, {"a": 0.5}), "sum to 0.5"),
        (lambda: MarkovRenewal(LOOP, [0.5, 0.5]), "as a mapping"),
        (lambda: PROCESS.occupancy([-1]), "0 or more"),
        (lambda: PROCESS.occupancy([1], steps=[0.5]), "whole number"),
        (lambda: PROCESS.termination(Rule.type_a(["c"])), "'c', which is no state"),
        (lambda: PROCESS.termination(Rule.after_steps(10**6)), "lower their counts"),
        (lambda: PROCESS.termination(Rule.after_steps(2)).time.ppf(1), "between 0 and 1"),
        (lambda: Rule.type_a("a"), "write \\['a'\\]"),
        (lambda: Rule.type_b({"a": 0}), "1 or more"),
        (lambda: Rule.type_d(["a"], ["a"], ["b"], 2), "overlap"),
        (lambda: renewal_function(STAY, 1, tolerance=0), "tolerance"),
        (lambda: stationary_law(Kernel([(0, 1, 1, STAY)])), "no stationary law: 1 is absorbing"),
        (lambda: stationary_law(Kernel.from_matrix(np.eye(2), [STAY, STAY])), "0 and 1 lie in closed classes"),
    ],
)
def test_a_mistake_is_refused_with_its_cause(mistake, cause):
    with pytest.raises(ValueError, match=cause):
        mistake()


def test_a_moment_that_a_sojourn_lacks_is_refused():
    time = MarkovRenewal(Kernel([(0, 1, 1, stats.lomax(1.5))]), 0).termination(Rule.type_a([1])).time
    assert time.mean() == pytest.approx(2)
    with pytest.raises(ValueError, match="no finite variance"):
        time.var()


def test_the_newer_kind_of_scipy_distribution_is_a_sojourn_too():
    gamma = 2 * stats.make_distribution(stats.gamma)(a=3)
    time = MarkovRenewal(Kernel([(0, 0, 1, gamma)]), 0).termination(Rule.after_steps(2)).time
    exact = stats.gamma(6, scale=2)
    assert (time.cdf(9), time.var(), time.moment(3)) == pytest.approx((exact.cdf(9), exact.var(), exact.moment(3)))


def test_a_periodic_chain_with_a_transient_state_has_a_stationary_law():
    kernel = Kernel.from_matrix([[0.5, 0.5, 0, 0], [0, 0, 0.2, 0.8], [0, 1, 0, 0], [0, 1, 0, 0]], [STAY] * 4)
    assert stationary_law(kernel) == pytest.approx({0: 0, 1: 0.5, 2: 0.1, 3: 0.4})


def test_a_chain_that_nearly_falls_apart_keeps_its_digits():
    kernel = Kernel.from_matrix([[1, 1e-20], [3e-20, 1]], [STAY, STAY])
    assert stationary_law(kernel) == pytest.approx({0: 0.75, 1: 0.25}, rel=1e-14)


def tire():
    stays = {(state, int(state.startswith("retread_"))): Stay.of(STAY) for state in STATES[:-1]}
    return TireModel(stays, max_retreads=1, unit="km")


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: MarkovRenewal(LOOP, {"a": 1, "typo": 0}),
        lambda: PROCESS.occupancy(1, until=Rule.type_c({"typo": 1})),
        lambda: PROCESS.renewal_functions(1, until=Rule.type_b({"typo": 1})),
        lambda: PROCESS.termination(Rule.type_d(["a"], ["typo"], ["b"], 1)),
        lambda: PROCESS.termination(Rule.after_steps(1)).reward({"a": 1, "typo": 1}),
        lambda: Rewards(PROCESS, jumps={("a", "typo"): 1}),
        lambda: Rewards(PROCESS, counted=iter([("typo", "b")])),
        lambda: Superposition([Stream.of(LOOP)] * 2).at_event(["a", "typo"], source=0),
        lambda: Stay.of(STAY, typo=0.5),
        lambda: Stay.of(STAY).probability("typo"),
        lambda: tire().stay("typo", 0),
        lambda: tire().in_years({"typo": 1}),
        lambda: TireModel({**tire().stays, ("typo", 2): Stay.of(STAY)}, 1),
    ],
)
def test_every_name_of_a_state_is_checked(mistake):
    with pytest.raises(ValueError, match="'typo', which is no state"):
        mistake()
