"""Maximise the likelihood by Newton's method, and check that the result is a true maximum."""

from dataclasses import dataclass, replace

import numpy as np

from ..distributions import Array
from ..standard import FAMILIES
from .likelihood import Likelihood
from .mixture import StayMixture

MAX_MOVE = 14.0  # how far a log mean or a log weight may move: a factor of a million
LONGEST_STEP = 1.0  # in the logarithm of any parameter
MAX_STEPS = 200
STEP_FRACTIONS = tuple(0.3**power for power in range(12))  # tried in turn on a step, until it gains
TOLERANCE = 1e-5  # the search stops when the next step would gain less log-likelihood than this
ROUNDED_OFF = 1e-3  # a search that rounding has stalled still counts if it is this near the maximum
FLAT = 1e-4  # a curvature of the log-likelihood that counts as none: a standard error of 100 in a logarithm


class NoMaximumError(ValueError):
    """The stays are valid, but too few or too alike for their likelihood to have a maximum."""


@dataclass(frozen=True)
class Maximum:
    mixture: StayMixture
    log_likelihood: float
    log_posterior: float  # with the prior, up to a constant
    covariance: Array  # of the parameters of the mixture
    size: int  # the number of free parameters
    proper: bool  # false where the likelihood is flat, or still rises at the end of a parameter's range

    def summary(self) -> tuple[Array, Array]:
        """Return the fit's log mean sojourn and log probability of each destination, and their covariance."""
        values, jacobian = self.mixture.summary()
        return values, jacobian @ self.covariance @ jacobian.T


def maximise(likelihood: Likelihood, start: StayMixture, prior_sd: Array | None = None) -> Maximum:
    """Fit a mixture by maximum likelihood from ``start``, with normal priors about it if given (inf: no prior)."""
    first = start.first_weight
    precision = np.zeros_like(start.parameters) if prior_sd is None else prior_sd**-2.0
    low, high = start.parameters - MAX_MOVE, start.parameters + MAX_MOVE
    low[1:first:2], high[1:first:2] = np.log([FAMILIES[family].shapes for family in start.families]).T
    size = int((low < high).sum()) - 1
    if not precision[first]:  # only the ratios of the weights count
        low[first] = high[first] = start.parameters[first]

    prior_information, is_free = np.diag(precision), low < high

    def evaluate(point: Array) -> tuple[float, Array, Array]:
        value, gradient, hessian = likelihood(StayMixture(start.families, start.routes, point))
        prior_slope = precision * (point - start.parameters)
        return (
            value - float(prior_slope @ (point - start.parameters)) / 2,
            gradient - prior_slope,
            prior_information - hessian,
        )

    point = np.clip(start.parameters, low, high)
    value, gradient, information = evaluate(point)
    gain = np.inf
    for _ in range(MAX_STEPS):
        moving = is_free & np.where(gradient < 0, point > low, (point < high) | (gradient == 0))
        step = _inverse(information, moving)[0] @ gradient
        gain = step @ gradient / 2
        if gain < TOLERANCE:
            point = np.clip(point + step, low, high)
            break
        step *= min(1, LONGEST_STEP / np.abs(step).max())
        for shrink in STEP_FRACTIONS:
            trial = np.minimum(np.maximum(point + shrink * step, low), high)
            if (found := evaluate(trial))[0] > value:
                point, (value, gradient, information) = trial, found
                break
        else:
            break
    inside = (low < point) & (point < high)
    covariance, definite = _inverse(information, inside)
    proper = bool(gain < ROUNDED_OFF and definite and (inside == is_free).all())
    penalty = precision @ (point - start.parameters) ** 2 / 2
    return Maximum(replace(start, parameters=point), float(value + penalty), value, covariance, size, proper)


def _inverse(information: Array, free: np.ndarray) -> tuple[Array, bool]:
    """Invert the information matrix of the free parameters, and return whether it is positive definite too.

    Negative curvatures are made positive, so that a Newton step always climbs.
    """
    both = free[:, None] & free
    curvature, directions = np.linalg.eigh(np.where(both, information, np.eye(len(free))))
    return both * (directions / np.maximum(np.abs(curvature), FLAT) @ directions.T), bool(curvature[0] > FLAT)
