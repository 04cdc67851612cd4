"""The one statistical model of sales, fitted to one series:

    log sales = weight * log model + elasticities . log drivers + level + swing + outliers + noise

Twenty points cannot tell how large each part is. So every case on a grid is fitted, and the cases are averaged by
their prior chance times their Gaussian likelihood, which is how well each would have forecast the series step by step.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..distributions import Array
from .observations import Observations, outliers
from .prior import DRIFTS, NOISES, WEIGHTS, SalesPrior
from .states import states_of

_LEVEL_SD = 2.0  # so wide that the sales alone set the level
_LEAST_SUPPORT = 0.5  # drivers get no weight if the sales are less than this times as likely with them as without


@dataclass(frozen=True)
class Posterior:
    """Means and variances, for each of ``WEIGHTS`` on the first axis. None holds the term of the model itself."""

    log_likelihood: Array
    coefficients: Array  # [weight, 1 + driver]: the level at the last sales, and the elasticities
    coefficient_variances: Array
    states: Array  # [weight, month from the first sales on]: level and swing
    rest_variances: Array  # [weight, year]: of the sales in each year's months after the last sales


def fit_posterior(
    seen: Observations, values: Array, model: Array, drivers: Array, least_noise: float, prior: SalesPrior
) -> Posterior:
    """``values[block]`` are log sales. ``model[month]`` and ``drivers[month, driver]`` are logs too.

    Both are 0 in the last month with sales. ``least_noise`` is a yearly variance that is known to be there.
    In the arrays, m is the mix, v the pair of variances, e the case of elasticities, w the weight, n the component,
    y the year, and i and j are columns of the regression.
    """
    states, modelled = states_of(seen, len(model)), seen.mean(model)
    events = outliers(values, seen.lengths, prior.outlier_cut)
    columns = np.column_stack([values, modelled, np.ones(len(values)), seen.mean(drivers), events])
    columns = states.basis.swapaxes(1, 2) @ columns
    precision = 1 / (DRIFTS[:, None] ** 2 * states.eigenvalues[:, None] + NOISES[:, None] ** 2 + least_noise)
    gram = _weighted_products(precision, columns, columns)

    log_chances, means, sds = prior.elasticities(drivers.shape[1])
    ends = ((0, 0), (1, events.shape[1]))
    means, sds = np.pad(means, ends), np.pad(sds, ends, constant_values=1)
    means[:, 0], sds[:, 0] = values[-1], _LEVEL_SD
    misfit = np.zeros((len(means), len(WEIGHTS), gram.shape[-1]))  # ewi: combines the columns into the residual
    misfit[..., 0], misfit[..., 1], misfit[..., 2:] = 1, -WEIGHTS, -means[:, None]
    outer = sds[:, :, None] * sds[:, None]
    information = np.eye(sds.shape[1]) + gram[:, :, None, 2:, 2:] * outer
    covariance = np.linalg.inv(information) * outer
    pull = misfit @ gram[:, :, None]
    shift = pull[..., 2:] @ covariance
    squares = (pull * misfit).sum(axis=-1) - (pull[..., 2:] * shift).sum(axis=-1)
    volume = np.log(precision).sum(axis=-1)[..., None] - np.linalg.slogdet(information)[1]
    log_joint = (volume[..., None] - squares) / 2 + log_chances[:, None] + prior.log_variances[:, :, None]
    support = (
        np.logaddexp.reduce((log_joint + prior.log_weights).swapaxes(0, 2).reshape(len(means), -1), axis=1)
        - log_chances
    )
    log_joint[:, :, support < support[0] + np.log(_LEAST_SUPPORT)] = -np.inf
    chances = special.softmax(log_joint, axis=(0, 1, 2))

    def averaged(means: Array, variances: Array) -> tuple[Array, Array]:
        """The mean and variance of the mixture, from each case's means as mvew. and variances as mve."""
        mean = np.einsum("mvew,mvewi->wi", chances, means)
        between = np.einsum("mvew,mvewi->wi", chances, (means - mean) ** 2)
        return mean, between + np.einsum("mvew,mvei->wi", chances, variances)

    misfit = misfit - np.pad(shift, [(0, 0)] * 4 + [(2, 0)])
    gain = DRIFTS[:, None] ** 2 * precision
    residuals = np.einsum("mvew,mvewi->mvwi", chances, misfit) @ columns.swapaxes(1, 2)[:, None]
    smoothed = (states.with_months @ np.einsum("mvn,mvwn->mnw", gain, residuals)).sum(axis=0).T

    wanted = slice(2, 3 + drivers.shape[1])
    leverage = _weighted_products(gain, states.with_rests.swapaxes(1, 2), columns)[:, :, None]  # mv1yi
    leverage[..., wanted] -= states.rests @ np.column_stack([np.ones(len(model)), drivers])[seen.months[0] :]
    unexplained = states.rest_variances[:, None] - gain @ states.with_rests.swapaxes(1, 2) ** 2
    variances = DRIFTS[:, None] ** 2 * unexplained + np.outer(NOISES**2, 12 * states.rests.max(axis=1, initial=0))
    variances = variances[:, :, None] + (leverage[..., 2:] @ covariance * leverage[..., 2:]).sum(axis=-1)
    return Posterior(
        special.logsumexp(log_joint, axis=(0, 1, 2)),  # pyright: ignore[reportArgumentType]
        *averaged(-misfit[..., wanted], np.diagonal(covariance, axis1=-2, axis2=-1)[..., : wanted.stop - 2]),
        smoothed,
        averaged(misfit @ leverage.swapaxes(-1, -2), variances)[1],
    )


def _weighted_products(weights: Array, left: Array, right: Array) -> Array:
    """mvij, from weights as mvn, left as mni and right as mnj."""
    products = left[..., None] * right[:, :, None]
    return (weights @ products.reshape(*left.shape[:2], -1)).reshape(*weights.shape[:2], *products.shape[2:])
