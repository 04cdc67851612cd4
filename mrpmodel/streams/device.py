"""A device of components in parallel, each of subcomponents in series (Lam, Example 2)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..distributions import Array
from .products import one_of_many


@dataclass(frozen=True)
class Component:
    """Subcomponents with exponential lives. When one fails, the component is down until that one is repaired.

    In the long run only the mean of a repair time matters.
    """

    failure_rates: Sequence[float]  # a(i, β)
    mean_repairs: Sequence[float]  # b(i, β)

    def __post_init__(self) -> None:
        if len(self.failure_rates) != len(self.mean_repairs):
            raise ValueError("give one failure rate and one mean repair time for each subcomponent")
        if not all(0 <= x < math.inf for x in (*self.failure_rates, *self.mean_repairs)) or not any(self.failure_rates):
            raise ValueError("failure rates and repair times must be finite and 0 or more, and one rate above 0")

    @property
    def failures(self) -> Array:
        """Failures of each subcomponent in a unit of time: a(i, β) / (1 + a(i) b(i))"""
        return np.divide(self.failure_rates, 1 + np.dot(self.failure_rates, self.mean_repairs))

    @property
    def down(self) -> Array:
        """The share of time that each subcomponent is under repair."""
        return self.failures * self.mean_repairs


@dataclass(frozen=True)
class Device:
    """A device that works while at least one of its components does."""

    components: Sequence[Component]

    def __post_init__(self) -> None:
        if not self.components:
            raise ValueError("a device needs at least one component")

    @property
    def availability(self) -> float:
        """The share of time that it works."""
        return 1 - math.prod(float(component.down.sum()) for component in self.components)

    def stop_probability(self, failed: Sequence[int] | None = None) -> float:
        """The chance that the failure of a component stops the device    (4.21, with λ_i(β) = a(i, β) / a(i))

        ``failed`` adds which subcomponent is then under repair in each component, counting from 0.
        """
        parts = self.components
        if failed is not None and not (
            len(failed) == len(parts) and all(k in range(len(c.down)) for k, c in zip(failed, parts, strict=True))
        ):
            raise ValueError(f"give the place of one subcomponent, from 0, for each of the {len(parts)} components")
        picks = [slice(None)] * len(parts) if failed is None else failed
        fires, waits = np.array([(c.failures[k].sum(), c.down[k].sum()) for c, k in zip(parts, picks, strict=True)]).T
        return float(one_of_many(fires, waits, [1] * len(parts)) / sum(part.failures.sum() for part in parts))
