from dataclasses import astuple

import numpy as np
import pytest
from scipy import integrate, stats

from mrpmodel import Kernel, MarkovRenewal, Rewards, Stage, best_repairs

RATES, JUMPS, COUNTED = {0: 2, 1: -1}, {(0, 1): -3, (2, 0): stats.norm(1, 2), (0, 2): 0.5}, [(0, 1), (1, 0), (2, 2)]


@pytest.fixture(scope="module", params=[(7, False), (8, False), (9, True)])
def played(request, random_model):
    """The rewards of a random model, and a function from times to each simulated path's N, Z, state and age."""
    model = random_model(request.param[0], periodic=request.param[1])
    states, epochs = model.simulate(30_000, 60)
    rates, rows = np.array([2, -1, 0]), np.arange(len(states))
    jumps, counts = np.zeros(epochs.shape), np.zeros(epochs.shape)
    for i, j in np.ndindex(3, 3):
        made, jump = (states[:, :-1] == i) & (states[:, 1:] == j), JUMPS.get((i, j), 0)
        jumps[:, 1:][made] = jump.rvs(made.sum(), random_state=0) if hasattr(jump, "rvs") else jump
        counts[:, 1:][made] = (i, j) in COUNTED
    jumps[:, 1:] += rates[states[:, :-1]] * np.diff(epochs)
    earned, counts = jumps.cumsum(axis=1), counts.cumsum(axis=1)

    def at(times):
        assert (epochs[:, -1] > times).all()
        last = rows, (np.reshape(times, (-1, 1)) >= epochs).sum(axis=1) - 1
        ages = times - epochs[last]
        return counts[last], earned[last] + rates[states[last]] * ages, states[last], ages

    return Rewards(MarkovRenewal(model.kernels, dict(enumerate(model.initial))), RATES, JUMPS, COUNTED), at


def test_exact_moments_agree_with_simulation(played, mean_of):
    (rewards, at), times = played, [0.1, 2, 12]
    exact = rewards.moments(times, tolerance=1e-5)
    for place, time in enumerate(times):
        count, reward, _, _ = at(time)
        n, z = count - count.mean(), reward - reward.mean()
        for value, samples in zip(astuple(exact), (count, reward, n * n, z * z, n * z), strict=True):
            assert value[place] == mean_of(samples)
        assert exact.correlation[place] == pytest.approx(np.corrcoef(count, reward)[0, 1], abs=0.04)


def test_exact_moments_run_into_their_expansion(played):
    exact, expansion = (
        astuple(moments) for moments in (played[0].moments([150, 200]), played[0].expansion().at([150, 200]))
    )
    assert np.array(exact[:2]) == pytest.approx(np.array(expansion[:2]), abs=1e-4)
    assert np.diff(exact[2:]) == pytest.approx(np.diff(expansion[2:]), rel=1e-4)


def test_the_joint_transform_agrees_with_simulation_at_an_exponential_time(played, mean_of):
    (rewards, at), (v, w, s, u) = played, (0.4, 0.3j, 1.2, 0.7)
    count, reward, state, age = at(np.random.default_rng(0).exponential(1 / s, 30_000))
    transform = s * np.array(list(rewards.process.initial.values())) @ rewards.transform(v, w, s, u)
    for j in range(3):
        samples = np.exp(-v * age - w * reward) * u**count * (state == j)
        assert (transform[j].real, transform[j].imag) == (mean_of(samples.real), mean_of(samples.imag))


def test_the_joint_transform_of_two_gamma_stages_is_theorem_3_3_by_hand():
    v, w, s, u = 0.5, 0.2 + 1j, 1 + 0.5j, 0.9j
    cycle = Rewards.cyclic([Stage(stats.gamma(0.7), 3, stats.norm(1, 2)), Stage(stats.gamma(2), -1, -4)])
    first, second = (1 + s + 3 * w) ** -0.7 * np.exp(-w + 2 * w**2), u * (1 + s - w) ** -2 * np.exp(4 * w)
    stays = [(1 - (1 + x) ** -shape) / x for x, shape in ((v + s + 3 * w, 0.7), (v + s - w, 2))]
    exact = np.array([[1, first], [second, 1]]) / (1 - first * second) * stays
    assert cycle.transform(v, w, s, u) == pytest.approx(exact, abs=1e-7)


