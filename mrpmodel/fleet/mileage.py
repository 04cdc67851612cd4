"""How far a fleet's vehicles drive, from their odometers:

    log pace = the vehicle's own + season + its depot's level + age * its class's decline + noise

A depot's level moves seldom but may move far, as when a contract begins. So may a vehicle's own pace, as when it is
parked. The shared parts are fitted to the changes from each trip to the vehicle's next, in which its own pace cancels.
Those changes and the steps in level have Cauchy errors, which is solved by reweighted least squares.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from ..arrays import ratio
from ..distributions import Array

LEAST_KM = 100  # a year; a parked vehicle is taken to drive this far
# These are assumptions, as sds of the logarithm of a pace.
_YEAR_SD, _CLASS_SD = 0.07, 0.3  # of a whole year around the vehicle's own, and between the vehicles of a class
_LEAST_NOISE, _GUESS_WEIGHT = 0.005, 5  # the least yearly noise believed, and the trips that _YEAR_SD counts as
_WAVE_SDS = (0.08, 0.03, 0.02, 0.02, 0.02, 0.02)  # of a season's waves: the yearly one, the half-yearly one and so on
_STEP_SD, _FIRST_STEP_SD = 0.005, 0.1  # of a level's usual step in a month, and the value that the search starts from
_DECLINE_SD, _MOST_DECLINE = 0.04, 0.3  # the prior of km_decline around 0, and the most that is believed
_LEAST_JUMP = 0.15  # a vehicle's pace has changed for good only if it moved this much more than its noise allows
_MEMORY = 0.5  # the weight of a year's pace against that of the year after it
_SETTLED_MONTHS = 3  # a depot's present level is the median of so many months, so that one odd month does not set it
_SHORT_TRIP = 20 / 365.25  # years. A shorter one says too little about a change of pace.
_ROUNDS = 25


class Trips(NamedTuple):
    """The stretches between odometer readings, by vehicle and in order. Times are years, and 0 is now."""

    vehicle: np.ndarray
    start: Array
    end: Array
    pace: Array  # km a year


class Mileage(NamedTuple):
    """A fleet's fitted mileage: a vehicle runs its pace times the season, its depot's level and its class's decline."""

    season: Array  # [month of the year], with a mean of 1
    levels: Array  # [depot, month]: 1 from now on
    decline: Array  # [class]: the share lost in a year
    now: Array  # [vehicle]: km a year, NaN without a trip
    usual: Array  # [vehicle]: the same over all its trips, whatever has changed
    sd: Array  # [vehicle]: of the logarithm of ``now``


def month_weights(start: Array, end: Array, months: Array) -> Array:
    """Return [span, month]: the share of each span of time in each month, whose edges are ``months``."""
    overlap = np.diff(np.clip(months, start[:, None], end[:, None]))
    return ratio(overlap, overlap.sum(axis=1, keepdims=True), 0)


def fit_mileage(trips: Trips, months: Array, classes: np.ndarray, depots: np.ndarray, decline: Array) -> Mileage:
    """Fit the season, the depots' levels, the decline with age and each vehicle's pace.

    ``months`` are the edges of the months from a January to now. ``classes`` and ``depots`` have each vehicle's index,
    and ``decline[class]`` is NaN unless it is stated.
    """
    weights, middle = month_weights(trips.start, trips.end, months), (trips.start + trips.end) / 2
    years, of_class, count = trips.end - trips.start, classes[trips.vehicle], len(months) - 1
    rows, columns = np.nonzero(weights)
    in_depot = rows, columns + count * depots[trips.vehicle][rows]
    angles = np.outer(np.arange(12), np.arange(1, 7)) * np.pi / 6
    waves = np.hstack([np.cos(angles), np.sin(angles)]) * np.tile(_WAVE_SDS, 2)
    shared = np.hstack(
        [weights @ waves[np.arange(count) % 12], np.diag(np.isnan(decline))[of_class] * -middle[:, None] * _DECLINE_SD]
    )
    by_depot = sparse.csr_array((weights[rows, columns], in_depot), (len(years), count * (depots.max() + 1)))
    logs = np.log(np.maximum(trips.pace, LEAST_KM)) - middle * np.log1p(-np.nan_to_num(decline))[of_class]
    pairs = np.flatnonzero((np.diff(trips.vehicle) == 0) & (np.minimum(years[1:], years[:-1]) > _SHORT_TRIP))
    design = sparse.csr_array(sparse.hstack([sparse.csr_array(shared), by_depot]))
    changes, scale = logs[pairs + 1] - logs[pairs], np.sqrt(1 / years[pairs + 1] + 1 / years[pairs])
    values, noise = _robust_fit(design[pairs + 1] - design[pairs], changes, scale, shared.shape[1], count)

    season, levels = np.exp(waves @ values[:12]), values[shared.shape[1] :].reshape(-1, count)
    season, levels = season / season.mean(), np.exp(levels - np.median(levels[:, -_SETTLED_MONTHS:], axis=1)[:, None])
    fitted = np.clip(-np.expm1(-_DECLINE_SD * values[12 : shared.shape[1]]), 0, _MOST_DECLINE)
    decline = np.where(np.isnan(decline), fitted, decline)
    factors = by_depot @ (levels * np.resize(season, count)).ravel() * (1 - decline[of_class]) ** middle
    own = trips._replace(pace=np.maximum(ratio(trips.pace, factors, 0), LEAST_KM))
    return Mileage(season, levels, decline, *_own_paces(own, classes, noise))


