from itertools import product

import numpy as np
import pytest

from mrpmodel import Component, Device


@pytest.mark.parametrize("seed", range(2))
def test_a_device_stops_as_in_simulation_whatever_the_law_of_its_repairs(seed, mean_of):
    rng = np.random.default_rng(seed)
    parts = [Component(rng.uniform(0.3, 1, size), rng.uniform(0.5, 2, size)) for size in (2, 3, 1)]
    histories = []
    for part in parts:
        lives = rng.exponential(1 / part.failure_rates, (60_000, len(part.failure_rates)))
        causes = lives.argmin(axis=1)
        repairs = part.mean_repairs[causes] * rng.gamma(0.7, 1 / 0.7, len(causes))
        repaired = (lives.min(axis=1) + repairs).cumsum()
        histories.append((repaired - repairs, repaired, causes))
    end = min(failed[-1] for failed, _, _ in histories)

    def under_repair(times):
        """(times, components): the subcomponent, or -1."""
        spells = [(np.searchsorted(repaired, times, "right"), failed, causes) for failed, repaired, causes in histories]
        return np.transpose([np.where(failed[n] <= times, causes[n], -1) for n, failed, causes in spells])

    def share(flags):
        return mean_of([batch.mean() for batch in np.array_split(flags, 100)])

    failures = np.sort(np.concatenate([failed[failed < end] for failed, _, _ in histories]))
    device, at_failures = Device(parts), under_repair(failures)
    assert device.stop_probability() == share((at_failures >= 0).all(axis=1))
    assert device.stop_probability([1, 2, 0]) == share((at_failures == [1, 2, 0]).all(axis=1))
    assert device.availability == share((under_repair(np.linspace(0, end, 100_000)) < 0).any(axis=1))
    assert sum(map(device.stop_probability, product(range(2), range(3), [0]))) == pytest.approx(
        device.stop_probability()
    )


def test_every_failure_stops_a_device_of_one_component():
    assert Device([Component([1, 2], [0, 3])]).stop_probability() == pytest.approx(1)


@pytest.mark.parametrize(("rates", "repairs"), [([1], [1, 2]), ([0], [1]), ([1], [-1]), ([], [])])
def test_a_component_needs_a_rate_and_a_repair_time_for_each_part(rates, repairs):
    with pytest.raises(ValueError, match="rate"):
        Component(rates, repairs)
