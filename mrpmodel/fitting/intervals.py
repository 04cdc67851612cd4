"""Endings that are known only to an interval, shared out over the ages within it.

With m_j(u) the chance of ending at the age u in destination j, a stay that ended there in (l, r] counts at u for

    m_j(u) / sum_(l < v <= r) m_j(v)

Estimating m from those counts, and repeating, leads to Turnbull's (1976) self-consistent estimate.
"""

from collections.abc import Callable, Mapping

import numpy as np
from scipy import sparse

from ..distributions import Array
from .stays import Stays
from .tally import Spans, Tally

AGES = 200  # ages that take shares, spread evenly, and at most as many again at the ends of intervals
MAX_ROUNDS = 500
TOLERANCE = 1e-6  # the rounds stop when no curve moves by more than this
LEAST = 1e-12  # a chance that every age keeps, so that no interval has none
NEGLIGIBLE = 1e-9  # a share of a stay that is left out


def impute_endings(stays: Stays, remaining: Callable[[Array], Mapping[str, Array]] | None = None) -> Stays:
    """Return the stays with each interval-censored ending split into fractions at exact ages within its interval.

    The fractions follow a model if its ``StayMixture.remaining`` is given, and else Turnbull's estimate.
    """
    if not stays.spans:
        return stays
    ages = _ages(Spans.joined(stays.spans.values()))
    exact = [spans.exact() for spans in stays.spans.values()]
    allocate = _allocator([spans.wide() for spans in stays.spans.values()], ages)
    if remaining:
        left = remaining(np.r_[0, ages])
        masses = -np.diff([left[to] for to in stays.spans])
    else:
        known = np.diff([tally.below(ages, inclusive=True) for tally in exact], prepend=0)
        watched = stays.entered.below(ages) - stays.censored.below(ages)
        masses = _self_consistent(allocate, known, watched, np.diff(ages, prepend=0) / ages[-1])
    ended = {
        to: Tally.joined([tally, Tally(ages[counts > NEGLIGIBLE], counts[counts > NEGLIGIBLE])])
        for to, tally, counts in zip(stays.spans, exact, allocate(masses), strict=True)
    }
    return Stays(ended, stays.censored, stays.entered, stays.resolution)


def _ages(spans: Spans) -> Array:
    ends = Tally.of(np.r_[spans.low, spans.high], np.r_[spans.counts, spans.counts])
    marks = ends.ages if len(ends.ages) <= AGES else ends.quantile(np.linspace(0, 1 - 1 / AGES, AGES))
    ages = np.unique(np.r_[marks, np.linspace(0, ends.longest, AGES)])
    return ages[ages > 0]


def _allocator(by_destination: list[Spans], ages: Array) -> Callable[[Array], Array]:
    """Return a function that splits each interval's endings over its ages, in proportion to given probabilities.

    Probabilities and the resulting counts are (destinations, ages). An age stands for all since the one before.
    """
    parts = []
    for row, spans in enumerate(by_destination):
        first, last = np.searchsorted(ages, spans.low, "right"), np.searchsorted(ages, spans.high)
        offset = float(row * len(ages))
        parts.append(Spans(offset + first.astype(float), offset + 1 + last.astype(float), spans.counts))
    ranges = Spans.joined(parts)
    lengths = (ranges.high - ranges.low).astype(int)
    owner = np.repeat(np.arange(len(lengths)), lengths)
    cell = np.arange(len(owner)) + (ranges.high.astype(int) - lengths.cumsum())[owner]
    covers = sparse.csr_array((np.ones(len(owner)), (owner, cell)), (len(lengths), len(by_destination) * len(ages)))
    covered = covers.T

    def allocate(masses: Array) -> Array:
        chances = np.maximum(masses, LEAST).ravel()
        return (chances * (covered @ (ranges.counts / (covers @ chances)))).reshape(masses.shape)

    return allocate


def _self_consistent(allocate: Callable[[Array], Array], known: Array, watched: Array, start: Array) -> Array:
    """Return the probability of ending at each age in each destination, by Turnbull's iteration.

    ``known`` counts the exact endings, and ``allocate`` spreads the others over their spans by given probabilities.
    ``watched`` is, at each age, the number of stays that have entered less those that were censored.
    """
    masses = np.broadcast_to(start, known.shape)
    for _ in range(MAX_ROUNDS):
        counts = known + allocate(masses)
        ending = counts.sum(axis=0)
        hazards = counts / np.maximum(watched - ending.cumsum() + ending, np.maximum(ending, LEAST))
        # With late entry all that are watched may end before others enter, whose shares must not vanish with them.
        staying = np.cumprod(np.maximum(1 - hazards.sum(axis=0), 1e-3))
        masses, before = np.r_[1, staying[:-1]] * hazards, masses
        if np.abs(np.cumsum(masses - before, axis=1)).max() < TOLERANCE:
            break
    return masses
