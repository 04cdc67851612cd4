"""A fleet's past and future: its record, the life of its vehicles, and registrations projected past the record."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import ratio
from ..distributions import Array
from ..drift import REGISTRATIONS, fit_drift
from .cohorts import ADJUSTMENT_LIMITS, Cohorts, Record, bridged, reconstruct
from .life_fit import LifeFit, fit_life
from .vehicles import VehicleLife, Vehicles

_HISTORY = 25  # years of registrations that a projection looks at
_RECENT = 5  # years
_TRADE_KEPT = 0.85  # of the net trade in used vehicles, from one year to the next
_MOVED = 6  # yearly steps; a trade this far from none has clearly moved, and older years say little of it


@dataclass(frozen=True)
class Outlook:
    record: Record
    lives: tuple[LifeFit, ...]  # by class
    cohorts: Cohorts  # of the record, at the fitted lives
    projection: Array  # [year, class, 1, region], 0 within the record
    projection_errors: Array  # [class, region, year, year] over the last years: a square root of the log covariance
    correlation: float  # between the errors of any two series
    trade: Array  # [class, 1, region]: recent log adjustment a year, as far as it stands out from its noise
    lasting_trade: Array  # the same over the long run, to which it fades
    trade_sd: Array  # [class, 1, 1]

    @property
    def years_since_count(self) -> Array:
        """[year, class, 1, region]: 0 up to the last count of vehicles in use, and infinite if there is none."""
        counted = ~np.isnan(self.record.in_use)
        since = np.cumsum(np.cumsum(counted[::-1], axis=0)[::-1] == 0, axis=0)
        return np.where(counted.any(axis=0), since, np.inf)

    @cached_property
    def expected(self) -> Vehicles:
        """The best estimate, as one variant."""
        return self._vehicles(lambda *shape: np.zeros((*shape, 1)))

    def draw(self, draws: int, rng: np.random.Generator) -> Vehicles:
        """That many variants around it."""
        return self._vehicles(lambda *shape: rng.standard_normal((*shape, draws)))

    def _vehicles(self, normal: Callable[..., Array]) -> Vehicles:
        """``normal(*shape)`` gives the errors, in standard deviations, with one more axis for the variants."""
        life, growth = _lives(self.lives, normal(len(self.lives), 3))
        cohorts = reconstruct(self.record, life, growth)
        recent = _last(self.record.known)  # derived registrations move with the life, and so must their projection
        level = ratio(
            (cohorts.registrations * recent).sum(axis=0), (self.cohorts.registrations * recent).sum(axis=0), 1
        )
        classes, regions, years, _ = self.projection_errors.shape
        shocks = np.sqrt(self.correlation) * normal(years) + np.sqrt(1 - self.correlation) * normal(
            classes, regions, years
        )
        projection = self.projection * level
        projection[len(projection) - years :] *= np.exp(self.projection_errors @ shocks).transpose(2, 0, 3, 1)
        since = self.years_since_count
        passing = self.trade - self.lasting_trade + self.trade_sd * normal(classes)[..., None]
        trade = (self.lasting_trade + passing * _TRADE_KEPT**since) * (since > 0)
        return Vehicles(cohorts.registrations + projection, cohorts.adjustment * np.exp(trade), life)


def look_ahead(record: Record, stated: Array, first_year: int) -> Outlook:
    """``stated[class]`` is the mean and shape of the life, or NaN. Counts from ``first_year`` on are a plan."""
    past = record.counted_until(first_year)
    lives = tuple(fit_life(past.of_class(i), *life) for i, life in enumerate(stated))
    best = _lives(lives, np.zeros((len(lives), 3, 1)))
    record = bridged(record, reconstruct(record, *best))
    past, cohorts = record.counted_until(first_year), reconstruct(record, *best)
    projection, errors = _project(record, cohorts.registrations)
    return Outlook(
        record, lives, cohorts, projection, errors, _correlation(record, cohorts.registrations), *_trade(past, cohorts)
    )


def _lives(fits: tuple[LifeFit, ...], moves: Array) -> tuple[VehicleLife, Array]:
    values = np.stack([fit.values[:, None] + fit.errors @ move for fit, move in zip(fits, moves, strict=True)], axis=1)
    return VehicleLife(np.exp(values[0]), np.exp(values[1])), values[2]


def _last(years: np.ndarray, count: int = _RECENT) -> np.ndarray:
    """The last ``count`` of each series' marked years."""
    return years & (np.cumsum(years[::-1], axis=0)[::-1] <= count)


