"""Reconstructs a fleet's yearly cohorts from its registrations and its counts of vehicles in use."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..arrays import over_ages, ratio
from ..distributions import Array
from .vehicles import VehicleLife

EARLIER_YEARS = 40
"""How many years of cohorts to allow for before a record that has vehicles in use."""

# A first count that comes late says little about the earliest cohorts. To keep them from explaining any misfit at all,
# the fleet at the start of the record is at most this many times that count.
_MOST_EARLIER_FLEET = 3
ADJUSTMENT_LIMITS = (0.5, 2)
"""A year's adjustment outside these is a change in the way of counting, and is cut before it is carried on."""
RECENT_YEARS = 5


@dataclass(frozen=True)
class Record:
    """The given registrations and counts in use, as [year, class, 1, region] with NaN where unknown.

    Between its first and last year, a series has one or the other in every year.
    """

    registrations: Array
    in_use: Array  # at the year's end

    @cached_property
    def known(self) -> np.ndarray:
        return ~(np.isnan(self.registrations) & np.isnan(self.in_use))

    @cached_property
    def exists(self) -> np.ndarray:
        """Return whether each [class, region] has any registrations or counts."""
        return self.known[:, :, 0].sum(axis=0) > 0

    @cached_property
    def before(self) -> np.ndarray:
        """Mark the early years, whose registrations can only be inferred from the first count of vehicles in use."""
        counted_earlier = np.cumsum(~np.isnan(self.in_use), axis=0) - ~np.isnan(self.in_use)
        return (np.cumsum(~np.isnan(self.registrations), axis=0) == 0) & (counted_earlier == 0)

    @cached_property
    def after(self) -> np.ndarray:
        """Mark the years after the last figure of each series."""
        return (np.cumsum(self.known[::-1], axis=0)[::-1] == 0) & self.known.any(axis=0)

    @cached_property
    def counts_only(self) -> np.ndarray:
        """Mark each [class, 1, region] whose recent years have counts of vehicles in use, and no registrations."""
        registered = last_marked(self.known) & ~np.isnan(self.registrations)
        return (self.known.sum(axis=0) > 0) & (registered.sum(axis=0) == 0)

    def of_class(self, index: int) -> "Record":
        return Record(self.registrations[:, index : index + 1], self.in_use[:, index : index + 1])

    def counted_until(self, year: int) -> "Record":
        """Return the record without its counts of vehicles in use from the year with that index on."""
        in_use = self.in_use.copy()
        in_use[year:] = np.nan
        return Record(self.registrations, in_use)


@dataclass(frozen=True)
class Cohorts:
    """A fleet's reconstructed history, as [year, class, variant, region]."""

    registrations: Array
    adjustment: Array  # the factor on older cohorts that brings the year's end to the count on record
    in_use: Array  # from the first year with a count to the last, and 0 outside

    def unexplained(self, life: VehicleLife) -> Array:
        """Return the vehicles that each year's adjustment adds, beyond what registrations and ageing explain."""
        older = self.in_use - self.registrations * life.at_year_ends(1)
        return older - ratio(older, self.adjustment, 0)


def last_marked(years: np.ndarray, count: int = RECENT_YEARS) -> np.ndarray:
    """Return the mask ``years[year, ...]`` with only the last ``count`` True values of each series kept."""
    return years & (np.cumsum(years[::-1], axis=0)[::-1] <= count)


def reconstruct(record: Record, life: VehicleLife, growth: Array) -> Cohorts:
    """Return all cohorts: infer missing registrations, and scale older cohorts to match each count in use.

    Cohorts before the record grow by ``growth[class, variant]`` a year, at the level that gives the first count.
    Without a count the fleet starts empty. Registrations after the record are zero.
    """
    surviving = life.at_year_ends(len(record.in_use))
    registrations = np.where(record.before, _earlier_cohorts(record, surviving, growth), record.registrations)
    counted = ~np.isnan(record.in_use)
    derived = np.isnan(registrations) & counted
    registrations[np.isnan(registrations)] = 0
    with_count, with_derived = np.nonzero(counted)[0], set(np.nonzero(derived)[0].tolist())
    years = range(with_count.min(initial=len(counted)), with_count.max(initial=0) + 1)
    # Each cohort times its adjustments so far, and the vehicles that are left in a year of those before it.
    cohorts, older, adjustment = registrations.copy(), np.zeros_like(registrations), np.ones_like(registrations)
    needed = np.maximum(record.in_use - registrations * surviving[0], 0)
    for year in years:
        older[year] = left = over_ages(cohorts[:year], surviving[year:0:-1])
        if year in with_derived:
            count = record.in_use[year]
            np.copyto(registrations[year], np.maximum(count - left, 0) / surviving[0], where=derived[year])
            cohorts[year], needed[year] = registrations[year], np.maximum(count - registrations[year] * surviving[0], 0)
        cohorts[:year] *= np.divide(needed[year], left, out=adjustment[year], where=counted[year] & (left > 1e-9))
    in_use = np.zeros_like(registrations)
    in_use[years] = registrations[years] * surviving[0] + older[years] * adjustment[years]
    return Cohorts(registrations, adjustment, in_use)


def _earlier_cohorts(record: Record, surviving: Array, growth: Array) -> Array:
    years = np.arange(len(surviving)).reshape(-1, 1, 1, 1)
    counted = ~np.isnan(record.in_use)
    first_count, start = counted.argmax(axis=0)[None], record.before.sum(axis=0)[None]
    count = np.nan_to_num(np.take_along_axis(record.in_use, first_count, axis=0)[0])
    pattern = record.before * np.exp(growth[..., None] * np.minimum(years - start, 0))

    def left_at(year: np.ndarray, cohorts: Array) -> Array:
        share = np.take_along_axis(surviving, np.clip(year - years, 0, len(years) - 1), axis=0)
        return over_ages(cohorts, share * (years <= year))

    unexplained = np.maximum(count - left_at(first_count, np.nan_to_num(record.registrations)), 0)
    most = ratio(_MOST_EARLIER_FLEET * count, left_at(start - 1, pattern), 0)
    return pattern * np.minimum(ratio(unexplained, left_at(first_count, pattern), 0), most)


def bridged(record: Record, cohorts: Cohorts) -> Record:
    """Return the record with missing counts interpolated, by sharing the next count's adjustment over the gap."""
    in_use = record.in_use.copy()
    for series in np.argwhere(record.exists):
        at = (slice(None), series[0], 0, series[1])
        counted = np.flatnonzero(~np.isnan(in_use[at]))
        for before, after in (pair for pair in pairwise(counted.tolist()) if pair[1] > pair[0] + 1):
            shares = np.arange(1, after - before) / (after - before)
            between, factor = slice(before + 1, after), np.clip(cohorts.adjustment[at][after], *ADJUSTMENT_LIMITS)
            in_use[at][between] = cohorts.in_use[at][between] * factor**shares
    return Record(record.registrations, in_use)


def unadjusted(registrations: Array, life: VehicleLife) -> Array:
    """Return the vehicles in use at each year's end from registrations and survival alone, shaped like the first."""
    surviving = life.at_year_ends(len(registrations))
    return np.array([over_ages(surviving, registrations[year::-1]) for year in range(len(registrations))])
