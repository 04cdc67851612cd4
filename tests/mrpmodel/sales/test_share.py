from types import SimpleNamespace

import numpy as np
import pytest

from mrpmodel.sales.series import SalesSeries
from mrpmodel.sales.share import fit_shares

PAST, YEARS, REGIONS = 6, 16, 3


def fitted(market, *sales):
    """``market`` is a month's replacement tires in each region, and each of ``sales`` is one region's from year 0."""
    months = np.zeros((YEARS, 12, 3 * REGIONS))
    months[..., REGIONS : 2 * REGIONS] = market
    series = [
        SalesSeries(1, np.eye(3 * REGIONS)[REGIONS + place], 12 * years, np.full(len(years), 12), np.array(sold)[years])
        for place, sold in enumerate(sales)
        for years in [np.flatnonzero(~np.isnan(sold))]
    ]
    shares = fit_shares(series, months, SimpleNamespace(fits=[], unplanned=months))
    return shares.baseline.sum(axis=1)[:, REGIONS : 2 * REGIONS] / (12 * np.array(market))


def test_a_steady_share_stays_and_a_region_without_sales_gets_none():
    share = fitted([1000, 500, 500], [1800.0] * PAST)
    assert share[:, 0] == pytest.approx(0.15, rel=0.005)
    assert not share[:, 1:].any()


def test_a_share_that_races_up_never_passes_one():
    share = fitted([1000] * 3, 12_000 * np.linspace(0.5, 0.9, PAST))[PAST:, 0]
    assert (np.diff(share) > 0).all()
    assert 0.9 < share[0] < share[-1] <= 1


def test_a_series_of_one_year_takes_the_trend_of_the_others():
    rising = 12_000 * 0.1 * 1.06 ** np.arange(PAST)
    new = [*[np.nan] * (PAST - 1), 2400]
    with_rising, with_flat = (
        fitted([1000] * 3, other, other, new)[PAST - 1 :] for other in (rising, 0 * rising + 1200)
    )
    assert with_flat[:, 2] == pytest.approx(0.2, rel=0.02)
    growth = with_rising[3] / with_rising[0]
    assert 1.03 < growth[2] < 1.06**3  # the others' true growth, had it not faded
    assert growth[2] == pytest.approx(growth[0], abs=0.05)


def test_a_few_tires_are_drawn_toward_the_share_of_the_rest():
    """Regions of 12 tires a year have shares that vary around that of a large one. One year tells little of each."""
    rng = np.random.default_rng(0)
    true = 0.2 * rng.lognormal(-0.18, 0.6, 150)
    sold = rng.poisson(12 * true)
    by_count = {n: fitted([1000, 1, 1], [2400.0] * PAST, [*[np.nan] * (PAST - 1), n])[PAST, 1] for n in set(sold)}
    found = np.array([by_count[n] for n in sold])
    assert np.mean((found - true) ** 2) < 0.75 * np.mean((sold / 12 - true) ** 2)
    assert by_count[0] == 0
