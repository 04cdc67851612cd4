"""Simulated fits of three years, in batches of tires, against a replay of 120 a month."""

import numpy as np
import pytest

from mrpmodel.sales.replay import level_errors, removal_seasons, without_floods

REPLAY = np.full((36, 2), 120.0)
AUTUMN = np.array([0.8] * 9 + [2.4, 1.6, 0.8])


def histories(mean, batch, count=100):
    return batch * np.random.default_rng(0).poisson(mean / batch, (count, *mean.shape)).astype(float)


@pytest.mark.parametrize("batch", [1, 4])
def test_chance_gives_no_season_and_hardly_moves_the_level(batch):
    fits = histories(REPLAY, batch)
    assert sum((removal_seasons(range(36), one, REPLAY, batch) != 1).any() for one in fits) <= 1
    assert np.abs([level_errors(one, REPLAY, batch, 0)[0] for one in fits]).max() < 0.02


def test_a_season_falls_in_its_calendar_months_and_on_its_own_class():
    months = range(5, 41)
    fits = histories(REPLAY * np.c_[AUTUMN[np.array(months) % 12], np.ones(36)], 1, 1)[0]
    found = removal_seasons(months, fits, REPLAY, 1)
    assert found == pytest.approx(np.array([AUTUMN, np.ones(12)]), rel=0.15)


def test_a_season_that_the_replay_has_is_not_counted_again():
    replay = REPLAY * np.tile(AUTUMN, 3)[:, None]
    assert (removal_seasons(range(36), histories(replay, 1, 1)[0], replay, 1) == 1).all()


@pytest.mark.parametrize("factors", [(0.5, 0.5), (1.5, 1.5), (2, 2), (1.3, 0.7), (1, 2)])
def test_a_wrong_level_or_split_is_corrected_with_an_honest_error(factors):
    mean, variance = np.swapaxes([level_errors(one, REPLAY, 1, 0) for one in histories(factors * REPLAY, 1)], 0, 1)
    assert np.exp(mean.mean(axis=0)) == pytest.approx(factors, rel=0.02)
    assert np.mean(np.abs(mean - np.log(factors)) < 1.645 * np.sqrt(variance)) >= 0.9


def test_a_flood_of_fits_is_cut_down_and_a_season_is_not():
    fits = REPLAY * np.tile(AUTUMN, 3)[:, None]
    fits[3] *= 100
    found = without_floods(fits, REPLAY)
    assert (found[3] < fits[3] / 5).all()
    assert np.delete(found, 3, axis=0) == pytest.approx(np.delete(fits, 3, axis=0))
