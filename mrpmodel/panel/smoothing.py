"""The level of each series, by Kalman filters that are averaged over hypotheses about how fast it moves:

    index = level + swing + noise,    level' = level + trend + step

The trend and the swing fade. Each hypothesis fixes their sizes as ratios to the noise, whose own size is then estimated
from the one-step errors. The series also learn from each other which hypotheses are common.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import special

from ..arrays import ratio
from ..distributions import Array
from ..sales.prior import MARKETS
from .panel import window_sums

# The hypotheses: monthly variances of the level's step and of the swing, over that of the noise, and the yearly trend's
# standard deviation. They span a constant level to a random walk.
_STEPS, _SWINGS, _TRENDS = np.array(list(product((0.001, 0.006, 0.03, 0.15, 1.0), (0, 0.5, 2), (0, 0.05)))).T[..., None]
# The rest are assumptions. docs/method/accuracy.md says which series they were tried on.
_TREND_KEPT, _SWING_KEPT = 0.998, 0.6  # from one month to the next
_TREND_AHEAD = 0.985  # a trend fades faster in the forecast, since real ones seldom last
_TREND_ERROR = 0.7  # the sd of what a trend adds ahead, as a share of that: it may stop at once, or not fade
_FORGETTING = 0.96  # each error counts this much of the next one
_POWER = 1.5  # the variance of sales grows with their level to this power: 1 for counts, 2 for shares
_YEARLY_CHANGE, _LOG_SPREAD = 0.06, 1.6  # the prior: a year's usual change, and the sd of its log variance
# Real sales change their ways, which no fit to their past shows. These two were set on real trade figures.
_UNSEEN_MOVES, _VARIANCE_DRIFT = 1.4, 0.4  # a factor on the level's variance, and the sd of all log variances ahead
# A hypothesis is as likely as its step to minus this power, so that a few years can show a trend. A few years cannot
# rule out a wandering level, so the errors are worked out with the opposite lean.
_STEP_LEAN = 0.15
# Erratic sales fall back toward their last 12 months, by the share that was found for real markets. Sales count as
# erratic in full from this error in a month.
_LAST_YEAR, _ERRATIC = MARKETS.last_year, 0.2
_PRIOR_SERIES = 4  # equal chances for all hypotheses count as so many series
_LEAST_LEVEL = 0.05  # of the usual one, plus a tire a month: a lower level has no less noise
_UNKNOWN = 1e6  # the variance of a level before its first sales
_AT_ONCE = 400  # series: about what a processor's cache holds


class Smoothed(NamedTuple):
    """Fitted levels. Variances are relative to the square of the level."""

    levels: Array  # [month, series]: as known in each past month, and then the forecast
    variances: Array  # [month after the sales, series]: of the level
    noise: Array  # [series]: the variance of one month around the level
    doubt: Array  # [series]: the standard deviation of the logarithm of all those variances


class _Filtered(NamedTuple):
    """The filters' results as [..., hypothesis, series], with variances as ratios to the noise's."""

    past: Array  # [month, ...]: level and swing
    state: Array  # [3, ...]: level, trend and swing in the last month
    covariance: Array  # [6, ...]: their variances, and then level with trend, level with swing, trend with swing
    squares: Array  # the weighted sum of the squared standardised errors
    volume: Array  # the weighted sum of the logarithms of their variances


def smooth(index: Array, weights: Array, tires: Array, months: int) -> Smoothed:
    """Fit ``index[month, series]``, which is about 1, and forecast it up to ``months``.

    ``weights`` is how many whole months each value stands for, or 0 if there is none. ``tires[series]`` is a month's
    sales at an index of 1. A series with no values stays at 1.
    """
    seen, least = weights > 0, np.minimum(_LEAST_LEVEL + 1 / np.maximum(tires, 1e-9), 1)
    later = np.cumsum(seen[::-1], axis=0)[::-1] - seen
    counted = seen * (np.cumsum(seen, axis=0) > 1) * _FORGETTING**later  # the first value has no error
    local = ratio(window_sums(index * weights, -12, -1), window_sums(weights, -12, -1) - 1e-9, 1)
    scaled, errors = counted / np.maximum(local, least) ** _POWER, counted.sum(axis=0)
    trends = (_TRENDS / 12) ** 2 / _rough_noise(index, weights)
    parts = [slice(start, start + _AT_ONCE) for start in range(0, len(tires), _AT_ONCE)]
    pieces = (_filter(*(one[:, part] for one in (index, weights, counted, scaled, trends))) for part in parts)
    found = _Filtered(*(np.concatenate(arrays, axis=-1) for arrays in zip(*pieces, strict=True)))

    # The noise has a lognormal prior, and its likelihood is taken as lognormal too.
    yearly = 12 * _STEPS + (1 + 4 * _SWINGS) / 6
    expected = np.log((_YEARLY_CHANGE**2 + 1 / (6 * tires + 1)) / yearly)
    measured, spread = np.log(ratio(found.squares, errors, 0) + 1e-6 / yearly), 2 / np.maximum(errors, 1e-9)
    trust = _LOG_SPREAD**2 / (_LOG_SPREAD**2 + spread)
    misfit = np.minimum((measured - expected) ** 2 / (_LOG_SPREAD**2 + spread), 9)  # a series may be unlike any other
    logs, lean = -(errors * measured + found.volume + misfit) / 2, _STEP_LEAN * np.log(_STEPS)
    chances, cautious = (_pooled_chances(logs + sign * lean, errors > 0) for sign in (-1, 1))
    noises = np.exp(expected + trust * (measured + np.minimum(spread, 1) / 2 - expected))

    past = np.einsum("ths,hs->ts", found.past, chances)
    (ahead, _), (other, variances) = (
        _ahead(found, one, noises, trends, months - len(index)) for one in (chances, cautious)
    )
    variances += (ahead - other) ** 2
    now = np.maximum(ahead[:12].mean(axis=0), least)
    variances, noise = variances * now ** (_POWER - 2), (cautious * noises).sum(axis=0) * now ** (_POWER - 2)
    is_erratic = np.minimum(np.sqrt(noise + variances[0]) / _ERRATIC, 1) ** 2 * (seen[-12:].sum(axis=0) >= 6)
    ahead += (
        _LAST_YEAR * is_erratic * (ratio((index * weights)[-12:].sum(axis=0), weights[-12:].sum(axis=0), 0) - ahead)
    )
    levels = np.where(seen.any(axis=0), np.concatenate([np.maximum(past, 0), ahead]), 1)
    return Smoothed(
        levels, _UNSEEN_MOVES * variances * seen.any(axis=0), noise, np.sqrt(trust * spread + _VARIANCE_DRIFT**2)
    )


def _rough_noise(index: Array, weights: Array) -> Array:
    """Return about the variance of a month's noise, from the changes between one value and the next."""
    months = np.maximum.accumulate(np.where(weights > 0, np.arange(len(index))[:, None], 0), axis=0)
    before, weight = (np.take_along_axis(one, months[:-1], axis=0) for one in (index, weights))
    pairs = np.minimum(weights[1:], weight)
    moves = index[1:] - before
    moves -= ratio((pairs * moves).sum(axis=0), pairs.sum(axis=0), 0) * ((pairs > 0).sum(axis=0) > 2)  # less the trend
    return ratio((pairs * moves**2).sum(axis=0) / 2, (pairs > 0).sum(axis=0), 0.01) + 1e-4


