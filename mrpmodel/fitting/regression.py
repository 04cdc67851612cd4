"""How covariates and factors change the length of censored and truncated stays, and the chance of an outcome.

    log life = eta + sigma * error    (an accelerated failure time model)

The error is normal for a lognormal life, and has the smallest extreme value law for a Weibull one.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..distributions import Array, Distribution
from ..standard import FAMILIES, LARGEST_EXPONENT, LOG_ROOT_TAU
from .effects import Design, Effects, Terms, fit_effects
from .maximum import NoMaximumError
from .stays import Stays, lower_ends

EARLY_SHARE, EARLY_SD = 0.04, 1.5  # the prior of early ends: their share of a usual life, and the sd of its logarithm
SIGMA_SD = 0.5  # the sd of the logarithm of a guess at sigma
LEAST_CHANCE = 1e-100  # of wearing out between two ages, so that its logarithm and its square are finite
ODDS_SD = 3.0  # the prior sd of the usual log odds, which keeps them finite where every outcome is the same


def _extreme(z: Array) -> tuple[Array, Array, Array, Array]:
    z = np.minimum(z, LARGEST_EXPONENT / 10)
    return -np.exp(z), z, np.ones_like(z), np.zeros_like(z)


def _normal(z: Array) -> tuple[Array, Array, Array, Array]:
    log_survival = special.log_ndtr(-z)
    log_hazard = -(z**2) / 2 - LOG_ROOT_TAU - log_survival
    hazard = np.exp(log_hazard)
    return log_survival, log_hazard, hazard - z, hazard * (hazard - z) - 1


ERRORS = {"weibull": _extreme, "lognormal": _normal}
"""The log survival and the log hazard of the error, and the first two derivatives of the log hazard."""


@dataclass(frozen=True)
class Regression(Effects):
    """A fitted regression. Coefficients add to the logarithm of a life, so exp of one is a ratio of lives."""

    family: str
    sigma: float  # 1 / shape for a Weibull
    sigma_error: float
    early_rate: float  # early ends for each unit of age; 0 unless the fit allowed them
    worn: Array  # [stay]: the chance that it ended by the law that was fitted, and not early; 0 if it is censored
    log_likelihood: float  # given the effects
    log_evidence: float = math.nan  # with the effects integrated out: it compares families on the same stays

    def distribution(self, eta: float) -> Distribution:
        """Return the distribution of a life whose effects add up to ``eta``, without accidents."""
        return FAMILIES[self.family](1 / self.sigma if self.family == "weibull" else self.sigma, math.exp(eta))


def fit_regression(
    exit: ArrayLike,
    ended: ArrayLike = True,
    *,
    entry: ArrayLike = 0,
    last_seen: ArrayLike | None = None,
    covariates: Mapping[str, ArrayLike] | None = None,
    factors: Mapping[str, ArrayLike] | None = None,
    groups: ArrayLike | None = None,
    spreads: Mapping[str, float] | None = None,
    early: ArrayLike = False,
    family: str | None = None,
) -> Regression:
    """Fit an accelerated failure time model to stays watched from age ``entry`` to age ``exit``: arrays (stays,).

    ``last_seen`` is for a stay that ended at some age between that and its exit, as in ``Stays.of``.

    ``covariates`` are numbers, fitted by maximum likelihood. ``factors`` are names of levels, whose effects are shrunk
    toward their common mean: the fewer stays a level has, the more. ``groups`` is one more factor that may have very
    many levels, such as the vehicle. ``spreads`` has first guesses at the sd of the effects of a factor or of "groups"
    (0.2 by default), and may have one at "sigma". The stays outweigh them.

    ``early`` marks the stays that may have been cut short by an accident. Accidents come at one constant rate, which
    is estimated, and the effects do not apply to them. A number in place of True says how many times likelier the
    stay's outcome is after an accident: 4 for a scrapped tire, if a quarter of those that wear out are scrapped.

    ``family`` is weibull or lognormal, or None for the likelier.
    """
    if family is not None and family not in ERRORS:
        raise ValueError(f"unknown family {family!r}; choose from {', '.join(ERRORS)}")
    if not Stays.of(exit, ended, entry=entry, last_seen=last_seen).all_ended.total:
        raise NoMaximumError("no stay has ended, so nothing says how long one lasts; follow them for longer")
    exit, spreads = np.atleast_1d(np.asarray(exit, float)), spreads or {}
    if not all(0 < spread < math.inf for spread in spreads.values()):
        raise ValueError(f"spreads must be positive numbers, not {dict(spreads)}")
    entry = np.broadcast_to(np.asarray(entry, float), exit.shape)
    ended = np.broadcast_to(np.asarray(ended, bool), exit.shape)
    early = ended * np.broadcast_to(np.asarray(early, float), exit.shape)
    if not (np.isfinite(early) & (early >= 0)).all():
        raise ValueError("early has a missing or negative value; use False for a stay that no accident can have ended")
    design = Design.of(len(exit), covariates or {}, factors or {}, groups)
    seen = exit if last_seen is None else lower_ends(exit, entry, ended, last_seen)
    logs = np.log((seen + exit)[ended] / 2)
    usual = float(np.quantile(logs, 0.75))
    sigma = spreads.get("sigma", max(float(np.subtract(*np.quantile(logs, [0.75, 0.25]))), 0.1))
    start = np.array([math.log(sigma), math.log(EARLY_SHARE) - usual][: 1 + bool(early.any())])
    precision = np.array([("sigma" in spreads) / SIGMA_SD**2, EARLY_SD**-2][: len(start)])
    sample = _Sample(exit, ended & (seen == exit), entry, seen, early, start, precision)
    fits = {
        name: fit_effects(partial(sample.terms, ERRORS[name]), design, usual, start, spreads)
        for name in ([family] if family else ERRORS)
    }
    family = max(fits, key=lambda name: fits[name].evidence)
    best = fits[family]
    sigma, *rate = np.exp(best.aux).tolist()
    worn = np.zeros(len(exit))
    worn[sample.ended] = sample.endings(ERRORS[family], best.eta, best.aux)[1]
    by_law, by_accident, _ = sample.spans(ERRORS[family], best.eta, best.aux)
    worn[seen < exit] = by_law / (by_law + by_accident)
    return Regression(
        **vars(best.effects),
        family=family,
        sigma=sigma,
        sigma_error=sigma * math.sqrt(best.aux_covariance[0, 0]),
        early_rate=sum(rate, 0.0),
        worn=worn,
        log_likelihood=best.log_likelihood + float(precision @ (best.aux - start) ** 2) / 2,
        log_evidence=best.evidence,
    )


@dataclass(frozen=True)
class _Sample:
    """The data of a regression, with its log-likelihood.

        log L = sum of log S(exit) - log S(entry) - rate * (exit - entry) + ended * log(hazard(exit) + early * rate)

    A stay that ended between two ages is censored at the first, and adds the log of its chance of ending by the second.
    The auxiliary parameters are log sigma and, if any stay may have ended early, log rate. They have normal priors.
    """

    exit: Array
    ended: np.ndarray  # at a known age
    entry: Array
    seen: Array  # the last age at which it was under way, which is its exit unless it ended between the two
    early: Array
    prior: Array
    precision: Array

    def endings(self, error: Callable, eta: Array, aux: Array) -> tuple[Array, Array, Array, Array, Array]:
        """Return the log hazard at each exact ending, and the share of that hazard which is wear and not accident.

        Then follow the standardised residual z, and the first two derivatives of the error's log hazard at z.
        """
        log_age = np.log(self.exit[self.ended])
        z = (log_age - eta[self.ended]) / math.exp(aux[0])
        _, log_hazard, first, second = error(z)
        by_law = log_hazard - aux[0] - log_age
        early = self.early[self.ended]
        total = np.logaddexp(by_law, aux[-1] + np.log(early, out=np.full(len(z), -np.inf), where=early > 0))
        return total, np.exp(by_law - total), z, first, second

    def spans(self, error: Callable, eta: Array, aux: Array) -> tuple[Array, Array, Array]:
        """Return, for each interval-censored ending, its probability by wear, that by accident, and q.

        They are 1 - q and rate * width * (1 + q) / 2, where q = S(exit) / S(seen).
        """
        rows = self.seen < self.exit
        low, high = self.seen[rows], self.exit[rows]
        first, last = (
            error((np.log(np.where(at > 0, at, high)) - eta[rows]) / math.exp(aux[0]))[0] for at in (low, high)
        )
        log_left, rate = np.minimum(last - first * (low > 0), -LEAST_CHANCE), np.exp(aux[1:]).sum()
        left = np.exp(log_left)
        return -np.expm1(log_left), self.early[rows] * rate * (high - low) * (1 + left) / 2, left

    def terms(self, error: Callable, eta: Array, aux: Array) -> Terms:
        sigma, value = math.exp(aux[0]), 0.0
        slope, curvature, cross = np.zeros(len(eta)), np.zeros(len(eta)), np.zeros((len(eta), 2))
        aux_slope, aux_curvature = np.zeros(2), np.zeros((2, 2))

        def add(rows: np.ndarray, z: Array, first: Array, second: Array) -> None:
            """Add to the running totals the derivatives of a term whose first and second derivatives in z are given.

            dz / d eta = -1 / sigma, and dz / d log sigma = -z.
            """
            slope[rows] -= first / sigma
            curvature[rows] -= second / sigma**2
            cross[rows, 0] -= (second * z + first) / sigma
            aux_slope[0] -= first @ z
            aux_curvature[0, 0] -= (second * z + first) @ z

        # The chance of a span is a function of log q and log rate, with these derivatives of its logarithm.
        spanned, (by_law, by_accident, left) = self.seen < self.exit, self.spans(error, eta, aux)
        chance, by_log_left = by_law + by_accident, np.zeros(len(eta))
        by_rate = by_accident / chance
        by_log_left[spanned] = by_left = left * (by_rate / (1 + left) - 1 / chance)
        value += np.log(chance).sum()

        moves = np.zeros((len(eta), 2))  # of log q, with eta and with log sigma
        for ages, counted, in_span in ((self.seen, 1, -1), (self.entry, -1, 0), (self.exit * spanned, 0, 1)):
            rows = np.flatnonzero(ages > 0)
            z = (np.log(ages[rows]) - eta[rows]) / sigma
            log_survival, log_hazard, first, _ = error(z)
            value += counted * log_survival.sum()
            hazard, weight = np.exp(log_hazard), counted + in_span * by_log_left[rows]
            add(rows, z, -weight * hazard, -weight * hazard * first)
            if in_span and len(chance):
                moves[rows] += in_span * np.column_stack([hazard / sigma, hazard * z])
        (by_eta, by_sigma), bend = moves[spanned].T, by_left * (by_left - 1)
        both = by_rate * (by_left - left / (1 + left))
        curvature[spanned] += bend * by_eta**2
        cross[spanned] += by_eta[:, None] * np.column_stack([bend * by_sigma, both])
        aux_slope[1] += by_rate.sum()
        aux_curvature += [[bend @ by_sigma**2, both @ by_sigma], [both @ by_sigma, by_rate @ (by_rate - 1)]]

        rows = np.flatnonzero(self.ended)
        total, share, z, first, second = self.endings(error, eta, aux)
        value += total.sum()
        add(rows, z, share * first, share * second)
        aux_slope += -share.sum(), (1 - share).sum()
        if len(aux) > 1:
            accidents = math.exp(aux[1]) * ((self.seen + self.exit) / 2 - self.entry).sum()
            value, aux_slope[1] = value - accidents, aux_slope[1] - accidents
            aux_curvature[1, 1] += accidents
            # Not knowing the cause of an end takes away the variance of the score between the two causes.
            by_eta, by_aux = -first / sigma, np.column_stack([-first * z - 1, -np.ones(len(z))])
            cause_variance = share * (1 - share)
            curvature[rows] -= cause_variance * by_eta**2
            cross[rows] -= (cause_variance * by_eta)[:, None] * by_aux
            aux_curvature -= by_aux.T @ (cause_variance[:, None] * by_aux)
        prior_slope, size = self.precision * (aux - self.prior), len(aux)
        value -= prior_slope @ (aux - self.prior) / 2
        aux_curvature = aux_curvature[:size, :size] + np.diag(self.precision)
        return Terms(float(value), slope, curvature, aux_slope[:size] - prior_slope, cross[:, :size], aux_curvature)


def fit_odds(
    happened: Array, weights: Array, factors: Mapping[str, ArrayLike], prior_sds: Mapping[str, float]
) -> Effects:
    """Fit a weighted logistic regression of ``happened`` on factors, which are shrunk as in ``fit_regression``."""

    def terms(eta: Array, aux: Array) -> Terms:
        chance, prior_slope = special.expit(eta), eta / ODDS_SD**2 / len(eta)
        value = weights @ (happened * eta - np.logaddexp(0, eta)) - prior_slope @ eta / 2
        curvature = weights * chance * (1 - chance) + 1 / ODDS_SD**2 / len(eta)
        slope = weights * (happened - chance) - prior_slope
        return Terms(float(value), slope, curvature, aux, np.zeros((len(eta), 0)), np.eye(0))

    return fit_effects(terms, Design.of(len(happened), {}, factors, None), 0.0, np.zeros(0), prior_sds).effects
