"""Weibull fits with covariance by surpyval, relife and lifelines. It takes a file of entry, exit and ended."""

import json
import sys

import numpy as np
import surpyval
from lifelines import WeibullFitter
from relife.lifetime_models import Weibull
from timing import best_of

entry, exit, ended = np.load(sys.argv[1]).values()


def by_surpyval() -> list[float]:
    fit = surpyval.Weibull.fit(x=exit, c=(~ended).astype(int), tl=entry)
    return [fit.beta, fit.alpha, np.sqrt(fit.hess_inv[1, 1])]


def by_relife() -> list[float]:
    fit = Weibull().fit(exit, event=ended, entry=entry)
    shape, rate = fit.get_params()
    return [shape, 1 / rate, np.sqrt(fit.fitting_results.covariance_matrix[0, 0])]


def by_lifelines() -> list[float]:
    fit = WeibullFitter().fit(exit, ended, entry=entry)
    return [fit.rho_, fit.lambda_, np.sqrt(fit.variance_matrix_.loc["rho_", "rho_"])]


fits = {"surpyval": best_of(by_surpyval), "relife": best_of(by_relife, 2), "lifelines": best_of(by_lifelines, 2)}
print(json.dumps(fits))