def _filter(index: Array, weights: Array, counted: Array, scaled: Array, trends: Array) -> _Filtered:
    """Run every hypothesis's filter over some series. ``counted`` and ``scaled`` weigh each error's two terms."""
    level, trend, swing, squares, volume, lt, ls, ts = (np.zeros(trends.shape) for _ in range(8))
    level += np.take_along_axis(index, (weights > 0).argmax(axis=0)[None], axis=0)
    ll, tt, ss, past = lt + _UNKNOWN, trends, lt + _SWINGS, np.empty((len(index), *trends.shape), np.float32)
    fading, swinging = trends * (1 - _TREND_KEPT**2), _SWINGS * (1 - _SWING_KEPT**2)
    for month, (value, weight) in enumerate(zip(index, weights, strict=True)):
        level, trend, swing = level + trend, _TREND_KEPT * trend, _SWING_KEPT * swing
        ll, lt, ls = ll + 2 * lt + tt + _STEPS, _TREND_KEPT * (lt + tt), _SWING_KEPT * (ls + ts)
        tt, ts, ss = _TREND_KEPT**2 * tt + fading, _TREND_KEPT * _SWING_KEPT * ts, _SWING_KEPT**2 * ss + swinging
        if weight.any():
            by_level, by_trend, by_swing = ll + ls, lt + ts, ls + ss
            variance = by_level + by_swing + 1 / np.maximum(weight, 1e-30)
            error, precision = value - level - swing, 1 / variance
            pull = error * precision
            squares, volume = squares + scaled[month] * error * pull, volume + counted[month] * np.log(variance)
            level, trend, swing = level + by_level * pull, trend + by_trend * pull, swing + by_swing * pull
            gain, trend_gain = by_level * precision, by_trend * precision
            ll, lt, ls = ll - gain * by_level, lt - gain * by_trend, ls - gain * by_swing
            tt, ts, ss = tt - trend_gain * by_trend, ts - trend_gain * by_swing, ss - by_swing**2 * precision
        past[month] = level + swing
    return _Filtered(past, np.array([level, trend, swing]), np.array([ll, tt, ss, lt, ls, ts]), squares, volume)


