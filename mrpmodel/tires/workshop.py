"""The tire changes that a workshop faces in the long run. Each wheel position is one of Lam's streams."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..distributions import Array
from ..renewal.elimination import sum_by_key
from ..renewal.lattice import TOLERANCE
from ..renewal.law import Law
from ..streams.counts import count_law, total_quantile
from ..streams.stream import Stream
from .casing import Casing
from .model import AXLES

_MOST_ROUNDS = 100_000


@dataclass(frozen=True)
class Workshop:
    """The wheel positions that one workshop serves, in the steady state.

    Its casings come back as retreads, which are fitted before new tires. Retreads left over go elsewhere.
    """

    casing: Casing
    positions: Mapping[str, int]  # by axle

    @cached_property
    def fittings(self) -> Array:
        """Tires fitted a year, by retreads so far and axle: (max_retreads + 1, axles).

        The mix of tires fitted decides how many casings come back, and those decide the mix. The fixed point is found
        by iteration, moving halfway each time so that it cannot oscillate.
        """
        positions = np.array([self.positions.get(axle, 0) for axle in AXLES])
        years, sent, refitted = self.casing.tread_years(), self.casing.sent(), self.casing.refitted()
        mix = np.zeros_like(years)
        mix[0] = 1
        for _ in range(_MOST_ROUNDS):
            changes = positions / (mix * years).sum(axis=0)
            ready = (mix * changes * sent).sum(axis=1)[:-1, None] * refitted
            retreads = ready / np.maximum(np.maximum(changes, ready.sum(axis=0)), np.finfo(float).tiny)
            wanted = np.vstack([np.maximum(1 - retreads.sum(axis=0), 0), retreads])
            if np.abs(wanted - mix).max() < 1e-12:
                return np.where(wanted > 1e-10, wanted, 0) * changes
            mix = (mix + wanted) / 2
        raise ValueError("the mix of new and retread tires does not settle; check the lives of the treads")

    @cached_property
    def streams(self) -> dict[str, Stream]:
        """The stream of tire changes at one position of each axle in use. Its state is the tire's retread count."""
        return {
            axle: Stream(
                {
                    retreads: sum_by_key((m.law, share * m.probability) for m in self.casing.tread(axle, retreads))
                    for retreads, share in enumerate((fittings / fittings.sum()).tolist())
                    if share
                }
            )
            for axle, fittings in zip(AXLES, self.fittings.T, strict=True)
            if self.positions.get(axle)
        }

    @property
    def copies(self) -> dict[Stream, int]:
        return {stream: self.positions[axle] for axle, stream in self.streams.items()}

    def stock(self, retread: bool, lead_years: float, service_level: float, tolerance: float = TOLERANCE) -> int:
        """Return the stock of retreads or of new tires that lasts one lead time with probability ``service_level``."""

        def mixture(stream: Stream, retreaded: bool) -> dict[Law, float]:
            return sum_by_key(part for k, stay in stream.stays.items() if (k > 0) == retreaded for part in stay.items())

        laws = [count_law(mixture(s, retread), mixture(s, not retread), lead_years, tolerance) for s in self.copies]
        return total_quantile(laws, list(self.copies.values()), service_level)
