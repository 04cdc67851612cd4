"""The number of events of one kind in a window of time, over many independent streams."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, takewhile

import numpy as np
from scipy import fft

from ..distributions import Array
from ..renewal.lattice import Lattice, Spectrum, extrapolate
from ..renewal.law import Law

MOST_EVENTS = 1000

_RARE = 1e-10  # counts less likely than this are left out
_SPREADS = 12  # a total is taken to lie within this many standard deviations of its mean


def count_law(counted: Mapping[Law, float], others: Mapping[Law, float], window: float, tolerance: float) -> Array:
    """P(N = 0), P(N = 1), ... for one stream in equilibrium whose sojourns are drawn independently from a mixture.

    N counts the starts of the sojourns in ``counted``. They are a renewal process, and if S_k is k of its gaps,
    P(N >= k) = rate * (E[(t - S_(k-1))+] - E[(t - S_k)+]), which gives the mean exactly.
    """
    rate = sum(counted.values()) / sum(p * law.mean() for part in (counted, others) for law, p in part.items())
    if not rate * window:
        return np.ones(1)

    def shortfalls(lattice: Lattice) -> Iterator[Array]:
        """rate * E[(t - S_k)+] for k = 1, 2, ..."""

        def spectrum(part: Mapping[Law, float]) -> Spectrum:
            masses = (p * lattice.masses(law) for law, p in part.items())
            return lattice.transform(sum(masses, np.zeros(lattice.cells + 1)))

        gap, total = spectrum(counted) / (1 - spectrum(others)), 1
        while True:
            total = total * gap
            yield rate * lattice.step * np.append(0, lattice.invert(total).cumsum().cumsum()[:-1])

    noise = _RARE * max(1, rate * window)
    likely = takewhile(lambda curve: curve[-1] > noise, shortfalls(Lattice(window / 1024, 1024)))
    most = 1 + sum(1 for _ in islice(likely, MOST_EVENTS))
    if most > MOST_EVENTS:
        raise OverflowError(f"one stream can have over {MOST_EVENTS} events in the window; shorten it")
    beyond = extrapolate(
        lambda lattice: np.array(list(islice(shortfalls(lattice), most))), np.array(window), tolerance, most, True
    )
    at_least = -np.diff(beyond, prepend=rate * window, append=0)
    return np.maximum(-np.diff(at_least, prepend=1, append=0), 0)


def total_quantile(laws: Sequence[Array], copies: Sequence[int], level: float) -> int:
    """The quantile at ``level`` of a sum of independent counts, of which ``copies[i]`` have the pmf ``laws[i]``."""
    means = [np.average(range(len(law)), weights=law) for law in laws]
    variances = [law @ (np.arange(len(law)) - mean) ** 2 for law, mean in zip(laws, means, strict=True)]
    mean, variance = np.dot(copies, means), np.dot(copies, variances)
    reach = math.ceil(_SPREADS * math.sqrt(variance)) + 2 * max(map(len, laws)) + _SPREADS
    least, size = max(0, math.floor(mean) - reach), fft.next_fast_len(2 * reach, real=True) or 2 * reach
    spectra = [np.fft.rfft(law / law.sum(), size) ** n for law, n in zip(laws, copies, strict=True)]
    total = np.roll(np.fft.irfft(np.prod(spectra, axis=0), size), -least).cumsum()  # totals come out modulo the size
    return least + int(np.argmax(total >= level * total[-1]))
