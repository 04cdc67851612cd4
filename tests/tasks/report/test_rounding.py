import numpy as np
import pandas as pd
import pytest

from tirecast.tasks.report import wording
from tirecast.tasks.report.rounding import whole_months, whole_parts


def test_the_largest_remainders_are_rounded_up():
    assert whole_parts(pd.Series([1.4, 2.45, 3.3, -0.15])).tolist() == [1, 3, 3, 0]


@pytest.mark.parametrize("seed", range(20))
def test_rounded_months_add_up_by_row_and_in_total_and_none_is_negative_or_moves_by_one(seed):
    rng = np.random.default_rng(seed)
    values = pd.DataFrame(rng.exponential(rng.choice([0.05, 1, 50], (7, 1)), (7, 12)) * (rng.random((7, 12)) < 0.8))
    whole = whole_months(values)
    assert whole.to_numpy().sum() == round(values.to_numpy().sum())
    assert whole.sum(axis=1).tolist() == whole_parts(values.sum(axis=1)).tolist()
    assert (whole >= 0).all(axis=None)
    assert ((whole - values).abs() < 1).all(axis=None)


def test_a_sentence_rounds_a_small_count_as_a_table_does():
    assert (wording.about(98.51), wording.count(98.51), wording.about(12_345)) == ("99", "99", "12,300")
