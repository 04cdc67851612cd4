import math
from itertools import product

import numpy as np
import pytest
from scipy import stats

from mrpmodel import Kernel, Stream, Superposition

BATCHES = 300


@pytest.fixture(scope="module", params=[5, 6])
def played(request, random_model):
    """Two copies of a periodic stream and one other, seen just after each event in independent batches."""
    models = [random_model(request.param, periodic=True)] * 2 + [random_model(request.param + 10)]
    paths = [model.simulate(BATCHES, 900, seed) for seed, model in enumerate(models)]
    end, batches = min(epochs[:, -1].min() for _, epochs in paths) - 1e-9, []
    for batch in range(BATCHES):
        batch_paths = [(states[batch], epochs[batch]) for states, epochs in paths]
        events = np.sort(np.concatenate([epochs for _, epochs in batch_paths]))
        now = events[(events > 30) & (events < end)]
        last = [np.searchsorted(epochs, now, "right") - 1 for _, epochs in batch_paths]
        seen = [(z[n], now - t[n], t[n + 1] - now) for (z, t), n in zip(batch_paths, last, strict=True)]
        batches.append(np.array(seen).swapaxes(0, 1))  # (state | current life | remaining life, stream, event)
    periodic, other = Stream.of(models[0].kernels[0]), Stream.of(models[2].kernels[0])
    return Superposition({periodic: 2, other: 1}), batches


@pytest.fixture
def observed(played, mean_of):
    """The mean over all events of a function of the states, the current lives and the remaining lives."""

    def mean(function):
        sums, sizes = np.array([(function(*batch).sum(), batch.shape[-1]) for batch in played[1]]).T
        ratio = sums.sum() / sizes.sum()
        return mean_of(ratio + (sums - ratio * sizes) / sizes.mean())

    return mean


def test_the_gap_the_shares_and_blocking_agree_with_simulation(played, observed):
    merged = played[0]
    assert merged.mean_gap == observed(lambda z, age, left: left.min(axis=0))
    assert merged.gap.std() ** 2 + merged.gap.mean() ** 2 == observed(lambda z, age, left: left.min(axis=0) ** 2)
    assert merged.gap.sf(0.4) == observed(lambda z, age, left: left.min(axis=0) > 0.4)
    tenth = merged.gap.ppf(0.1)
    assert observed(lambda z, age, left: left.min(axis=0) <= tenth) == 0.1
    assert merged.share(merged.streams[1]) == observed(lambda z, age, left: age[2] == 0)
    rng = np.random.default_rng(0)
    assert merged.blocking(3) == observed(lambda z, age, left: rng.exponential(1 / 3, z.shape[1]) > left.min(axis=0))


@pytest.mark.parametrize("states", [(0, 0, 1), (0, 2, 0)])
def test_the_joint_laws_at_an_event_agree_with_simulation_though_a_chain_is_periodic(played, observed, states):
    merged, limits = played[0], np.array([1.5, 0.8, 1.1])

    def within(z, lives):
        return (states == z.T).all(axis=1) & (limits >= lives.T).all(axis=1)

    assert merged.at_event(states) == observed(lambda z, age, left: (states == z.T).all(axis=1))
    assert merged.at_event(states, limits) == observed(lambda z, age, left: within(z, left))
    from_1 = merged.at_event(states, limits, source=1)
    assert from_1 == observed(lambda z, age, left: (age[1] == 0) & within(z, age))
    assert from_1 == observed(lambda z, age, left: (age[1] == 0) & within(z, left * (age > 0)))


def test_a_stream_at_the_events_of_another_is_as_at_a_random_moment(played, observed):
    merged = played[0]
    stream, share = merged.streams[0], merged.share(merged.streams[1])
    life = stream.remaining_life
    assert share * stream.time_shares[1] == observed(lambda z, age, left: (age[2] == 0) & (z[0] == 1))
    assert share * life.mean() == observed(lambda z, age, left: (age[2] == 0) * left[0])
    assert share * life.cdf(0.7) == observed(lambda z, age, left: (age[2] == 0) & (age[0] <= 0.7))


def test_the_joint_state_law_sums_to_one(played):
    assert sum(played[0].at_event(states) for states in product(range(3), repeat=3)) == pytest.approx(1)


@pytest.mark.parametrize("copies", [1, 7, 5000, 10**7])
def test_poisson_streams_merge_into_a_poisson_stream(copies):
    merged = Superposition({Stream.renewal(stats.expon(scale=2)): copies})
    gap, times = stats.expon(scale=2 / copies), np.linspace(0, 30 / copies, 31)
    assert merged.gap.sf(times) == pytest.approx(gap.sf(times), abs=1e-6)
    assert (merged.gap.std(), merged.gap.ppf(0.9)) == pytest.approx((gap.std(), gap.ppf(0.9)), rel=1e-6)
    assert merged.blocking(3) == pytest.approx(copies / (copies + 6), abs=1e-7)


def test_a_list_of_the_same_stream_is_held_as_copies():
    stream = Stream.renewal(stats.uniform())
    merged = Superposition([stream] * 3000)
    times = np.array([0, 1e-4, 1e-3, 1, 2])
    assert merged.copies == (3000,)
    assert merged.gap.sf(times) == pytest.approx(np.maximum(1 - times, 0) ** (2 * 3000 - 1), abs=1e-9)


def test_the_remaining_life_of_a_uniform_stream_is_triangular():
    life, exact = Superposition({Stream.renewal(stats.uniform()): 4}).remaining_life, stats.triang(0)
    assert (life.mean(), life.std(), life.sf(0.3), life.ppf(0.9)) == pytest.approx(
        (exact.mean(), exact.std(), exact.sf(0.3), exact.ppf(0.9))
    )


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda s: Superposition({s: 0}), "at least one stream"),
        (lambda s: Superposition({s: 1.5}), "whole number"),
        (lambda s: Superposition([stats.expon()]), "is no stream"),
        (lambda s: Superposition([s]).blocking(0), "service rate"),
        (lambda s: Superposition([s, s]).at_event([0]), "each of the 2 streams"),
        (lambda s: Superposition([s]).at_event([1]), "no state"),
        (lambda s: Superposition([s]).at_event([0], source=1), "from 0 to 0"),
        (lambda s: Stream.of(Kernel([(0, 1, 1, stats.expon())])), "absorbing"),
        (lambda s: Stream.renewal(stats.levy()).mean_gap, "no finite mean"),
        (lambda s: Stream.departures(1, stats.expon(), math.inf), "grows without end"),
        (lambda s: Stream.departures(1, stats.expon(), 0), "capacity"),
    ],
)
def test_a_mistake_is_refused_with_its_cause(mistake, cause):
    with pytest.raises(ValueError, match=cause):
        mistake(Stream.renewal(stats.expon()))
