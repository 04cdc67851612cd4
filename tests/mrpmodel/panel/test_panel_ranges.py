"""The panel's forecasts and ranges against simulated series whose later values are known."""

import numpy as np
import pytest

from mrpmodel.panel.fit import Structure, fit_panel
from mrpmodel.panel.panel import Groups, Panel
from mrpmodel.panel.regression import Influences

PAST, AHEAD = 48, 12


def fitted(sold, middle=None, months=PAST + AHEAD):
    count = sold.shape[1]
    whole, each = Groups(np.zeros(count, int)), Groups(np.arange(count))
    zeros = np.zeros((months, count))
    none = Influences(zeros, zeros[0] > 0, np.zeros((months, 0, 1)), whole.of, zeros)
    middle = np.indices(sold.shape)[0] if middle is None else middle
    levels = [whole, each][:count]
    return fit_panel(Panel(1.0 * sold, middle), Structure(levels, whole, levels), 1 + zeros, none, [])


def drawn(fit, rng, paths=300):
    months = range(fit.errors.end, len(fit.tires))
    means = np.array(list(fit.errors.factors(months, paths, rng))) * fit.tires[fit.errors.end :, :, None]
    return fit.errors.batch[:, None] * rng.poisson(means / fit.errors.batch[:, None])


def test_series_that_are_mostly_zeros_get_their_mean_and_the_range_of_a_count():
    rng = np.random.default_rng(0)
    means = rng.gamma(2, 0.15, 300)
    sold = 4 * rng.poisson(means, (PAST + AHEAD, 300))  # in sets of four
    fit = fitted(sold[:PAST])
    assert fit.tires[PAST:].mean() == pytest.approx(4 * means.mean(), rel=0.07)
    assert np.abs(fit.tires[PAST] - 4 * means).mean() < np.abs(sold[PAST - 12 : PAST].mean(axis=0) - 4 * means).mean()
    low, high = np.quantile(drawn(fit, rng), [0.05, 0.95], axis=-1)
    assert not low.any() and 0.93 < (sold[PAST:] <= high).mean() < 0.98


def test_thin_series_borrow_the_season_and_the_trend_of_the_rest():
    rng, months = np.random.default_rng(1), np.arange(PAST + AHEAD)
    means = 3 * (1 + 0.4 * np.sin(months * np.pi / 6)) * 1.1 ** (months / 12)
    sold = rng.poisson(means[:PAST, None], (PAST, 200))
    together, alone = fitted(sold).tires[PAST:, :8], np.hstack([fitted(sold[:, [at]]).tires[PAST:] for at in range(8)])
    assert np.abs(together - means[PAST:, None]).mean() < 0.5 * np.abs(alone - means[PAST:, None]).mean()


def test_sizes_that_trade_sales_leave_the_total_as_sure_as_it_is():
    rng = np.random.default_rng(2)
    shares = np.exp(rng.normal(0, 0.04, (PAST, 5)).cumsum(axis=0))
    paths = drawn(fitted(rng.poisson(50_000 * shares / shares.sum(axis=1, keepdims=True))), rng).sum(axis=0)
    assert (
        paths.sum(axis=0).std() / paths.sum(axis=0).mean()
        < 0.02
        < 0.04
        < (paths.std(axis=1) / paths.mean(axis=1)).min()
    )


def test_the_range_of_a_wandering_level_holds_from_yearly_sales():
    rng, inside = np.random.default_rng(3), []
    middle = (np.arange(96) // 12 * 12 + 6)[:, None]
    for _ in range(80):
        years = 20_000 * np.exp(rng.normal(0, 0.06, 13).cumsum() + rng.normal(0, 0.02, 13))
        fit = fitted(np.where(middle == np.arange(96)[:, None], years[:8].repeat(12)[:, None], 0), middle, 156)
        low, high = np.quantile(drawn(fit, rng, 100).reshape(5, 12, -1).sum(axis=1), [0.05, 0.95], axis=-1)
        inside.append((low <= years[8:]) & (years[8:] <= high))
    assert 0.85 <= np.mean(inside) <= 0.97
