import math
from collections import deque

import numpy as np
import pytest
from scipy import stats

from mrpmodel import Stream, Superposition


@pytest.mark.parametrize(("load", "capacity"), [(0.5, 1), (0.8, 6), (1, 20), (3, 10), (50, 300)])
def test_an_m_m_1_n_queue_leaves_a_cut_geometric_number_behind(load, capacity):
    weights = load ** (np.arange(capacity) - (capacity - 1.0) * (load > 1))
    shares = Stream.departures(load, stats.expon(), capacity).event_shares
    assert list(shares.values()) == pytest.approx(weights / weights.sum(), abs=1e-9)


def test_departures_from_an_m_m_1_queue_are_poisson_as_burke_showed():
    merged = Superposition({Stream.departures(0.6, stats.expon(), math.inf): 5})
    times = np.linspace(0, 5, 21)
    assert merged.gap.sf(times) == pytest.approx(np.exp(-3 * times), abs=1e-9)
    assert merged.blocking(2) == pytest.approx(3 / 5)


def departures(rate, service, capacity, until, rng):
    arrivals = rng.exponential(1 / rate, int(1.1 * rate * until)).cumsum()
    inside, gone = deque(), []
    for now, work in zip(arrivals.tolist(), service.rvs(len(arrivals), random_state=rng).tolist(), strict=True):
        while inside and inside[0] <= now:
            gone.append(inside.popleft())
        if len(inside) < capacity:
            inside.append((inside[-1] if inside else now) + work)
    return [time for time in gone if time < until]


def test_blocking_behind_merged_m_g_1_n_queues_agrees_with_simulation(mean_of):
    queues = [(0.9, stats.weibull_min(0.7), 3), (1.5, stats.uniform(0.5, 0.4), 5), (0.3, stats.lognorm(0.5), math.inf)]
    rng, free_at, blocked = np.random.default_rng(1), 0, []
    events = np.sort(np.concatenate([departures(*queue, 100_000, rng) for queue in queues]))
    for now, work in zip(events.tolist(), rng.exponential(1 / 4, len(events)).tolist(), strict=True):
        blocked.append(now < free_at)
        free_at = free_at if blocked[-1] else now + work
    merged = Superposition([Stream.departures(*queue) for queue in queues])
    assert merged.blocking(4) == mean_of([batch.mean() for batch in np.array_split(blocked, 100)])
    assert merged.mean_gap == mean_of([batch.mean() for batch in np.array_split(np.diff(events), 100)])
