import numpy as np
import pytest
from scipy import stats

from mrpmodel import Kernel, MarkovRenewal, Rule


def runs_of(hits):
    """The length of the run of hits that ends at each step."""
    counts = hits.cumsum(axis=1)
    return counts - np.maximum.accumulate(np.where(hits, 0, counts), axis=1)


def along_type_d(z):
    met = np.zeros_like(z[:, 1:], dtype=bool)
    met[:, 2] = (z[:, :4] == [0, 1, 2, 1]).all(axis=1)
    return met


RULES = {  # and, for simulated states, the transitions at which each is met
    "K": (Rule.after_steps(4), lambda z: np.broadcast_to(np.arange(1, z.shape[1]) == 4, z[:, 1:].shape)),
    "A": (Rule.type_a([0, 2]), lambda z: z[:, 1:] != 1),
    "B": (Rule.type_b({0: 2, 1: 3}), lambda z: (runs_of(z[:, 1:] == 0) == 2) | (runs_of(z[:, 1:] == 1) == 3)),
    "C": (Rule.type_c({0: 3, 2: 2}), lambda z: ((z[:, 1:] == 0).cumsum(1) == 3) | ((z[:, 1:] == 2).cumsum(1) == 2)),
    "D": (Rule.type_d([0], [2], [1], 2), along_type_d),
}


@pytest.fixture(scope="module", params=[3, 4])
def played(request, random_model):
    model = random_model(request.param, matrices=2)
    return MarkovRenewal(model.kernels, dict(enumerate(model.initial))), *model.simulate(20_000, 120)


@pytest.mark.parametrize("kind", RULES)
def test_every_type_of_termination_agrees_with_simulation(kind, played, mean_of):
    (process, states, epochs), (rule, is_met) = played, RULES[kind]
    end, met = process.termination(rule), is_met(states)
    ended = met.any(axis=1)
    steps = met.argmax(axis=1)[ended] + 1
    times = epochs[ended, steps]
    assert end.probability == mean_of(ended)
    for law, samples in ((end.time, times), (end.steps, steps)):
        assert law.mean() == mean_of(samples)
        assert law.var() == mean_of((samples - samples.mean()) ** 2)
        assert law.cdf(samples.mean()) == mean_of(samples <= samples.mean())
    assert end.steps.pmf(3) == mean_of(steps == 3)
    assert mean_of(times <= end.time.ppf(0.8, tolerance=1e-4)) == 0.8
    in_state_1 = (np.diff(epochs[ended]) * (states[ended, :-1] == 1)).cumsum(axis=1)[np.arange(len(steps)), steps - 1]
    assert end.reward({1: 3}).moment(2) == mean_of((3 * in_state_1) ** 2)


def test_a_geometric_number_of_exponential_stays_is_exponential_given_that_it_ends():
    stay = stats.expon()
    kernel = Kernel([("on", "on", 0.75, stay), ("on", "end", 0.05, stay), ("on", "lost", 0.2, stay)])
    end, time, steps = (
        MarkovRenewal(kernel, "on").termination(Rule.type_a(["end"])),
        stats.expon(0, 4),
        stats.geom(0.25),
    )
    levels, points = [0.001, 0.3, 0.9], np.arange(30)
    assert end.probability == pytest.approx(0.2)
    assert end.time.sf(points) == pytest.approx(time.sf(points), abs=1e-6)
    assert end.time.ppf(levels) == pytest.approx(time.ppf(levels), rel=1e-5)
    assert end.steps.pmf(points) == pytest.approx(steps.pmf(points))
    assert end.steps.ppf(levels).tolist() == steps.ppf(levels).tolist()
    for order in range(5):
        assert (end.time.moment(order), end.steps.moment(order)) == pytest.approx(
            (time.moment(order), steps.moment(order))
        )


def test_type_d_with_two_states_in_gamma_is_a_mixture_of_its_paths():
    a, b, c = stats.gamma(1), stats.gamma(2), stats.gamma(5)
    kernel = Kernel(
        [("new", "x", 0.5, b), ("new", "y", 0.3, b), ("new", "gone", 0.2, c), ("x", "used", 1, a), ("y", "used", 1, c),
         ("used", "x", 0.6, b), ("used", "y", 0.1, b), ("used", "new", 0.3, a)]
    )  # fmt: skip
    end = MarkovRenewal(kernel, "new").termination(Rule.type_d(["new"], ["used"], ["x", "y"], 2))
    times = np.linspace(0, 30, 61)
    assert end.probability == pytest.approx(0.8 * 0.7)
    assert end.time.cdf(times) == pytest.approx(
        (5 * stats.gamma(5).cdf(times) + 3 * stats.gamma(9).cdf(times)) / 8, abs=1e-6
    )
    assert (end.steps.mean(), end.steps.var()) == pytest.approx((3, 0))


def test_a_rare_end_keeps_its_digits():
    stay = stats.expon()
    kernel = Kernel([(0, 1, 1, stay), (1, 0, 1 - 1e-13, stay), (1, 2, 1e-13, stay)])
    end = MarkovRenewal(kernel, 0).termination(Rule.type_a([2]))
    assert end.time.mean() == pytest.approx(2e13, rel=1e-9)


def test_a_process_that_cannot_terminate_has_no_time():
    end = MarkovRenewal(Kernel([(0, 1, 1, stats.expon())]), 0).termination(Rule.type_a([0]))
    assert end.probability == 0
    with pytest.raises(ValueError, match="never terminates"):
        end.time.mean()
