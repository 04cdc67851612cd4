"""The life of a class of vehicles, from a list of when each joined and left."""

import numpy as np
from scipy import special

from ..distributions import Array
from .life_fit import DEFAULT_MEAN_YEARS, DEFAULT_SHAPE, LifeFit

# The prior sds of the log mean and the log shape are assumptions. They are wider than a market's, since one fleet may
# sell every vehicle at the same early age.
_MEAN_SD, _SHAPE_SD = 0.4, 0.7
_MEANS, _SHAPES = np.geomspace(0.5, 60, 400), np.geomspace(0.7, 40, 40)


def fit_listed_life(entry: Array, exit: Array, ended: np.ndarray, mean: float, shape: float) -> LifeFit:
    """Estimate a Weibull life, as a posterior on a grid, from vehicles observed from age ``entry`` to ``exit``.

    ``ended`` marks those that left then, and the others are censored. ``mean`` and ``shape`` are NaN unless stated.
    """
    means, shapes = (
        grid if np.isnan(given) else np.array([given]) for grid, given in ((_MEANS, mean), (_SHAPES, shape))
    )
    watched = exit > entry
    entry, exit, ended = entry[watched], exit[watched], ended[watched]
    exposure = np.array([np.sum(exit**k - entry**k) for k in shapes])
    log_rate = -shapes * (np.log(means)[:, None] - special.gammaln(1 + 1 / shapes))
    fit = (
        ended.sum() * (np.log(shapes) + log_rate)
        + (shapes - 1) * np.log(exit[ended]).sum()
        - exposure * np.exp(log_rate)
    )
    values = np.log(np.broadcast_arrays(means[:, None], shapes)).reshape(2, -1)
    off = (values.T - np.log([DEFAULT_MEAN_YEARS, DEFAULT_SHAPE])) / [_MEAN_SD, _SHAPE_SD]
    weights = special.softmax(fit.ravel() - np.sum(off**2, axis=1) / 2)
    centre = values @ weights
    sd = np.sqrt((values - centre[:, None]) ** 2 @ weights)
    if not ended.any():  # the grid's ends would move the default a little
        centre[1] = np.log(DEFAULT_SHAPE if np.isnan(shape) else shape)
    if not len(exit):
        centre[0] = np.log(DEFAULT_MEAN_YEARS if np.isnan(mean) else mean)
    return LifeFit(np.append(centre, 0), np.diag(np.append(sd, 0)))
