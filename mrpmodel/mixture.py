"""The one fitting function for a market's sales, the effects on a company's, and registrations:

    values = weight * offset + regressors . coefficients + a hidden Gaussian process + noise

Twenty points cannot tell how large each part is. So every hypothesis on a grid is fitted, and the fits are averaged by
their prior chance times their Gaussian likelihood, which is how well each would have forecast the series step by step.
A Kalman filter would give the same answers for one hypothesis. Here one eigendecomposition serves every size of the
process and of the noise, and every series that is observed at the same times.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from .distributions import Array

_LEAST_SUPPORT = 0.5  # a case is dropped if the values are less than this times as likely under it as under the first


@dataclass(frozen=True)
class Process:
    """A hidden process at some points in time, for each mix of its parts, such as a random walk and a cycle.

    ``basis`` turns the observations into independent components, of variance scale * ``eigenvalues`` + noise.
    """

    basis: Array  # [mix, observation, component]
    eigenvalues: Array  # [mix, component]
    with_points: Array  # [mix, point, component]: the covariance of the process with each component
    targets: Array  # [target, point]: the means over points whose errors are wanted
    target_covariance: Array  # [mix, target, target]

    @classmethod
    def of(cls, parts: Array, mixes: Array, observed: Array, noise_sd: Array, targets: Array) -> "Process":
        """Decompose the process whose covariance is ``mixes[mix, part]`` times ``parts[part, point, point]``.

        ``observed[observation, point]`` has the weights of the points in each observation, and ``noise_sd`` the
        relative size of its noise.
        """
        scaled = observed / noise_sd[:, None]
        with_observed, with_targets = (np.tensordot(mixes, parts @ rows.T, axes=1) for rows in (scaled, targets))
        eigenvalues, vectors = np.linalg.eigh(scaled @ with_observed)
        basis = vectors / noise_sd[:, None]
        return cls(basis, np.maximum(eigenvalues, 0), with_observed @ vectors, targets, targets @ with_targets)


class Grid(NamedTuple):
    """The hypotheses about the variances and about the weight on the offset."""

    scales: Array  # [size]: the variance of the process
    noises: Array  # [size]: the variance of the noise
    weights: Array
    log_chances: Array  # [mix, size, weight], given the weight
    log_weight_chances: Array


class Cases(NamedTuple):
    """The hypotheses about the coefficients, each a normal prior."""

    log_chances: Array  # [case]
    means: Array  # [case, regressor]
    sds: Array


class Mixture(NamedTuple):
    """The posterior, for each weight on the first axis. No mean includes the term weight * offset."""

    log_likelihood: Array
    chances: Array  # [weight, mix, size]
    coefficients: Array  # [weight, regressor]
    coefficient_variances: Array
    process: Array  # [weight, point]: its mean
    target_covariance: Array  # [weight, target, target]: of process and regression together, without the noise


def fit_mixture(
    values: Array, offset: Array, regressors: Array, at_targets: Array, process: Process, grid: Grid, cases: Cases
) -> Mixture:
    """Fit every hypothesis to ``values[observation]``, and return their posterior mixture.

    ``regressors`` is [observation, regressor], and ``at_targets`` has the same columns for the process's targets.
    In the arrays, m is the mix, v the size, e the case, w the weight, n the component, s and t are targets, and i and j
    columns of the regression.
    """
    columns = process.basis.swapaxes(1, 2) @ np.column_stack([values, offset, regressors])
    precision = 1 / (grid.scales[:, None] * process.eigenvalues[:, None] + grid.noises[:, None])
    gram = _weighted_products(precision, columns, columns)

    misfit = np.zeros((len(cases.means), len(grid.weights), gram.shape[-1]))  # ewi: makes the residual of the columns
    misfit[..., 0], misfit[..., 1], misfit[..., 2:] = 1, -grid.weights, -cases.means[:, None]
    outer = cases.sds[:, :, None] * cases.sds[:, None]
    information = np.eye(regressors.shape[1]) + gram[:, :, None, 2:, 2:] * outer
    covariance = np.linalg.inv(information) * outer
    pull = misfit @ gram[:, :, None]
    shift = pull[..., 2:] @ covariance
    squares = (pull * misfit).sum(axis=-1) - (pull[..., 2:] * shift).sum(axis=-1)
    volume = np.log(precision).sum(axis=-1)[..., None] - np.linalg.slogdet(information)[1]
    log_joint = (volume[..., None] - squares) / 2 + grid.log_chances[:, :, None]
    support = np.logaddexp.reduce((log_joint + grid.log_weight_chances).swapaxes(0, 2).reshape(len(outer), -1), axis=1)
    log_joint += np.where(support < support[0] + np.log(_LEAST_SUPPORT), -np.inf, cases.log_chances)[:, None]
    chances = special.softmax(log_joint, axis=(0, 1, 2))
    by_size = np.moveaxis(chances.sum(axis=2), -1, 0)

    def averaged(means: Array, covariances: Array) -> tuple[Array, Array]:
        """Return the mixture's mean and covariance, from each hypothesis's as mvewi and mveij."""
        shares, means = chances.reshape(-1, len(grid.weights)).T, means.reshape(-1, *means.shape[3:]).swapaxes(0, 1)
        apart = means - (mean := shares[:, None] @ means)
        within = np.tensordot(shares, covariances.reshape(shares.shape[1], *covariances.shape[3:]), axes=1)
        return mean[:, 0], within + (apart * shares[..., None]).swapaxes(1, 2) @ apart

    misfit = misfit - np.pad(shift, [(0, 0)] * 4 + [(2, 0)])
    gain = grid.scales[:, None] * precision
    residuals = np.einsum("mvew,mvewi->mvwi", chances, misfit) @ columns.swapaxes(1, 2)[:, None]
    smoothed = (process.with_points @ np.einsum("mvn,mvwn->mnw", gain, residuals)).sum(axis=0).T
    coefficients, coefficient_covariance = averaged(-misfit[..., 2:], covariance)

    with_targets = (process.targets @ process.with_points).swapaxes(1, 2)  # mnt
    leverage = _weighted_products(gain, with_targets, columns)[:, :, None]  # mv1ti
    leverage[..., 2:] -= at_targets
    unexplained = process.target_covariance[:, None] - _weighted_products(gain, with_targets, with_targets)
    from_coefficients = leverage[..., 2:] @ covariance @ leverage[..., 2:].swapaxes(-1, -2)
    errors = (grid.scales[:, None, None] * unexplained)[:, :, None] + from_coefficients
    return Mixture(
        np.asarray(special.logsumexp(log_joint, axis=(0, 1, 2))),
        by_size,
        coefficients,
        np.diagonal(coefficient_covariance, axis1=1, axis2=2),
        smoothed,
        averaged(misfit @ leverage.swapaxes(-1, -2), errors)[1],
    )


def _weighted_products(weights: Array, left: Array, right: Array) -> Array:
    """Return mvij, the sum over n of ``weights`` as mvn times ``left`` as mni times ``right`` as mnj."""
    products = left[..., None] * right[:, :, None]
    return (weights @ products.reshape(*left.shape[:2], -1)).reshape(*weights.shape[:2], *products.shape[2:])
