"""A fleet's past and future: its record, the life of its vehicles, and its course past the last count."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import ratio
from ..distributions import Array
from .cohorts import ADJUSTMENT_LIMITS, RECENT_YEARS, Cohorts, Record, bridged, last_marked, reconstruct
from .growth import Growth, fit_growth
from .life_fit import LifeFit, fit_life, vehicle_lives
from .projection import Projection, project
from .vehicles import VehicleLife, Vehicles

# Scrapping offsets explained growth only this far outside the range from 0 to its recent value. So a plan that is
# unlike the past, such as an end to registrations, keeps its effect. On real fleets the limit costs no accuracy.
_MOST_OFFSET = 0.03
_GROWTH_KEPT = 0.95  # from one year to the next, of the lasting growth of a fleet that is known by its counts alone
_LEAST_DERIVED = 1 / 3  # of such a fleet's recent registrations. A deeper fall in its count comes from scrapping.


@dataclass(frozen=True)
class Outlook:
    record: Record
    counts: Array  # its vehicles in use, without those that are a plan
    lives: tuple[LifeFit, ...]  # by class
    cohorts: Cohorts  # of the record, at the fitted lives
    projection: Projection
    growth: Growth

    @cached_property
    def years_since_count(self) -> Array:
        """Return the years since the last count in use, as [year, class, 1, region]. Infinite if there is no count."""
        counted = ~np.isnan(self.record.in_use)
        since = np.cumsum(np.cumsum(counted[::-1], axis=0)[::-1] == 0, axis=0)
        return np.where(counted.any(axis=0), since, np.inf)

    @cached_property
    def expected(self) -> Vehicles:
        """Return the best estimate of the vehicles in every year, past and future, as one variant."""
        return self._vehicles(lambda *shape: np.zeros((*shape, 1)))

    def draw(self, draws: int, rng: np.random.Generator) -> Vehicles:
        """Return that many random variants of the vehicles, with errors in their lives, registrations and growth."""
        return self._vehicles(lambda *shape: rng.standard_normal((*shape, draws)))

    def _vehicles(self, normal: Callable[..., Array]) -> Vehicles:
        """Return the vehicles by year under the errors ``normal(*shape)``, in sds with a last axis of variants."""
        life, earlier_growth = vehicle_lives(self.lives, normal(len(self.lives), 3))
        cohorts = reconstruct(self.record, life, earlier_growth)
        recent = last_marked(self.record.known)  # derived registrations move with the life, and so must the projection
        drawn, best = ((each.registrations * recent).sum(axis=0) for each in (cohorts, self.cohorts))
        registrations = cohorts.registrations + ratio(drawn, best, 1) * self.projection.sampled(normal)
        vehicles = Vehicles(registrations, cohorts.adjustment, life)
        return self._extrapolated(vehicles, self._recently_explained(cohorts, life), normal)

    def _recently_explained(self, cohorts: Cohorts, life: VehicleLife) -> Array:
        growth, explained = _growth(self.record, self.counts, cohorts, life)
        recent = last_marked(~np.isnan(growth))
        return ratio((explained * recent).sum(axis=0), recent.sum(axis=0), 0)

    def _extrapolated(self, vehicles: Vehicles, recent: Array, normal: Callable[..., Array]) -> Vehicles:
        """Return the vehicles adjusted, in the years after the last count, to the counts that ``growth`` predicts."""
        since = np.nan_to_num(self.years_since_count, posinf=0).astype(int)
        if not (years := int(since.max())):
            return vehicles
        (classes, _, regions), shared = since.shape[1:], self.projection.correlation

        def errors(count: int) -> Array:
            own = normal(count, classes, regions).swapaxes(2, 3)
            return np.sqrt(shared) * normal(count)[:, None, :, None] + np.sqrt(1 - shared) * own

        weight, lasting, rest = self.growth.ahead(years, errors)
        best = self._recently_explained(self.cohorts, vehicle_lives(self.lives)[0])
        moved = recent - best  # by a drawn life. The counts are as they were, so the level moves the other way.
        offset_range = np.minimum(best, 0) - _MOST_OFFSET, np.maximum(best, 0) + _MOST_OFFSET
        counts_only, derived = self.record.counts_only, self.record.counts_only & self.record.after

        registrations, adjustment = vehicles.registrations.copy(), vehicles.adjustment.copy()
        least = _LEAST_DERIVED * (registrations * last_marked(self.record.known)).sum(axis=0) / RECENT_YEARS
        surviving, first = vehicles.life.at_year_ends(len(since)), len(since) - years
        staying = ratio(surviving[1:], surviving[:-1], 0)
        by_age = np.zeros_like(registrations[: int(vehicles.life.longest.max()) + 2])
        by_age[:first] = (vehicles.adjusted_cohorts(first - 1) * surviving[:first])[: len(by_age)]
        for year in range(first, len(since)):
            before = by_age.sum(axis=0)
            by_age[1:] = by_age[:-1] * staying[: len(by_age) - 1]
            older, new = by_age[1:].sum(axis=0), registrations[year] * surviving[0]
            explained = _log_ratio(older + new, before) - moved
            growth = np.where(
                counts_only,
                lasting * _GROWTH_KEPT ** since[year],
                lasting + explained - (1 - weight) * np.clip(explained, *offset_range),
            )
            count = before * np.exp(growth + np.take_along_axis(rest, since[year][None] - 1, axis=0)[0])
            np.copyto(registrations[year], np.maximum((count - older) / surviving[0], least), where=derived[year])
            by_age[0] = registrations[year] * surviving[0]
            needed = np.clip(ratio(count - by_age[0], older, 1), *ADJUSTMENT_LIMITS)
            np.copyto(adjustment[year], needed, where=(since[year] > 0) & (older > 1e-9))
            by_age[1:] *= adjustment[year]
        return Vehicles(registrations, adjustment, vehicles.life)


def look_ahead(record: Record, stated: Array, first_year: int, lives: tuple[LifeFit, ...] = ()) -> Outlook:
    """Fit vehicle lives and growth to a record, project its registrations, and return these as an ``Outlook``.

    ``stated[class]`` is the life's mean and shape, or NaN. Counts from ``first_year`` on are a plan. Given ``lives``
    are not fitted again.
    """
    past = record.counted_until(first_year)
    lives = lives or tuple(fit_life(past.of_class(i), *life) for i, life in enumerate(stated))
    best = vehicle_lives(lives)
    record = bridged(record, reconstruct(record, *best))
    counts, cohorts = record.counted_until(first_year).in_use, reconstruct(record, *best)
    grown, explained = (values[:, :, 0] for values in _growth(record, counts, cohorts, best[0]))
    growth = fit_growth(grown, explained, counts[:, :, 0], ~np.isnan(stated[:, :1]), record.counts_only[:, 0])
    return Outlook(record, counts, lives, cohorts, project(record, cohorts.registrations), growth)


def _growth(record: Record, counts: Array, cohorts: Cohorts, life: VehicleLife) -> tuple[Array, Array]:
    """Return each year's log growth in the count (NaN if unusable), and the part due to registrations and ageing."""
    before = np.roll(counts, 1, axis=0)
    usable = (counts > 0) & (before > 0) & (record.counts_only | ~np.isnan(record.registrations))
    explained = _log_ratio(cohorts.in_use - cohorts.unexplained(life), before) * ~record.counts_only
    return np.where(usable, _log_ratio(counts, before), np.nan), explained


def _log_ratio(after: Array, before: Array) -> Array:
    return np.log(np.maximum(ratio(after, before, 1), 1e-9))
