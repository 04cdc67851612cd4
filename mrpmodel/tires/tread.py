"""What tread depths say about the life of a tire that is still running.

    depth = first depth - (first depth - pull depth) * (wear / life)^power + gauge noise

Wear and life are in any one unit. The first and the pull depth vary from tire to tire around those of their kind.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import ratio
from ..distributions import Array

POWERS = (1.0, 0.9, 0.8, 0.7, 0.6, 1.1, 1.25)  # under 1, a tread wears fastest when it is new
USUAL_GAUGE_MM, LEAST_SD_MM = 0.7, 0.1  # the noise assumed before any is seen, and the least of any scatter
GAUGE_WEIGHT = 5  # that guess at the noise counts as this many readings
USUAL_PULL_MM, USUAL_PULL_SD_MM = 3.0, 1.0  # for a fleet that has pulled no tire yet: above the legal 1 to 1.6 mm
GUESS_WEIGHT = 0.5  # those guesses count as this many tires, each measured exactly
FAR_MM = 5.0  # a tire pulled this far from the usual depth came off for another reason
REGROOVE_MM, NEARLY_WORN_MM = 2.0, 5.0  # the least that regrooving adds, and the most depth at which it is done
# Where the depth of removal varies by more than this sd, as when whole axles are changed, it has cases of its own.
UNEVEN_MM, PULL_CASES, FEWEST_FOR_CASES = 0.6, 6, 30
CLEAR_MODE = 0.25  # the least height of a mode of the depths at removal, as a share of the highest
MISREAD = 4  # a reading this many gauge sds off its tire's line is a slip
RATE_SDS = np.linspace(0, 0.5, 26)  # the sds tried for the change in a tire's wear rate over the rest of its life
USUAL_RATE_SD = 0.05  # the one assumed before any life has ended, give or take 0.1
CHECKED_AT = 0.6  # the share of a finished life from which its end is predicted, to choose among those
OUTLIER_SHARE, OUTLIER_WIDTH = 0.01, 6  # the share of tires whose depths mislead, and how many times their usual error


class Depths(NamedTuple):
    """Tread depth readings: for each, the tire's index, its wear so far, the depth in mm and the index of its axle."""

    tire: np.ndarray
    wear: Array
    mm: Array
    axle: np.ndarray

    def where(self, kept: np.ndarray) -> "Depths":
        return Depths(*(column[kept] for column in self))


class WearRates(NamedTuple):
    """Each tire's wear rate from its tread depths, as an estimate of life^-power. NaN where depths say nothing."""

    rate: Array
    error: Array  # from the gauge
    scatter: Array  # as a share of the rate: from the depth at which it is pulled, and from changes in its wear

    def log_likelihood(self, life: Array, power: float) -> Array:
        """Return the log-likelihood of each tire's measured wear rate, given each of the lives ``life[tire, node]``."""
        rate, error, scatter = (np.nan_to_num(column)[:, None] for column in self)
        true = life**-power
        variance = error**2 + (scatter * true) ** 2 + 1e-300
        squares = (rate - true) ** 2 * (error > 0) / variance
        outliers = OUTLIER_SHARE / OUTLIER_WIDTH / (1 + squares / OUTLIER_WIDTH**2)
        return (np.log(np.exp(-np.minimum(squares / 2, 100)) + outliers) - np.log(variance) / 2) * (error > 0)


@dataclass(frozen=True)
class TreadWear:
    power: float
    gauge_mm: float  # the sd of a reading
    pull_mm: Array  # [tire]
    first_mm: Array  # [tire]
    rates: WearRates
    pulls: Array  # [tire, case]: equally likely factors on its life, from the depth at which it will be pulled
    gained_mm: Array  # [tire]: from regrooving, or from a move to a gentler axle. The other depths leave it out.
    last: Array  # [wear or mm, tire]: its latest reading

    def depth(self, wear: Array, life: Array) -> Array:
        """Return each tire's predicted tread depth in mm after that much wear, of an expected ``life``.

        It is on the tire's own line, but never far from what its latest reading and that life lead to.
        """
        tread, (last_wear, last_mm) = self.first_mm - self.pull_mm, self.last
        by_line = self.first_mm + self.gained_mm - tread * self.rates.rate * wear**self.power
        by_last = last_mm - tread * np.maximum(wear**self.power - last_wear**self.power, 0) / life**self.power
        off_line = np.nan_to_num(np.clip(by_line - by_last, -2 * self.gauge_mm, 2 * self.gauge_mm))
        return np.maximum(by_last + off_line, 0)