def _project(record: Record, registrations: Array) -> tuple[Array, Array]:
    after, history = record.after, _last(record.known, _HISTORY)
    ahead = int(after.sum(axis=0).max())
    projection = np.zeros_like(registrations)
    errors = np.zeros((after.shape[1], after.shape[3], ahead, ahead))
    for kind, _, region in np.argwhere(after.any(axis=0)):
        years, steps = np.flatnonzero(history[:, kind, 0, region]), int(after[:, kind, 0, region].sum())
        values = registrations[years, kind, 0, region]
        if not values[-_RECENT:].any():
            continue
        level = values[-2 * _RECENT :].mean()
        drift = fit_drift(years, values / level - 1, len(registrations), REGISTRATIONS)
        expected = np.maximum(1 + drift.smoother[-steps:] @ (values / level - 1), 0)
        covariance = drift.covariance[-steps:, -steps:] + drift.noise_variance * np.eye(steps)
        scale = np.sqrt(expected**2 + np.diag(covariance) / 2)  # keeps the log error finite where little is expected
        projection[-steps:, kind, 0, region] = level * expected
        errors[kind, region, -steps:, -steps:] = np.linalg.cholesky(covariance) / scale[:, None]
    return projection, errors


def _correlation(record: Record, registrations: Array) -> float:
    """The mean correlation of yearly changes between series, where the bigger ones count for more."""
    both = _last(record.known[1:] & record.known[:-1], _HISTORY)
    changes = (np.diff(registrations, axis=0) * both).reshape(len(both), registrations[0].size)
    sizes = np.linalg.norm(changes, axis=0)
    apart, together = (sizes**2).sum(), sizes.sum() ** 2
    return float(np.clip(ratio((changes.sum(axis=1) ** 2).sum() - apart, together - apart, 1), 0, 1))


def _trade(past: Record, cohorts: Cohorts) -> tuple[Array, Array, Array]:
    """Used imports and exports show as adjustments of one sign: the recent ones, the lasting ones, and their error."""
    counted = ~np.isnan(past.in_use)
    telling = counted & np.roll(counted, 1, axis=0) & ~np.isnan(past.registrations)
    changes = np.log(np.clip(cohorts.adjustment, *ADJUSTMENT_LIMITS))
    recent, noise = _steady(changes, _last(telling), least=3)
    lasting, _ = _steady(changes, _last(telling, 3 * _RECENT), least=2 * _RECENT)
    latest, _ = _steady(changes, _last(telling, 3), least=3)
    jitter, _ = _steady(
        np.abs(changes - np.roll(changes, 1, axis=0)), telling & np.roll(telling, 1, axis=0), 2 * _RECENT
    )
    recent = np.where((jitter > 0) & (np.abs(latest) > _MOVED * jitter), latest, recent)
    size = cohorts.in_use.max(axis=0)
    common = ratio((recent * size).sum(axis=-1), size.sum(axis=-1), 0) ** 2
    separate = ratio((noise * size**2).sum(axis=-1), size.sum(axis=-1) ** 2, 0)
    return recent, lasting, np.sqrt(common / 4 + separate / _RECENT)[..., None]


def _steady(changes: Array, years: np.ndarray, least: int) -> tuple[Array, Array]:
    """The median change in those years, as far as it stands out from their variance, and that variance."""
    count = years.sum(axis=0)
    order = np.sort(np.where(years, changes, np.inf), axis=0)
    usual = np.where(count >= least, np.take_along_axis(order, (count // 2)[None], axis=0)[0], 0)
    noise = ratio((np.minimum(np.abs(changes - usual), 0.02) ** 2 * years).sum(axis=0), count, 0)
    return usual * ratio(usual**2, usual**2 + noise / 2, 0), noise
