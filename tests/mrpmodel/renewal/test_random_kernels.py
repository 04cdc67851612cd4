"""Kernels drawn over nine orders of magnitude, against closed forms. A result is within the tolerance, or it warns."""

import math
import warnings

import numpy as np
import pytest
from scipy import special, stats

from mrpmodel import AccuracyWarning, Kernel, MarkovRenewal
from mrpmodel.distributions import Mixture

SCALES, SPREADS = (1e-3, 1e6), (0.005, 5)
KERNELS = 40  # of each kind


def log_uniform(rng, low, high, size=None):
    return np.exp(rng.uniform(math.log(low), math.log(high), size))


def gamma_cdf(shapes, x):
    """scipy loses the lower tail at huge shapes, where Wilson and Hilferty's cube root is good to 5e-9."""
    cube_root = special.ndtr((np.cbrt(x / shapes) - 1 + 1 / (9 * shapes)) * 3 * np.sqrt(shapes))
    return np.where(shapes > 1e6, cube_root, special.gammainc(np.minimum(shapes, 1e6), x))


def gamma_cycle(rng):
    """One to three stages of one scale, so that the time of every transition is a gamma."""
    shapes = log_uniform(rng, *SPREADS, rng.integers(1, 4)) ** -2
    cycle, size = log_uniform(rng, *SCALES), len(shapes)
    scale = cycle / shapes.sum()
    kernel = Kernel((i, (i + 1) % size, 1, stats.gamma(shape, scale=scale)) for i, shape in enumerate(shapes))

    def exact(time):
        x = time / scale
        first = max(0, math.floor((x - 9 * math.sqrt(x)) / shapes.sum()) - 2)
        cycles = np.arange(first, (x + 9 * math.sqrt(x) + 40) / shapes.sum() + 2)[:, None]
        ends = gamma_cdf(cycles * shapes.sum() + shapes.cumsum(), x).sum(axis=0)
        return np.roll(ends, 1) - ends + (np.arange(size) == 0), first + np.roll(ends, 1)

    near_a_step = cycle * (rng.integers(1, 300) + rng.normal() / math.sqrt(shapes.sum()) / 9)
    return kernel, [abs(near_a_step), cycle * log_uniform(rng, 1e-2, 1e6)], exact


def phase_type(rng):
    """Two to four states, each with its own time scale. A sojourn is an Erlang or a mixture of two exponentials."""
    size = rng.integers(2, 5)
    matrix = rng.dirichlet(np.full(size, 0.5), size)
    sojourns, phases = [], []  # for each state: the chance of starting in each phase, its rate, and of going on from it
    for mean, spread in zip(log_uniform(rng, *SCALES, size), log_uniform(rng, 0.3, 5, size), strict=True):
        if spread < 1:
            stages = round(spread**-2)
            sojourns.append(stats.gamma(stages, scale=mean / stages))
            phases.append((np.eye(stages)[0], np.full(stages, stages / mean), np.arange(stages) < stages - 1))
        else:
            shares = (1 + np.array([1, -1]) * math.sqrt((spread**2 - 1) / (spread**2 + 1))) / 2
            sojourns.append(Mixture(tuple(shares), tuple(stats.expon(scale=mean / 2 / share) for share in shares)))
            phases.append((shares, 2 * shares / mean, np.zeros(2, bool)))
    starts, rates, onward = (np.concatenate(part).astype(np.longdouble) for part in zip(*phases, strict=True))
    state = np.repeat(np.arange(size), [len(part[0]) for part in phases])
    entering = (rates * (1 - onward))[:, None] * matrix[state]
    moving = entering[:, state] * starts + np.diag((rates * onward)[:-1], 1)

    def exact(time):
        """exp(G t) and its integral by scaling and squaring. Rows are kept at 1, so stiffness costs no digits."""
        squarings = max(0, math.ceil(math.log2(rates.max() * time)) + 6)
        step = time / 2**squarings
        generator, term = (moving - np.diag(moving.sum(axis=1))) * step, np.eye(len(rates), dtype=np.longdouble)
        chances, spent = term, term * step
        for order in range(1, 12):
            term = term @ generator / order
            chances, spent = chances + term, spent + term * step / (order + 1)
        for _ in range(squarings):
            chances, spent = chances @ chances, spent + chances @ spent
            chances /= chances.sum(axis=1)[:, None]
        start = starts * (state == 0)
        return np.bincount(state, (start @ chances).astype(float)), (start @ spent @ entering).astype(float)

    return Kernel.from_matrix(matrix, sojourns), list(log_uniform(rng, SCALES[0], 10 * SCALES[1], 2)), exact


def trials(draw, seed):
    """For each result: whether it warned, and its error over the stated one."""
    kernel, times, exact = draw(np.random.default_rng(seed))
    process = MarkovRenewal(kernel, 0)
    for time in times:
        for method, right in zip((process.occupancy, process.renewal_functions), exact(time), strict=True):
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", AccuracyWarning)
                found = np.array(list(method(time).values()))
            yield bool(caught), (np.abs(found - right) / np.maximum(1, right / 100)).max() / 1e-6


@pytest.mark.parametrize("draw", [gamma_cycle, phase_type])
def test_no_result_is_outside_its_tolerance_without_a_warning_and_few_warn(draw):
    results = [(seed, *result) for seed in range(KERNELS) for result in trials(draw, seed)]
    assert [(seed, error) for seed, warned, error in results if not (warned or error <= 1)] == []
    assert np.mean([warned for _, warned, _ in results]) < 0.05