def fit_tread(depths: Depths, kinds: np.ndarray, axles: np.ndarray, lives: Array) -> TreadWear:
    """Fit the curve of tread depth against wear, and estimate each tire's wear rate from its readings.

    Tires of one of the ``kinds`` begin at about one depth. Those on one of the ``axles`` are pulled at one depth, or
    those of one kind if some gain depth. These and ``lives`` are by tire. A life is NaN unless the tire has worn out.
    """
    size = len(lives)
    depths = depths.where(np.lexsort([depths.wear, depths.tire]))
    last = np.full((2, size), np.nan)
    last[:, depths.tire] = depths.wear, depths.mm
    by_moves = _gained_by_moves(depths)
    unmoved = depths._replace(mm=depths.mm - by_moves)
    times_low = np.r_[0, np.cumsum(unmoved.mm < NEARLY_WORN_MM)]
    before_any_cut = unmoved.where(times_low[:-1] == times_low[np.searchsorted(depths.tire, depths.tire)])
    gained = by_moves + _gained_by_regrooving(unmoved._replace(wear=depths.wear ** _best_power(before_any_cut, size)))
    depths, gained_mm, gaps = depths._replace(mm=depths.mm - gained), np.zeros(size), np.zeros(size)
    gained_mm[depths.tire] = gained  # the last reading's
    np.maximum.at(gaps, depths.tire[1:], np.diff(depths.wear) * (np.diff(depths.tire) == 0))
    power = _best_power(depths, size)
    rough = _Lines.of(depths, size, power)
    depths = depths.where(np.abs(rough.residuals) < MISREAD * rough.gauge)
    own = _Lines.of(depths, size, power)
    gauge = own.gauge

    def end_depths(wear: Array) -> tuple[Array, Array]:
        """Return each tire's depth at that wear and its variance: from a reading there, or else from its line."""
        there = depths.where(np.abs(depths.wear - wear[depths.tire]) <= 0.002 * wear[depths.tire])
        mm, variance = own.at(wear**power)
        mm[there.tire], variance[there.tire] = there.mm, 1
        return mm, variance * gauge**2

    first = _depths_by_kind(*end_depths(np.zeros(size)), kinds, None)
    if gained.any() and np.sum(was_followed := gaps < lives / 2) >= FEWEST_FOR_CASES:
        lives = np.where(was_followed, lives, np.nan)  # a regroove is not seen in a long gap
    pull = _depths_by_kind(
        *end_depths(lives), kinds if gained.any() else axles, (USUAL_PULL_MM, USUAL_PULL_SD_MM), gained_mm
    )

    def rates(seen: Depths, rate_sd: float) -> tuple[Array, WearRates]:
        lines = _Lines.of(seen, size, power, first[0], (gauge / first[1]) ** 2)
        tread = np.where(lines.first - pull[0] > 1, lines.first - pull[0], np.nan)
        latest = np.zeros(size)
        np.maximum.at(latest, seen.tire, seen.wear**power)
        rate = lines.loss / tread
        unworn = np.clip(1 - rate * latest, 0, 1)
        scatter = np.hypot(pull[1] / tread, rate_sd * unworn)
        return lines.first, WearRates(rate, gauge / np.sqrt(lines.leverage) / tread, scatter)

    early = depths.where(depths.wear < CHECKED_AT * lives[depths.tire])
    _, steady = rates(early, 0)
    checked = np.isfinite(steady.rate) & (lives > 0)
    rate, error, scatter = (column[checked] for column in steady)
    unworn = 1 - CHECKED_AT**power / 1.2  # at a usual last reading before that point
    trials = [WearRates(rate, error, np.hypot(scatter, rate_sd * unworn)) for rate_sd in RATE_SDS]
    scores = [trial.log_likelihood(lives[checked, None], power).sum() for trial in trials]
    first_mm, found = rates(depths, RATE_SDS[np.argmax(scores - ((RATE_SDS - USUAL_RATE_SD) / 0.1) ** 2 / 2)])
    pulls = np.maximum(1 - pull[2] / np.maximum(first_mm - pull[0], 1)[:, None], 0.1) ** (1 / power)
    pulls[np.isnan(found.rate) | np.isnan(pulls).any(axis=1)] = 1
    first_mm = np.where(np.isnan(first_mm), first[0], first_mm)
    return TreadWear(power, gauge, pull[0], first_mm, found, pulls, gained_mm, last)


