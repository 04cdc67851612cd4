"""Related parameters estimated together, so that those with little evidence borrow from the others."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import linalg

from ..distributions import Array


@dataclass(frozen=True)
class Belief:
    """Values of named parameters, with the covariance of their errors."""

    names: Sequence[Any]
    values: Array
    covariance: Array

    @classmethod
    def of(cls, parameters: Mapping[Any, tuple[float, Mapping[Hashable, float]]]) -> "Belief":
        """Build a belief from each parameter's value and its loadings on independent standard normal factors."""
        factors = dict.fromkeys(factor for _, loading in parameters.values() for factor in loading)
        loadings = np.array([[loading.get(factor, 0.0) for factor in factors] for _, loading in parameters.values()])
        return cls(list(parameters), np.array([value for value, _ in parameters.values()]), loadings @ loadings.T)

    def about(self, names: Sequence[Any]) -> "Belief":
        """Return the marginal values and covariance of the named parameters."""
        rows = [self.names.index(name) for name in names]
        return Belief(names, self.values[rows], self.covariance[np.ix_(rows, rows)])

    @property
    def sd(self) -> Array:
        return np.sqrt(np.maximum(np.diag(self.covariance), 0))


def pool(prior: Belief, evidence: Sequence[Belief], unpooled: Sequence[Any] = ()) -> Belief:
    """Return the posterior from a normal prior and independent pieces of normal evidence (a Kalman update).

        x = m + K (y - H m), with error covariance (I - K H) P (I - K H)' + K R K'

    The prior is (m, P), and the evidence (y, R) is about the parameters that H picks. K is the Kalman gain, except that
    a parameter in ``unpooled`` takes its value from the evidence about it alone.
    """
    names = [name for piece in evidence for name in piece.names]
    if not names:
        return prior
    picks = np.eye(len(prior.names))[[prior.names.index(name) for name in names]]
    noise = np.asarray(linalg.block_diag(*(piece.covariance for piece in evidence if piece.names)))
    gain = np.linalg.solve(picks @ prior.covariance @ picks.T + noise, picks @ prior.covariance).T
    rows = [prior.names.index(name) for name in unpooled]
    gain[rows] = picks.T[rows]
    kept = np.eye(len(prior.names)) - gain @ picks
    values = kept @ prior.values + gain @ np.concatenate([piece.values for piece in evidence])
    return Belief(prior.names, values, kept @ prior.covariance @ kept.T + gain @ noise @ gain.T)
