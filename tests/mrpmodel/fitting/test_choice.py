from contextlib import suppress

import numpy as np
import pytest
from scipy import optimize, stats

from mrpmodel.distributions import Mixture
from mrpmodel.families import sojourn
from mrpmodel.fitting import Stays, fit_stay
from mrpmodel.fitting.maximum import NoMaximumError

WEAR = sojourn("weibull", 2.4, 0.8)


def one_year_of(routes, size, seed=1, earlier=12):
    """The stays that overlap one year. A route is a destination, its probability and its sojourn (None: endless)."""
    rng = np.random.default_rng(seed)
    chosen = rng.choice(len(routes), size, p=[p for _, p, _ in routes])
    life = np.choose(chosen, [law.rvs(size=size, random_state=rng) if law else np.inf for _, _, law in routes])
    age = rng.uniform(-1, earlier, size)
    seen, to = life > age, np.array([to for to, _, _ in routes])[chosen]
    return Stays.of(
        np.minimum(life, age + 1)[seen], (life < age + 1)[seen], to=to[seen], entry=np.maximum(age, 0)[seen]
    )


def test_one_year_of_running_tires_gives_their_whole_life():
    fit = fit_stay(one_year_of([("retread", 0.65, WEAR), ("scrap", 0.35, WEAR)], 60_000))
    assert (fit.families, fit.by_destination, fit.misfit) == (("weibull",), {}, 0)
    assert (fit.sojourn.mean(), fit.sojourn.std()) == pytest.approx((2.4, 0.8), rel=0.025)
    assert fit.probabilities["retread"] == pytest.approx(0.65, abs=0.02)


def test_early_casualties_that_are_always_scrapped_get_a_law_of_their_own():
    early = sojourn("exponential", 0.5)
    fit = fit_stay(one_year_of([("retread", 0.6, WEAR), ("scrap", 0.25, WEAR), ("scrap", 0.15, early)], 60_000))
    assert fit.by_destination["retread"].mean() == pytest.approx(2.4, rel=0.025)
    assert fit.by_destination["scrap"].mean() == pytest.approx((0.25 * 2.4 + 0.15 * 0.5) / 0.4, rel=0.05)
    assert fit.probabilities["retread"] == pytest.approx(0.6, abs=0.02)


def test_censoring_does_not_favour_the_destination_that_comes_sooner():
    stays = one_year_of([("retread", 0.7, WEAR), ("scrap", 0.3, sojourn("gamma", 1, 0.6))], 10_000, earlier=2.5)
    assert stays.ended["retread"].total / stays.all_ended.total < 0.67
    assert fit_stay(stays).probabilities["retread"] == pytest.approx(0.7, abs=0.025)


def test_two_makes_that_last_very_differently_give_a_mixture():
    both = Mixture((0.4, 0.6), (sojourn("gamma", 1, 0.2), sojourn("gamma", 3, 0.5)))
    fit = fit_stay(one_year_of([("retread", 0.5, both), ("scrap", 0.5, both)], 30_000))
    assert len(fit.families) == 2
    assert fit.sojourn.cdf([1, 2, 3]) == pytest.approx(both.cdf([1, 2, 3]), abs=0.025)


def test_removals_at_yearly_inspections_give_the_empirical_curve():
    days = np.repeat([365, 730, 1095, 1460], [200, 400, 300, 100]) + np.arange(1000) % 21 - 10
    fit = fit_stay(Stays.of(days, to=np.where(days < 1000, "retread", "scrap"), resolution=1))
    assert fit.families == ("empirical",)
    assert (fit.sojourn.mean(), fit.sojourn.std()) == pytest.approx((days.mean(), days.std()), rel=2e-3)
    assert fit.probabilities == pytest.approx({"retread": 0.6, "scrap": 0.4})


@pytest.mark.parametrize("recorded", [0, 0.05])
def test_casings_that_never_come_back_count_as_rejected(recorded):
    plant = sojourn("gamma", 0.15, 0.1)
    routes = [("drive", 0.8, plant), ("rejected", recorded, plant), ("rejected", 0.2 - recorded, None)]
    fit = fit_stay(one_year_of(routes, 3000, earlier=0), never_to="rejected")
    assert (fit.probabilities["rejected"], fit.unending) == pytest.approx((0.2, 0.2 - recorded), abs=0.025)
    assert fit.sojourn.mean() == pytest.approx(0.15, rel=0.05)


def test_a_long_tail_is_not_taken_for_stays_that_never_end():
    assert fit_stay(one_year_of([("scrap", 1, sojourn("lognormal", 2, 2))], 20_000, earlier=6)).unending == 0


def test_the_covariance_is_the_size_of_the_real_errors():
    fits = [fit_stay(one_year_of([("a", 0.4, WEAR), ("b", 0.6, WEAR)], 3000, seed)) for seed in range(40)]
    errors = np.log([[fit.sojourn.mean() / 2.4, fit.probabilities["a"] / 0.4] for fit in fits])
    scores = errors / np.sqrt([np.diag(fit.covariance)[:2] for fit in fits])
    low, high = stats.chi2(len(fits)).interval(0.998)
    assert all(low < total < high for total in np.sum(scores**2, axis=0))


@pytest.mark.parametrize(
    ("shape", "scale", "until", "tolerance"),
    [(3, 6, 30, 0.005), (4, 10, 30, 0.005), (2, 5, 12, 0.05)],  # half of the last is unseen, so the family is open
)
@pytest.mark.parametrize("never_to", ["never", "scrap"])
def test_stays_that_all_enter_late_and_level_off_give_the_share_that_an_independent_fit_finds(
    shape, scale, until, tolerance, never_to
):
    rng = np.random.default_rng(3)
    life = np.where(rng.random(4000) < 1 / 3, np.inf, scale * rng.weibull(shape, 4000))
    life = life[life > 4]
    ended = life < until

    def minus_log_likelihood(point):
        share, law = point[0], (point[1], 0, point[2])
        entered, censored = share + (1 - share) * stats.weibull_min.sf([4, until], *law)
        ends = np.log((1 - share) * stats.weibull_min.pdf(life[ended], *law)).sum()
        return len(life) * np.log(entered) - ends - (~ended).sum() * np.log(censored)

    share = optimize.minimize(minus_log_likelihood, [0.33, shape, scale], method="Nelder-Mead").x[0]
    fit = fit_stay(Stays.of(np.minimum(life, until), ended, to="scrap", entry=4), never_to=never_to)
    assert fit.unending == pytest.approx(share, abs=tolerance)
    assert fit.unending == pytest.approx(1 / 3, abs=0.04)


def test_a_heavy_tail_after_late_entry_is_not_taken_for_stays_that_never_end():
    found = []
    for seed in range(10):
        life = 4 * (1 + np.random.default_rng(seed).pareto(0.8, 1000))
        with suppress(NoMaximumError):
            found.append(fit_stay(Stays.of(np.minimum(life, 30), life < 30, entry=4)).unending)
    assert not any(found)