def rule_depth(mm: Array) -> float:
    """Return the depth that a fleet's rule of removal names: the lowest clear mode of some depths at removal.

    Tires that come off before winter, or with the rest of their axle, add modes above it, which may be larger.
    """
    grid = np.arange(0, 12, 0.05)
    density = np.exp(-(((grid[:, None] - mm[-2000:]) / USUAL_GAUGE_MM * 2) ** 2) / 2).sum(axis=1)
    is_clear = (density >= CLEAR_MODE * density.max()) & (np.diff(density, append=0) <= 0)
    return float(grid[is_clear.argmax()]) if len(mm) else USUAL_PULL_MM


def _best_power(depths: Depths, size: int) -> float:
    """Return the power whose lines fit best. One other than 1 must gain three units of log-likelihood."""
    fits = {power: _Lines.of(depths, size, power) for power in POWERS}
    return min(POWERS, key=lambda p: fits[p].degrees_of_freedom * np.log(fits[p].gauge) + 3 * (p != 1))


def _gained_by_moves(depths: Depths) -> Array:
    """Return for each sorted reading the mm that its tire has saved by running on axles other than its first."""
    first, run, lost = np.searchsorted(depths.tire, depths.tire), np.diff(depths.wear), -np.diff(depths.mm)
    is_step, axle = (np.diff(depths.tire) == 0) & (run > 0), depths.axle[:-1]
    rates = np.full(depths.axle.max() + 1, np.nan)
    for index in np.unique(axle[is_step]):
        steps = is_step & (axle == index)
        steps &= run >= np.median(run[steps])  # the gauge's noise swamps a short one
        rates[index] = np.median(lost[steps] / run[steps]) if steps.sum() >= FEWEST_FOR_CASES else np.nan
    so_far = np.r_[0, np.cumsum(np.nan_to_num(rates[depths.axle[first[:-1]]] - rates[axle]) * run * is_step)]
    return so_far - so_far[first]


def _gained_by_regrooving(depths: Depths) -> Array:
    """Return for each of the sorted readings the mm that had been cut into its tread by then.

    A tread was regrooved if, when nearly worn, it reads well above the line from its first reading to the one before,
    and stays above it. Few such readings are slips of the gauge, and are left as they are.
    """
    tire, wear, mm, _ = depths
    first, before = np.searchsorted(tire, tire), np.arange(len(tire)) - 1
    slope = ratio(mm[first] - mm[before], wear[before] - wear[first], np.nan)
    expected = np.where(before > first, mm[before] - slope * (wear - wear[before]), np.nan)
    rise, lasts = mm - expected, np.ones(len(tire), bool)
    lasts[:-1] = (tire[1:] != tire[:-1]) | (mm[1:] - expected[:-1] + slope[:-1] * np.diff(wear) > REGROOVE_MM / 2)
    is_cut = (rise > REGROOVE_MM) & (expected < NEARLY_WORN_MM) & (mm[before] - expected < NEARLY_WORN_MM) & lasts
    is_cut &= is_cut.sum() > 3 * np.sum((rise < -REGROOVE_MM) & (expected < NEARLY_WORN_MM + REGROOVE_MM)) + 2
    so_far = np.cumsum(np.where(is_cut, rise, 0))
    return so_far - so_far[first]


