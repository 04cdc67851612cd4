import numpy as np
import pytest
from scipy import linalg, special, stats

from mrpmodel import Kernel, MarkovRenewal, Rule, renewal_function
from mrpmodel.renewal.lattice import Lattice, cumulative
from mrpmodel.renewal.law import Law

TIMES = np.append(np.linspace(0, 40, 401), [1e-9, 1e-3, np.pi])


def gamma_renewals(shape, times):
    return special.gammainc(shape * np.arange(1, 2000)[:, None], times).sum(axis=0)


def test_renewal_function_of_gamma_2_is_the_closed_form():
    exact = TIMES / 2 - 1 / 4 + np.exp(-2 * TIMES) / 4
    assert renewal_function(stats.gamma(2), TIMES) == pytest.approx(exact, abs=1e-6)


@pytest.mark.parametrize("shape", [0.4, 0.7, 1, 1.5, 9])
def test_renewal_function_of_any_gamma_is_the_sum_of_its_convolutions(shape):
    assert renewal_function(stats.gamma(shape), TIMES) == pytest.approx(gamma_renewals(shape, TIMES), abs=1e-6)


def test_renewal_function_of_a_narrow_sojourn_keeps_its_steps():
    renewals = renewal_function(stats.gamma(2500, scale=1 / 2500), TIMES / 2)
    assert renewals == pytest.approx(gamma_renewals(2500, 2500 * TIMES / 2), abs=1e-6)


def test_occupancy_keeps_faint_ripples_after_many_cycles():
    cycles, times = 107.5 * np.arange(1, 200)[:, None], np.linspace(0, 9060, 1000)
    kernel = Kernel([("up", "down", 1, stats.gamma(102)), ("down", "up", 1, stats.gamma(5.5))])
    exact = (special.gammainc(cycles - 5.5, times) - special.gammainc(cycles, times)).sum(axis=0)
    assert MarkovRenewal(kernel, "up").occupancy(times)["down"] == pytest.approx(exact, abs=1e-6)


def test_renewal_function_of_weibull_0_7_is_the_series_of_smith_and_leadbetter():
    times, shape, terms = np.linspace(0, 3, 61), 0.7, np.arange(1, 41)
    moments, series = special.gamma(terms * shape + 1) / special.factorial(terms), []
    for n in range(len(terms)):
        series.append(moments[n] - sum(moments[j] * series[n - 1 - j] for j in range(n)))
    exact = times[:, None] ** (terms * shape) @ (-((-1.0) ** terms) * series / special.gamma(terms * shape + 1))
    assert renewal_function(stats.weibull_min(shape), times) == pytest.approx(exact, abs=1e-6)


def test_renewal_function_of_a_uniform_holds_at_its_corner():
    times = np.linspace(0, 2, 41)
    exact = np.exp(times) - 1 - np.maximum(times - 1, 0) * np.exp(times - 1)
    assert renewal_function(stats.uniform(), times, tolerance=1e-5) == pytest.approx(exact, abs=1e-5)


def test_a_sojourn_without_a_mean_has_a_renewal_function():
    times = np.array([0.5, 5, 50])
    exact = special.erfc(np.arange(1, 200)[:, None] / np.sqrt(2 * times)).sum(axis=0)
    assert renewal_function(stats.levy(), times) == pytest.approx(exact, abs=1e-6)


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_the_unit_of_time_does_not_matter(unit):
    assert renewal_function(stats.gamma(2, scale=unit), TIMES * unit) == pytest.approx(
        gamma_renewals(2, TIMES), abs=1e-6
    )


def test_the_lattice_is_of_second_order_and_of_fourth_when_extrapolated():
    def at_2(cells):
        lattice = Lattice(2 / cells, cells)
        gap = lattice.transform(lattice.masses(Law(stats.gamma(2))))
        return cumulative(lattice.invert(gap / (1 - gap)))[-1]

    errors = np.array([at_2(cells) for cells in (8, 16, 32)]) - (3 + np.exp(-4)) / 4
    extrapolated = (4 * errors[1:] - errors[:-1]) / 3
    assert errors[1] / errors[2] == pytest.approx(4, rel=0.05)
    assert extrapolated[0] / extrapolated[1] == pytest.approx(16, rel=0.05)


def test_a_tolerance_that_cannot_be_reached_is_reported():
    with pytest.warns(RuntimeWarning, match="above the tolerance"):
        renewal_function(stats.uniform(1, 1e-7), [2 + 1e-7, 1000])


def test_curves_have_the_shape_of_the_times():
    assert renewal_function(stats.expon(), [[1, 2], [0, 3]]) == pytest.approx(np.array([[1, 2], [0, 3]]), abs=1e-6)
    assert renewal_function(stats.expon(), 0).shape == ()
    assert renewal_function(stats.expon(), []).shape == (0,)


@pytest.mark.parametrize("seed", range(3))
def test_occupancy_with_exponential_sojourns_is_a_matrix_exponential(seed):
    rng = np.random.default_rng(seed)
    matrix, rates, start = rng.dirichlet(np.ones(5), 5), rng.uniform(0.2, 5, 5), rng.dirichlet(np.ones(5))
    kernel = Kernel.from_matrix(matrix, [stats.expon(scale=1 / rate) for rate in rates])
    curves = MarkovRenewal(kernel, dict(enumerate(start))).occupancy(TIMES[::13])
    exact = [start @ linalg.expm(rates[:, None] * (matrix - np.eye(5)) * time) for time in TIMES[::13]]
    assert np.transpose(list(curves.values())) == pytest.approx(np.array(exact), abs=1e-6)


def test_each_step_has_its_own_sojourn_probability_and_a_limit_on_steps_cuts_the_sums():
    process = MarkovRenewal(Kernel([("a", "b", 1, stats.gamma(2)), ("b", "a", 1, stats.gamma(3))]), "a")
    reached = {n: stats.gamma(shape).cdf(TIMES) for n, shape in enumerate([2, 5, 7, 10], start=1)}
    assert process.occupancy(TIMES, steps=[2])["a"] == pytest.approx(reached[2] - reached[3], abs=1e-6)
    in_b = reached[1] - reached[2] + reached[3]
    assert process.occupancy(TIMES, steps=range(4))["b"] == pytest.approx(in_b - reached[4], abs=1e-6)
    assert process.occupancy(TIMES, until=Rule.after_steps(3))["b"] == pytest.approx(in_b, abs=1e-6)
    for limit in ({"steps": range(1, 4)}, {"until": Rule.after_steps(3)}):
        assert process.renewal_functions(TIMES, **limit)["b"] == pytest.approx(reached[1] + reached[3], abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_curves_of_step_dependent_kernels_agree_with_simulation(seed, random_model, mean_of):
    model, times = random_model(seed, matrices=3), [0.05, 1, 4]
    states, epochs = model.simulate(40_000, 22)
    process = MarkovRenewal(model.kernels, dict(enumerate(model.initial)))
    occupancy, renewals = process.occupancy(times), process.renewal_functions(times)
    assert epochs[:, -1].min() > times[-1]
    for place, time in enumerate(times):
        made = epochs[:, 1:] <= time
        for state in range(3):
            assert occupancy[state][place] == mean_of(states[np.arange(len(states)), made.sum(axis=1)] == state)
            assert renewals[state][place] == mean_of((made & (states[:, 1:] == state)).sum(axis=1))
