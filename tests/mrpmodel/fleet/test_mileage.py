"""Simulated odometers of two depots, read about monthly for three years, with 4% of noise on each trip."""

import numpy as np
import pytest

from mrpmodel.fleet.mileage import Trips, fit_mileage

MONTHS, DEPOTS = np.arange(-36, 1) / 12, np.arange(60) % 2
OWN = np.linspace(60_000, 140_000, 60)
SEASON = 1 + 0.25 * np.sin(np.arange(12) * np.pi / 6)


def fitted(factors):
    """Fit vehicles that drive their own pace times ``factors[vehicle, month]``."""
    rng = np.random.default_rng(0)
    km = np.c_[np.zeros(60), np.cumsum(OWN[:, None] * factors * np.ones(36) / 12, axis=1)]
    read = np.clip(MONTHS + rng.uniform(-0.01, 0.01, (60, 37)), -3, 0)
    pace = np.diff([np.interp(times, MONTHS, one) for times, one in zip(read, km, strict=True)]) / np.diff(read)
    pace *= rng.normal(1, 0.04, pace.shape)
    trips = Trips(np.arange(60).repeat(36), read[:, :-1].ravel(), read[:, 1:].ravel(), pace.ravel())
    return fit_mileage(trips, MONTHS, 0 * DEPOTS, DEPOTS, np.array([np.nan]))


def test_steady_driving_shows_no_season_no_step_and_no_decline():
    fit = fitted(1)
    assert fit.season == pytest.approx(1, abs=0.015)
    assert fit.levels == pytest.approx(1, abs=0.025)
    assert fit.decline == pytest.approx(0, abs=0.01)
    assert fit.now == pytest.approx(OWN, rel=0.04)


def test_a_season_is_recovered_and_left_out_of_the_paces():
    fit = fitted(np.tile(SEASON, 3))
    assert fit.season == pytest.approx(SEASON, abs=0.02)
    assert fit.now == pytest.approx(OWN, rel=0.04)


def test_a_contract_of_four_months_counts_in_full_at_its_depot_alone():
    fit = fitted(np.tile(SEASON, 3) * (1 + 0.3 * np.outer(DEPOTS, np.arange(36) >= 32)))
    assert fit.levels[:, :31].mean(axis=1) == pytest.approx([1, 1 / 1.3], abs=0.025)
    assert fit.now == pytest.approx(OWN * (1 + 0.3 * DEPOTS), rel=0.04)
    assert fit.season == pytest.approx(SEASON, abs=0.02)


def test_parked_vehicles_stand_still_and_do_not_slow_their_depot():
    parked = np.arange(60) < 6
    fit = fitted(1 - np.outer(parked, np.arange(36) >= 31))
    assert (fit.now[parked] < 0.01 * OWN[parked]).all()
    assert fit.now[~parked] == pytest.approx(OWN[~parked], rel=0.04)
