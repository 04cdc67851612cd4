"""The moments at a finite time: the derivatives of Theorem 3.3's transform at w = 0 and u = 1, on the lattice."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..distributions import Array
from ..renewal.elimination import sum_by_key
from ..renewal.kernel import Kernel, State
from ..renewal.lattice import Lattice, Spectrum
from .moments import Accrual

Entries = Mapping[State, Any]
"""For each state, the spectrum of the times at which it is entered, weighted by a total or a product of two."""


def lattice_moments(
    lattice: Lattice, kernel: Kernel, initial: Mapping[State, float], count: Accrual, reward: Accrual
) -> Array:
    """The two means, the two variances and the covariance: (5, cells + 1).

    A total at time t is what it was at the last transition, plus its rate times the age of the stay.
    """
    powers = lattice.times ** np.arange(3)[:, None]
    ended = {law: lattice.transform(lattice.masses(law) * powers) for law in kernel.laws}
    lasting = {law: lattice.transform(lattice.lasting(law) * powers) for law in kernel.laws}
    paths = kernel.path_sums({law: spectra[0] for law, spectra in ended.items()})

    def onward(*terms: tuple[Entries, Array, int]) -> Entries:
        """A term weights the entries by a factor for each move and by a power of the sojourn before it."""
        return paths(sum_by_key((move.target, flow) for move, flow in flows(terms, ended)))

    def now(*terms: tuple[Entries, Array, int]) -> Array:
        return lattice.invert(sum((flow for _, flow in flows(terms, lasting)), np.zeros_like(ended[kernel.laws[0]][0])))

    def flows(terms: Sequence[tuple[Entries, Array, int]], spectra: Mapping[Any, Spectrum]) -> Any:
        for entries, factors, power in terms:
            for move, factor in zip(kernel.moves, factors.tolist(), strict=True):
                if factor:
                    yield move, move.probability * factor * entries[move.source] * spectra[move.law][power]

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
