"""The moments at a finite time: the derivatives of Theorem 3.3's transform at w = 0 and u = 1."""

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np

from ..distributions import Array
from ..renewal.elimination import sum_by_key
from ..renewal.kernel import Kernel, State
from ..renewal.lattice import Spectrum
from ..renewal.law import Law
from ..renewal.solver import Scheme
from .moments import Accrual

Entries = Mapping[State, Any]
"""For each state, the spectrum of the times at which it is entered, weighted by a total or a product of two."""

Term = tuple[Entries, Array, int]
"""Entries, to be weighted by a factor for each move and by a power of the time since the entry."""


def moments_in_time(
    scheme: Scheme, kernel: Kernel, initial: Mapping[State, float], count: Accrual, reward: Accrual
) -> Array:
    """The two means, the two variances and the covariance: (5, scheme.times).

    A total at time t is what it was at the last transition, plus its rate times the age of the stay.
    """
    ended, lasting = {}, {}
    for law in kernel.laws:
        ended[law], lasting[law] = scheme.weighted(law, 3)
    paths = kernel.path_sums({law: spectra[0] for law, spectra in ended.items()}, scheme.shortfalls(kernel.laws))

    def flows(terms: Sequence[Term], spectra: Mapping[Law, Spectrum]) -> Iterator[tuple[State, Spectrum]]:
        for entries, factors, power in terms:
            for move, factor in zip(kernel.moves, factors.tolist(), strict=True):
                if factor:
                    yield move.target, move.probability * factor * entries[move.source] * spectra[move.law][power]

    def onward(*terms: Term) -> Entries:
        return paths(sum_by_key(flows(terms, ended)))

    def now(*terms: Term) -> Array:
        nothing = np.zeros_like(ended[kernel.laws[0]][0])
        return scheme.invert(reduce(np.add, (flow for _, flow in flows(terms, lasting)), nothing))

    plain, one, totals = paths(initial), np.ones(len(kernel.moves)), (count, reward)
    weighted = [onward((plain, total.jumps, 0), (plain, total.rates, 1)) for total in totals]
    curves = [now((entries, one, 0), (plain, total.rates, 1)) for entries, total in zip(weighted, totals, strict=True)]
    for i, j in ((0, 0), (1, 1), (0, 1)):
        a, b = totals[i], totals[j]
        with_age = (weighted[i], b.rates, 1), (weighted[j], a.rates, 1), (plain, a.rates * b.rates, 2)
        product = onward(
            *with_age,
            (weighted[i], b.jumps, 0),
            (weighted[j], a.jumps, 0),
            (plain, a.rates * b.jumps + b.rates * a.jumps, 1),
            (plain, a.jumps * b.jumps + (i == j) * a.jump_variances, 0),
        )
        curves.append(now((product, one, 0), *with_age) - curves[i] * curves[j])
    return np.array(curves)