def _pooled_chances(log_likelihoods: Array, has_errors: np.ndarray) -> Array:
    """Return the chance of each [hypothesis, series], with a prior that is estimated from all the series."""
    prior = np.ones((len(log_likelihoods), 1))
    for _ in range(5):
        chances = special.softmax(log_likelihoods + np.log(prior), axis=0)
        prior = chances[:, has_errors].sum(axis=1, keepdims=True) + _PRIOR_SERIES / len(prior)
    return special.softmax(log_likelihoods + np.log(prior), axis=0)


def _ahead(found: _Filtered, chances: Array, noises: Array, trends: Array, months: int) -> tuple[Array, Array]:
    """Return the forecast of level and swing, and its variance, each as [month ahead, series]."""
    ahead = np.arange(1, months + 1)[:, None]
    grown, kept = (1 - _TREND_AHEAD**ahead) / (1 - _TREND_AHEAD), _SWING_KEPT**ahead
    level, trend, swing = means = (chances * found.state).sum(axis=1)
    apart = found.state - means[:, None]
    between = apart[[0, 1, 2, 0, 0, 1]] * apart[[0, 1, 2, 1, 2, 2]]
    ll, tt, ss, lt, ls, ts = (chances * (noises * found.covariance + between)).sum(axis=1)
    steps, fading, swings = ((chances * noises * part).sum(axis=0) for part in (_STEPS, trends, _SWINGS))
    variances = ll + grown**2 * tt + kept**2 * ss + 2 * (grown * lt + kept * ls + grown * kept * ts)
    variances += ahead * steps + (1 - kept**2) * swings
    variances += (np.cumsum(grown**2, axis=0) - grown**2) * (1 - _TREND_KEPT**2) * fading
    variances += (_TREND_ERROR * grown * trend) ** 2
    level = np.maximum(level, 0)
    growth = np.where(trend > 0, grown * trend, level * np.expm1(ratio(grown * np.minimum(trend, 0), level, 0)))
    return np.maximum(level + growth + kept * swing, 0), variances
