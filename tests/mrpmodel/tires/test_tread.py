import numpy as np
import pytest
from scipy import stats

from mrpmodel.tires.remaining import Mounted, SurvivalTables
from mrpmodel.tires.tread import Depths, WearRates, fit_tread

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
