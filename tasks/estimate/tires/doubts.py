"""How far the errors of a few states' parameters put a whole tire group's life and retread rate in doubt."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mrpmodel.arrays import ratio
from mrpmodel.distributions import mean_of
from mrpmodel.fitting.pooling import Belief
from mrpmodel.tires.model import DISPOSED, RETREADING, StayKey, TireModel

from ...common.alerts import Doubt

ONE_MORE_RETREAD = 0.3  # the share of a casing's last treads that a higher limit might let follow. An assumption.


@dataclass(frozen=True)
class TireDoubts:
    """Weighs each state's standard error by the share of the group's tires that are in that state."""

    group: str
    model: TireModel
    axle_shares: Mapping[str, float]
    errors: Belief

    def life(self, keys: Iterable[StayKey], least: float = 0.0) -> Doubt:
        """Return the doubt about the mean life from these states' errors, or with each life out by ``least``."""
        time = {key: n * mean_of(self.model.stay(*key).sojourn) for key, n in self._visits.items()}
        whole = sum(length for (state, _), length in time.items() if state != RETREADING)
        shares = {key: time.get(key, 0.0) / whole for key in keys if key[0] != RETREADING}
        return Doubt("tire_life", float(max(self._error(shares), least * sum(shares.values()))), self.group)

    def retread_rate(self, keys: Iterable[StayKey], limit: bool = False) -> Doubt:
        """Return the doubt about the number of retreads from these states' odds, and perhaps from max_retreads."""
        retreads = {key: n for key, n in self._visits.items() if key[0] != RETREADING and key[1]}
        beyond = limit * ONE_MORE_RETREAD * sum(n for (_, k), n in retreads.items() if k == self.model.max_retreads)
        slopes = {}
        for key in keys:
            stay = self.model.stay(*key)
            lost = self._visits.get(key, 0.0) * stay.probability(DISPOSED)  # dp = p (1 - p) d(log odds)
            slopes |= {(key, branch.to): lost * stay.probability(branch.to) for branch in stay.branches}
        error = ratio(np.hypot(self._error(slopes), beyond), np.sum([*retreads.values()]), 0)
        return Doubt("retread_rate", float(error), self.group)

    def _error(self, slopes: Mapping[Any, float]) -> float:
        """Return the standard error of a sum of the parameters with these weights. Stated ones have none."""
        weights = np.array([slopes.get(name, 0.0) for name in self.errors.names])
        return float(np.sqrt(max(weights @ self.errors.covariance @ weights, 0)))

    @cached_property
    def _visits(self) -> dict[StayKey, float]:
        """The expected number of stays in each state, for each new tire."""
        visits = {(axle, 0): share for axle, share in self.axle_shares.items()}
        for state, retreads in self.model.stays:  # in the order of a tire's life
            for branch in self.model.stay(state, retreads).branches if visits.get((state, retreads)) else ():
                if branch.to != DISPOSED:
                    key = branch.to, retreads + (state == RETREADING)
                    visits[key] = visits.get(key, 0.0) + visits[state, retreads] * branch.probability
        return visits
