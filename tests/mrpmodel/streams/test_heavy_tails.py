import math

import pytest
from scipy import special, stats

from mrpmodel import Stream, Superposition


@pytest.mark.parametrize(("shape", "copies"), [(1.2, 2), (1.5, 2), (1.2, 5), (1.9, 1)])
def test_a_gap_whose_tail_is_too_heavy_has_an_infinite_sd(shape, copies):
    assert Superposition({Stream.renewal(stats.lomax(shape)): copies}).gap.std() == math.inf


@pytest.mark.parametrize(("shape", "copies"), [(1.55, 2), (1.2, 6), (1.8, 2), (2.5, 1), (3, 40)])
@pytest.mark.parametrize("scale", [1e-3, 1e6])
def test_the_gap_of_lomax_streams_is_a_lomax_with_a_lighter_tail(shape, copies, scale):
    gap = Superposition({Stream.renewal(stats.lomax(shape, scale=scale)): copies}).gap
    assert gap.std() == pytest.approx(stats.lomax(copies * (shape - 1) + 1, scale=scale).std(), rel=1e-6)


@pytest.mark.parametrize(
    "sojourn",
    [stats.pareto(2.5), stats.pareto(3), stats.fisk(2.8), stats.invgamma(2.2), stats.f(4, 6), stats.burr12(2, 1.4)],
)
def test_the_remaining_life_has_no_sd_where_the_sojourn_has_no_third_moment(sojourn):
    life = Stream.renewal(sojourn).remaining_life
    assert life.std() == math.inf
    assert life.mean() == pytest.approx((sojourn.var() + sojourn.mean() ** 2) / (2 * sojourn.mean()))


def test_the_remaining_life_has_no_mean_where_the_sojourn_has_no_variance():
    life = Stream.renewal(stats.lomax(1.5)).remaining_life
    assert (life.mean(), life.std()) == (math.inf, math.inf)
    assert life.sf([1, 1e12, 1e40]) == pytest.approx(stats.lomax(0.5).sf([1, 1e12, 1e40]), rel=1e-8, abs=0)


@pytest.mark.parametrize(
    ("sojourn", "moment"),
    [
        (stats.pareto(3.05), lambda n: 3.05 / (3.05 - n)),
        (stats.fisk(3.2), lambda n: special.gamma(1 + n / 3.2) * special.gamma(1 - n / 3.2)),
        (stats.lognorm(3), lambda n: math.exp(4.5 * n**2)),
        (stats.weibull_min(0.3), lambda n: special.gamma(1 + n / 0.3)),
        (stats.geom(0.5), {1: 2, 3: 26}.get),
    ],
)
def test_a_moment_that_is_only_just_finite_is_right(sojourn, moment):
    assert Stream.renewal(sojourn).remaining_life.moment(2) == pytest.approx(moment(3) / moment(1) / 3, rel=1e-6)


def test_a_tail_that_scipy_loses_to_rounding_is_still_infinite():
    assert Superposition({Stream.renewal(stats.fisk(1.4)): 2}).gap.std() == math.inf
    assert Stream.renewal(stats.fisk(3)).remaining_life.std() == math.inf