def _robust_fit(
    design: sparse.csr_array, changes: Array, scale: Array, shared: int, months: int
) -> tuple[Array, float]:
    """Return the most probable coefficients, and the sd of a year's log pace. A change has that sd times ``scale``.

    The first ``shared`` coefficients have a standard normal prior. The rest are levels, in runs of so many ``months``.
    """
    values, steps = np.zeros(len(changes @ design)), np.diff(np.eye(months), axis=0)
    step_variances, noise = np.full(((len(values) - shared) // months, months - 1), _FIRST_STEP_SD**2), _YEAR_SD
    for _ in range(_ROUNDS * bool(len(changes))):
        residuals = (changes - design @ values) / scale
        measured = 1.48 * np.median(np.abs(residuals))  # the sd of normal errors that have this median size
        noise = max(np.average([measured, _YEAR_SD], weights=[len(changes), _GUESS_WEIGHT]), _LEAST_NOISE)
        weighted = design.T * (1 / (noise**2 + residuals**2 / 4) / scale**2)
        prior = linalg.block_diag(
            np.eye(shared), *(steps.T / one @ steps + 1e-3 * np.eye(months) for one in step_variances)
        )
        values = linalg.solve((weighted @ design).toarray() + prior, weighted @ changes, assume_a="pos")
        step_variances = _STEP_SD**2 + np.diff(values[shared:].reshape(-1, months)) ** 2 / 2
    return values, float(noise)


def _own_paces(trips: Trips, classes: np.ndarray, noise: float) -> tuple[Array, Array, Array]:
    """Return each vehicle's pace since its last jump, its pace over all trips, and the log sd of the first.

    A pace that rests on a few weeks is shrunk toward that of its class.
    """
    vehicle, years, logs, count = trips.vehicle, trips.end - trips.start, np.log(trips.pace), len(classes)
    last = np.searchsorted(vehicle, vehicle, "right") - 1
    allowed = _LEAST_JUMP + 3 * noise * np.sqrt(1 / years + 1 / years[last])
    jumps = np.cumsum((np.abs(logs - logs[last]) > allowed) & (years > _SHORT_TRIP))
    is_since = jumps[last] == np.r_[0, jumps[:-1]]

    def mean(weights: Array) -> Array:
        return np.log(
            ratio(np.bincount(vehicle, weights * trips.pace, count), np.bincount(vehicle, weights, count), np.nan)
        )

    usual, now = mean(years), mean(years * is_since * _MEMORY ** (trips.end[last] - trips.end))
    seen, since = np.bincount(vehicle, years, count), np.bincount(vehicle, years * is_since, count)
    of_class = ratio(np.bincount(classes, seen * np.nan_to_num(usual)), np.bincount(classes, seen), 0)[classes]
    shrunk = 1 / (1 + seen * (_CLASS_SD / _YEAR_SD) ** 2) * (of_class - usual)
    return np.exp(now + shrunk), np.exp(usual + shrunk), 1 / np.sqrt(since / _YEAR_SD**2 + 1 / _CLASS_SD**2)