class _Lines(NamedTuple):
    """Each tire's least-squares line, depth = first - loss * wear^power. It is NaN where one cannot be drawn."""

    first: Array
    loss: Array
    readings: Array
    centre: Array
    leverage: Array  # the sum of squares of wear^power around its centre
    residuals: Array  # [reading]

    @classmethod
    def of(
        cls, depths: Depths, size: int, power: float, first: Array | float = 0, weight: Array | float = 0
    ) -> "_Lines":
        """Fit a line of depth against wear^power to each of ``size`` tires.

        The new tread's depth ``first`` counts as ``weight`` more readings at a wear of 0.
        """

        def total(values: Array) -> Array:
            return np.bincount(depths.tire, values, size).astype(float)

        x, weight = depths.wear**power, np.nan_to_num(weight * np.isfinite(first))
        count = total(np.ones(len(x))) + weight
        centre, level = ratio(total(x), count, 0), ratio(total(depths.mm) + weight * np.nan_to_num(first), count, 0)
        leverage = total((x - centre[depths.tire]) ** 2) + weight * centre**2
        leverage[leverage <= 1e-9 * centre**2] = np.nan
        moment = total((x - centre[depths.tire]) * depths.mm) - weight * centre * np.nan_to_num(first)
        loss = -moment / leverage
        start = level + loss * centre
        residuals = np.nan_to_num(depths.mm - start[depths.tire] + loss[depths.tire] * x)
        return cls(start, loss, count, centre, leverage, residuals)

    @property
    def degrees_of_freedom(self) -> float:
        return float(np.maximum(self.readings - 2, 0) @ np.isfinite(self.loss))

    @property
    def gauge(self) -> float:
        squares = self.residuals @ self.residuals + GAUGE_WEIGHT * USUAL_GAUGE_MM**2
        return max(float(np.sqrt(squares / (self.degrees_of_freedom + GAUGE_WEIGHT))), LEAST_SD_MM)

    def at(self, x: Array) -> tuple[Array, Array]:
        """Return each line's depth at x = wear^power, and its variance as a multiple of one reading's."""
        return self.first - self.loss * x, ratio(np.ones(1), self.readings, np.nan) + (
            x - self.centre
        ) ** 2 / self.leverage


def _depths_by_kind(
    mm: Array, variance: Array, kinds: np.ndarray, guess: tuple[float, float] | None, gained: Array | float = 0.0
) -> tuple[Array, Array, Array]:
    """Return, for each tire, its kind's mean depth, the sd between tires, and equally likely differences from the mean.

    The last two are net of the measurement ``variance``, and the sd is what those [tire, case] leave.
    With a ``guess`` at the two, depths far from the median are left out, with the depth ``gained`` counted in.
    Without one, a kind never measured gets NaN.
    """
    mean, sd = np.full((2, len(mm)), np.nan)
    cases = np.zeros((len(mm), PULL_CASES))
    for kind in np.unique(kinds):
        seen = (kinds == kind) & np.isfinite(mm) & np.isfinite(variance)
        if guess and seen.any():
            seen &= np.abs(mm + gained - np.median((mm + gained)[seen])) < FAR_MM + 2 * np.sqrt(np.nan_to_num(variance))
        if not (guess or seen.any()):
            continue
        values, noise = mm[seen], variance[seen]
        weights = 1 / (1 + noise) ** 2
        usual, usual_sd = guess or (0.0, 1.0)
        centre = (weights @ values + GUESS_WEIGHT * usual) / (weights.sum() + GUESS_WEIGHT * bool(guess))
        excess = max(weights @ ((values - centre) ** 2 - noise), 0) + GUESS_WEIGHT * usual_sd**2
        mean[kinds == kind], sd[kinds == kind] = centre, np.sqrt(excess / (weights.sum() + GUESS_WEIGHT))
        if (
            guess
            and len(values) >= FEWEST_FOR_CASES
            and (true := np.average((values - centre) ** 2 - noise, weights=weights)) > UNEVEN_MM**2
        ):
            parts = np.array([part.mean() for part in np.array_split(np.sort(values), PULL_CASES)])
            cases[kinds == kind] = parts = (parts - parts.mean()) * np.sqrt(
                true / (true + np.average(noise, weights=weights))
            )
            sd[kinds == kind] = np.sqrt(max(true - parts.var(), 0))
    return mean, np.maximum(sd, LEAST_SD_MM), cases if cases.any() else cases[:, :1]
