from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from mrpmodel.tires.remaining import Mounted, SurvivalTables
from mrpmodel.tires.tread import Depths, WearRates, fit_tread, rule_depth

LAW = stats.lognorm(0.2)


def mounted(worn, rates=None, power=1.0, accidents=0.0):
    ones = np.ones(len(worn))
    rates = rates or WearRates(*np.full((3, len(worn)), np.nan))
    laws, law = SurvivalTables.of([LAW]), np.zeros(len(worn), int)
    return Mounted(laws, power, law, ones, worn, accidents * ones, ones, rates, ones[:, None])


def test_without_depths_the_chance_is_the_laws_given_the_wear_so_far():
    worn = np.array([0, 0.5, 0.9, 1.2])
    worn_out, hurt, _ = mounted(worn, accidents=0.3).until(np.full(4, 0.2))
    assert worn_out + hurt == pytest.approx(1 - LAW.sf(worn + 0.2) / LAW.sf(worn) * np.exp(-0.3 * 0.2), abs=0.004)
    assert mounted(worn).until(np.full(4, np.inf))[2][0] == pytest.approx(LAW.mean(), rel=0.003)


def test_a_tire_far_past_any_life_still_has_some_left():
    assert 0.3 < mounted(np.array([10.0])).until(np.array([np.inf]))[2][0] < 1


@pytest.mark.parametrize("power", [1.0, 0.7])
def test_depths_give_calibrated_chances_in_spite_of_a_bent_curve_and_slips(power):
    rng = np.random.default_rng(0)
    life, pull, age = LAW.rvs(6000, rng), rng.normal(3.5, 0.5, 6000), rng.uniform(0, 2, 6000)
    tire, wear = np.repeat(np.arange(6000), 12), np.tile(np.arange(12) * 0.15, 6000)
    seen = wear < np.minimum(life, age)[tire]
    tire, wear = np.r_[tire[seen], np.flatnonzero(life < age)], np.r_[wear[seen], life[life < age]]
    mm = 18 - (18 - pull[tire]) * (wear / life[tire]) ** power + rng.normal(0, 0.5, len(tire))
    mm[rng.random(len(mm)) < 0.003] = 30
    same = np.zeros(6000, int)
    fit = fit_tread(Depths(tire, wear, mm, 0 * tire), same, same, np.where(life < age, life, np.nan))
    assert (fit.power, fit.gauge_mm, fit.pull_mm[0]) == pytest.approx((power, 0.5, 3.5), rel=0.05)

    running = life > age
    chance = mounted(age, fit.rates, fit.power).where(running).until(np.full(running.sum(), 0.15))[0]
    off = (life < age + 0.15)[running]
    for low, high in ((0, 0.2), (0.2, 0.8), (0.8, 1)):
        part = (low <= chance) & (chance <= high)
        assert chance[part].mean() == pytest.approx(off[part].mean(), abs=0.06)
    by_age = mounted(age[running]).until(np.full(running.sum(), 0.15))[0]
    assert np.mean((chance - off) ** 2) < 0.6 * np.mean((by_age - off) ** 2)


def test_depth_now_stays_near_the_latest_reading_when_a_tires_line_is_absurd():
    """The last tire lost 1 mm in a hundredth of its life, by the gauge's noise."""
    tire, wear = np.r_[np.repeat(range(50), 5), 50, 50], np.r_[np.tile(np.arange(5) / 4, 50), 0, 0.01]
    mm, same = np.r_[15 - 12 * wear[:-1], 14], np.zeros(51, int)
    fit = fit_tread(Depths(tire, wear, mm, 0 * tire), same, same, np.r_[np.ones(50), np.nan])
    assert fit.depth(np.full(51, 0.25), np.ones(51))[-1] == pytest.approx(14 - 12 * 0.24, abs=0.5)


def test_the_rule_is_the_lowest_usual_depth_though_more_tires_come_off_before_winter():
    mm = np.random.default_rng(0).normal(np.repeat([0.5, 3, 5.5], [10, 300, 600]), 0.4)
    assert rule_depth(mm) == pytest.approx(3, abs=0.15)


def remaining_lives(depth_at, life, axle_at=lambda tire, wear: 0 * tire):
    """Read 3,000 simulated tires until their end or their age. Return the fit, and true and forecast lives left."""
    rng = np.random.default_rng(1)
    age = rng.uniform(0.2, 3, 3000)
    tire, wear = np.repeat(np.arange(3000), 30), np.tile(np.arange(30) * 0.1, 3000)
    seen = wear < np.minimum(life, age)[tire]
    tire, wear = np.r_[tire[seen], np.flatnonzero(life < age)], np.r_[wear[seen], life[life < age]]
    depths = Depths(tire, wear, depth_at(tire, wear) + rng.normal(0, 0.4, len(tire)), axle_at(tire, wear))
    fit = fit_tread(depths, np.zeros(3000, int), np.zeros(3000, int), np.where(life < age, life, np.nan))
    tires = replace(mounted(age, fit.rates, fit.power), scale=np.full(3000, np.median(life)), pulls=fit.pulls)
    return fit, age, life - age, tires.until(np.full(3000, np.inf))[2]


def assert_right_before_and_after(change, age, left, forecast):
    for part in ((left > 0) & (age < change), (left > 0) & (age > change + 0.1)):
        assert part.sum() > 100
        assert forecast[part].mean() == pytest.approx(left[part].mean(), rel=0.08)
        assert np.abs(forecast - left)[part].mean() < 0.25 * left[part].mean()


def test_a_regrooved_tire_has_the_life_of_the_tread_that_was_cut():
    """From 16 mm down to 3, where 4 mm more are cut, and down to 3 again."""
    life = 1.3 * LAW.rvs(3000, np.random.default_rng(0))
    cut = life * 13 / 17
    fit, age, left, forecast = remaining_lives(lambda t, wear: 16 - 17 * wear / life[t] + 4 * (wear > cut[t]), life)
    assert_right_before_and_after(cut, age, left, forecast)
    after = (left > 0) & (age > cut + 0.1)
    assert np.median(np.abs(fit.depth(age, age + forecast) - (20 - 17 * age / life))[after]) < 0.4


def test_a_steer_tire_that_is_finished_on_a_trailer_lasts_longer_there():
    """From 16 mm down to 7 on the steer axle, and then to 3 at 40% of that rate. A move is a reading."""
    rate = 12 / LAW.rvs(3000, np.random.default_rng(0))
    moved = np.round(9 / rate, 1)
    life = moved + (13 - rate * moved) / (0.4 * rate)

    def depth(tire, wear):
        return 16 - rate[tire] * (wear - 0.6 * np.maximum(wear - moved[tire], 0))

    _, age, left, forecast = remaining_lives(depth, life, lambda tire, wear: 2 * (wear > moved[tire] - 1e-9))
    assert_right_before_and_after(moved, age, left, forecast)