def test_one_exponential_stage_is_a_compound_poisson_process():
    times = np.linspace(0, 20, 41)
    moments = Rewards.cyclic([Stage(stats.expon(scale=1 / 3), 5, stats.norm(-2, 1))]).moments(times)
    assert np.array(astuple(moments)) == pytest.approx(np.outer([3, -1, 3, 15, -6], times), abs=1e-6, rel=1e-6)
    assert moments.correlation[1:] == pytest.approx(-2 / np.sqrt(5))
    assert np.isnan(moments.correlation[0])


def test_the_uptime_of_a_markov_machine_has_its_closed_form_mean_and_variance():
    def up(t):
        return 2 / 3 + np.exp(-3 * t) / 3

    times = np.array([0.01, 0.5, 3, 10])
    moments = Rewards.cyclic([Stage(stats.expon(), rate=1), Stage(stats.expon(scale=1 / 2))]).moments(times)
    mean = 2 * times / 3 + (1 - np.exp(-3 * times)) / 9
    square = [2 * integrate.dblquad(lambda x, y: up(x) * up(y - x), 0, t, 0, lambda y: y)[0] for t in times]
    assert moments.reward_mean == pytest.approx(mean, abs=1e-6)
    assert moments.reward_variance == pytest.approx(square - mean**2, abs=1e-6)


def test_a_cycle_that_starts_in_its_last_stage_counts_the_end_of_that_stage():
    cycle = Rewards.cyclic([Stage(stats.gamma(2)), Stage(stats.gamma(3))], first=1)
    at_least = stats.gamma(3 + 5 * np.arange(30)).cdf(11)
    moments = cycle.moments(11)
    assert moments.count_mean == pytest.approx(at_least.sum(), abs=1e-6)
    assert moments.count_variance == pytest.approx(at_least @ np.arange(1, 60, 2) - at_least.sum() ** 2, abs=1e-6)


def test_each_number_of_repairs_earns_what_its_own_cycle_does():
    runs = [Stage(stats.weibull_min(0.7, scale=scale), 4, -1) for scale in (5, 3, 0.1)]
    repairs, overhaul = [Stage(stats.gamma(2, scale=0.1), -2)] * 2, Stage(stats.gamma(3), -2, stats.norm(-6, 1))
    choice = best_repairs(runs, repairs, overhaul, [9, np.inf])
    for count, rates in enumerate(choice.reward_rates):
        cycle = Rewards.cyclic(
            [*(stage for k in range(count) for stage in (runs[k], repairs[k])), runs[count], overhaul]
        )
        assert rates == pytest.approx([cycle.moments(9, 1e-5).reward_mean / 9, cycle.expansion().reward_rate], abs=1e-4)
    assert choice.best[1] == 1


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda p, stage: Rewards(p, rates={5: 1}), "no state"),
        (lambda p, stage: Rewards(p, jumps={0: 1}), "as \\(from, to\\)"),
        (lambda p, stage: Rewards(p, jumps={(0, 1): "1"}), "is no jump"),
        (lambda p, stage: Rewards(p, jumps={(0, 1): stats.cauchy()}), "finite mean"),
        (lambda p, stage: Rewards(p).expansion(), "1 is absorbing"),
        (lambda p, stage: Rewards.cyclic([]), "at least one stage"),
        (lambda p, stage: Rewards.cyclic([stage]).transform(0, 0, 0, 1), "diverges"),
        (lambda p, stage: Rewards.cyclic([stage]).transform(0, -2, 1, 1), "real part"),
        (lambda p, stage: best_repairs([stage], [stage], stage), "need 2 runs"),
        (lambda p, stage: best_repairs([stage], [], stage, 0), "above 0"),
    ],
)
def test_a_mistake_is_refused_with_its_cause(mistake, cause):
    with pytest.raises(ValueError, match=cause):
        mistake(MarkovRenewal(Kernel([(0, 1, 1, stats.expon())]), 0), Stage(stats.expon(), rate=1))
