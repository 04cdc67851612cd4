import numpy as np
import pytest
from scipy import stats

from mrpmodel.fitting import Stays, observed_curves


def test_the_survival_curve_is_the_kaplan_meier_of_scipy():
    rng = np.random.default_rng(1)
    exit, ended = rng.integers(1, 40, 200), rng.random(200) < 0.6
    curves = observed_curves(Stays.of(exit, ended))
    expected = stats.ecdf(stats.CensoredData.right_censored(exit, ~ended)).sf.evaluate(curves.ages)
    assert curves.staying == pytest.approx(expected)


def test_a_late_entrant_is_at_risk_only_after_its_entry():
    curves = observed_curves(Stays.of([2, 3, 4, 5, 6], [1, 0, 1, 1, 0], to=[*"a-ba-"], entry=[0, 0, 0, 2, 4]))
    assert curves.ages.tolist() == [2, 4, 5, 6]
    assert curves.at_risk.tolist() == [3, 2, 2, 1]
    assert curves.staying == pytest.approx([2 / 3, 1 / 3, 1 / 6, 1 / 6])
    assert curves.gone["a"] == pytest.approx([1 / 3, 1 / 3, 1 / 2, 1 / 2])
    assert curves.gone["b"] == pytest.approx([0, 1 / 3, 1 / 3, 1 / 3])


def test_one_early_ending_before_the_others_enter_does_not_empty_the_curve():
    curves = observed_curves(Stays.of([1, 6, 7, 8, 9], entry=[0, 5, 5, 5, 5]), min_at_risk=3)
    assert curves.since == 5
    assert curves.staying == pytest.approx([0.75, 0.5, 0.25, 0])
