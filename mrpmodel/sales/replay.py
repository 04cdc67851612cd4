"""What a fleet's fits show that the tire model misses: a season of removals, a level, and the retreads' share.

The fits are compared with a replay, which is the model's own demand in the same months with no record of any tire.
The model is taken to be right until the difference is more than chance, so a right model loses nothing.
"""

import numpy as np
from scipy import special

from ..arrays import ratio
from ..distributions import Array
from .season import NO_SEASON, Season, pooled_seasons, shrunk

# These are assumptions.
_FALSE_SEASON = 0.001  # the chance that a fleet with no season is given one
_WRONG_CHANCE, _WRONG_SD = 0.15, 0.3  # that the model's level is wrong, and the sd of its log error if it is
_RIGHT_SD = 0.035  # of the log ratio of fits to a right model's replay, beyond chance: its early years are a guess
_KEPT = 0.5  # each year back counts this much of the year after it
_MOST_SEASON = 10  # times a usual month
_FEWEST = 24  # fits expected in a class, for a season of its own


def without_floods(fits: Array, replayed: Array) -> Array:
    """Return ``fits[month, ...]`` with each month capped at ten times its usual ratio to the ``replayed`` fits.

    No season explains more. Such a month may be a stocktake that was not recognised.
    """
    totals, usual = (tires.reshape(len(tires), -1).sum(axis=1) for tires in (fits, replayed))
    most = _MOST_SEASON * (np.median((totals + 1) / (usual + 1)) * usual + 2)
    return (fits.T * np.minimum(ratio(most, totals, 1), 1)).T


def _calendar(months: range) -> np.ndarray:
    """Return [month of the year, month]: True where one of ``months``, counted from a January, falls in that one."""
    return np.arange(12)[:, None] == np.array(months) % 12


def removal_seasons(months: range, fits: Array, replayed: Array, batch: float) -> Array:
    """Return factors on removals as [class, month of the year], from the fits and the replay as [month, class].

    ``batch`` is the mean number of tires changed together, as a tire sees it. The factors are all 1 unless some class,
    or the whole fleet, has a season beyond chance.
    """
    calendar = _calendar(months)
    expected = replayed * ratio(fits.sum(axis=0), replayed.sum(axis=0), 0)
    factors = ratio(calendar @ fits, calendar @ expected, 1)
    usable = (expected.sum(axis=0) >= _FEWEST) & calendar.any(axis=1).all()
    if not usable.any():
        return np.ones_like(factors.T)
    fitted = (expected * factors[np.array(months) % 12])[:, usable]
    between_years = ratio((fits[:, usable] - fitted) ** 2, fitted, 0).sum() / max((len(months) - 12) * usable.sum(), 1)
    variances = max(batch, between_years) * 12 / np.maximum(expected.sum(axis=0), 1)
    each = [Season(f / f.mean(), v) if ok else None for f, v, ok in zip(factors.T, variances, usable, strict=True)]
    known, common = [one for one in each if one], pooled_seasons(each)[1]
    whole = sum((one.factors - 1) / one.variance for one in known), sum(1 / one.variance for one in known)
    squares = [*(np.sum((one.factors - 1) ** 2) / one.variance for one in known), np.sum(whole[0] ** 2) / whole[1]]
    if special.chdtrc(11, max(squares)) > _FALSE_SEASON:
        return np.ones_like(factors.T)

    def toward_nearer(one: Season) -> Season:
        return shrunk(one, min(NO_SEASON, common, key=lambda other: np.sum((one.factors - other.factors) ** 2)))

    return np.array([(toward_nearer(one) if one else common).factors for one in each])


def tuned_seasons(months: range, seasons: Array, plain: Array, seasonal: Array) -> Array:
    """Return the factors with which the model's fits follow ``seasons``, from its replays without and with those.

    The model shows only part of a season, where tires are handed down between classes or the mileage has one too.
    """
    calendar = _calendar(months)
    shown = ratio(calendar @ seasonal, calendar @ plain, 1).T
    tuned = np.maximum(2 * seasons - shown / shown.mean(axis=1, keepdims=True), 0.01)
    return tuned / tuned.mean(axis=1, keepdims=True)


def years_early(factors: Array, months: Array) -> Array:
    """Return by how many years of running a season's ``factors`` bring removals forward, at each month's edge.

    ``months`` are those edges, from a January. A tire that is pulled early is not there to be pulled later, so the
    season shifts the clock of wear. The shift is 0 for the mean removal, since fitted lives have that much in them.
    """
    early = np.r_[0, np.cumsum(factors - 1)] / 12
    return early[np.arange(len(months)) % 12] - factors @ (early[1:] + early[:-1]) / 24


def level_errors(fits: Array, replayed: Array, batch: float, allowed: float) -> Array:
    """Return the posterior error of the model's log demand as [mean or variance, product], from two [month, product].

    The total and the odds of a retread are judged apart, since a wrong life moves the one and a wrong chance of a
    retread the other. ``allowed`` is a log difference that is expected, as the tires now bought are not those of then.
    """
    weights = _KEPT ** (np.arange(len(fits))[::-1] / 12)

    def compared(fits: Array, replayed: Array) -> tuple[Array, Array]:
        """Return the log ratio of the fits to the replay, and its variance if the model is right."""
        seen, expected = weights @ fits + 1, weights @ replayed + 1
        by_chance = batch * (weights**2 @ (fits + replayed) / 2 + 1) / (seen * expected)
        return np.log(seen / expected), by_chance + _RIGHT_SD**2 + allowed**2

    total, total_variance = _believed(*compared(fits.sum(axis=1), replayed.sum(axis=1)), _WRONG_SD)
    differences, variances = compared(fits, replayed)
    odds, odds_variance = _believed(differences[1] - differences[0], variances.sum(), 2 * _WRONG_SD)
    before = weights @ replayed + 1e-9
    after = before * np.exp([0, odds]) / (before @ np.exp([0, odds]))
    return np.array([total + np.log(after * before.sum() / before), total_variance + after[::-1] ** 2 * odds_variance])


def _believed(difference: Array | float, noise: Array | float, wrong_sd: float) -> tuple[float, float]:
    """Return the posterior mean and variance of an error that is most likely 0, measured with variance ``noise``."""
    variances = noise + np.array([0, wrong_sd**2])
    log_chances = np.log([1 - _WRONG_CHANCE, _WRONG_CHANCE]) - (np.log(variances) + difference**2 / variances) / 2
    is_wrong, gain = special.softmax(log_chances)[1], wrong_sd**2 / variances[1]
    mean = is_wrong * gain * difference
    return float(mean), float(is_wrong * (gain * noise + (gain * difference) ** 2) - mean**2)
