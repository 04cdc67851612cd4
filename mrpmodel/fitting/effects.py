"""Linear effects under any likelihood, with the levels of factors shrunk toward zero.

    eta = intercept + covariates @ b + one effect for each factor + one for the group

The effects of a factor's levels are normal around zero, with an sd that is estimated too (Laplace's approximation).
Groups are a factor like the others, but may be very many: they are eliminated from each Newton step.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..distributions import Array
from .maximum import NoMaximumError

INTERCEPT, GROUPS = "intercept", "groups"
DEFAULT_SD = 0.2  # the guess at a factor's sd where none is given: levels differ by about a fifth
GUESS_WEIGHT = 2.0  # a guess counts as this many levels, so that two or three levels cannot make an sd of zero
MAX_STEPS = 200
TOLERANCE = 1e-8  # the search stops when the next step would gain less log-likelihood than this
SD_TOLERANCE = 5e-3  # and no factor's sd moves by more than this share
LONGEST_STEP = 1.0  # in any row's eta, and in the likelihood's auxiliary parameters

Name = str | tuple[str, str]


class Terms(NamedTuple):
    """A log-likelihood with its derivatives by each row's eta and the auxiliary parameters. Curvatures are negated."""

    value: float
    slope: Array  # [row]
    curvature: Array  # [row]
    aux_slope: Array  # [aux]
    cross: Array  # [row, aux]
    aux_curvature: Array  # [aux, aux]


@dataclass(frozen=True)
class Effects:
    """The fitted coefficients of a regression, with their covariance.

    ``names`` has "intercept", each covariate, and (factor, level) for each level.
    """

    names: tuple[Name, ...]
    coefficients: Array
    covariance: Array
    spreads: Mapping[str, float]  # the sd of the effects of each factor, and of "groups"
    groups: Mapping[str, tuple[float, float]]  # each group's effect, and its error

    def estimate(self, weights: Name | Mapping[Name, float]) -> tuple[float, float]:
        """Return one coefficient or a weighted sum of several, and its standard error."""
        weights = weights if isinstance(weights, Mapping) else {weights: 1.0}
        if unknown := [name for name in weights if name not in self.names]:
            raise ValueError(f"there is no coefficient {unknown[0]!r}; see names")
        vector = np.array([weights.get(name, 0.0) for name in self.names])
        return float(vector @ self.coefficients), float(np.sqrt(max(vector @ self.covariance @ vector, 0)))

    def of_levels(self, factor: str, levels: ArrayLike) -> Array:
        """Return the fitted effect of each of these levels of a factor, or of "groups". It is 0 for an unseen level."""
        if factor == GROUPS:
            known = {name: effect for name, (effect, _) in self.groups.items()}
        else:
            pairs = zip(self.names, self.coefficients, strict=True)
            known = {name[1]: effect for name, effect in pairs if isinstance(name, tuple) and name[0] == factor}
        distinct, codes = _coded(levels)
        return np.array([known.get(level, 0.0) for level in distinct])[codes]


@dataclass(frozen=True)
class Design:
    names: tuple[Name, ...]
    columns: sparse.csr_array  # [row, name]
    group_names: list[str]
    membership: sparse.csr_array  # [group, row]

    @classmethod
    def of(
        cls, rows: int, covariates: Mapping[str, ArrayLike], factors: Mapping[str, ArrayLike], groups: ArrayLike | None
    ) -> "Design":
        for name, values in [*covariates.items(), *factors.items(), *[(GROUPS, groups)] * (groups is not None)]:
            if np.shape(values) != (rows,):  # pyright: ignore[reportArgumentType]
                raise ValueError(f"{name} does not have one value for each of the {rows} stays")
        if INTERCEPT in covariates or GROUPS in factors:
            raise ValueError(f"a covariate cannot be named {INTERCEPT!r}, nor a factor {GROUPS!r}; rename it")
        numbers = np.column_stack([np.ones(rows), *(np.asarray(values, float) for values in covariates.values())])
        if not np.isfinite(numbers).all():
            raise ValueError("a covariate has a missing value; leave that stay out, or fill the value in")
        if np.linalg.matrix_rank(numbers / np.maximum(np.abs(numbers).max(axis=0), 1e-300)) < numbers.shape[1]:
            raise ValueError("a covariate is constant or follows from the others; leave it out")
        names: list[Name] = [INTERCEPT, *covariates]
        blocks = [sparse.csr_array(numbers)]
        for factor, levels in factors.items():
            distinct, indicators = _indicators(levels)
            names += [(factor, level) for level in distinct]
            blocks.append(indicators)
        group_names, indicators = ([], sparse.csr_array((rows, 0))) if groups is None else _indicators(groups)
        return cls(tuple(names), sparse.csr_array(sparse.hstack(blocks)), group_names, sparse.csr_array(indicators.T))


class Optimum(NamedTuple):
    effects: Effects
    eta: Array  # [row]
    aux: Array
    aux_covariance: Array
    log_likelihood: float  # given the effects
    evidence: float  # with the effects integrated out, up to a constant that is the same for one design


def fit_effects(
    likelihood: Callable[[Array, Array], Terms],
    design: Design,
    intercept: float,
    aux: Array,
    guesses: Mapping[str, float],
) -> Optimum:
    """Fit the coefficients, the likelihood's auxiliary parameters ``aux`` and each factor's sd by Newton's method.

    ``guesses`` holds the prior sd of each factor's effects. The sds are updated between the steps:

        sd^2 = (sum of squared effects) / (effective number of levels)    (MacKay's update)

    The first auxiliary parameter, if any, is the log scale of the rows' errors. Effects that are fitted make those
    errors look smaller than they are, so the scale is corrected for their effective number.
    """
    size, dense = len(design.names), len(design.names) + len(aux)
    owners = [name[0] if isinstance(name, tuple) else None for name in design.names]
    owners = np.array([*owners, *[None] * len(aux), *[GROUPS] * len(design.group_names)])
    blocks = {factor: owners == factor for factor in dict.fromkeys(owners) if factor is not None}
    guesses = {factor: guesses.get(factor, DEFAULT_SD) for factor in blocks}
    sds, precision, correction = dict(guesses), np.zeros(len(owners)), np.zeros(len(owners))
    point = np.r_[intercept, np.zeros(size - 1), aux, np.zeros(len(design.group_names))]

    def eta(at: Array) -> Array:
        return design.columns @ at[:size] + design.membership.T @ at[dense:]

    def log_posterior(at: Array, terms: Terms) -> float:
        return terms.value - float(precision @ at**2) / 2 + float(correction @ at)

    terms, moved = likelihood(eta(point), aux), np.inf if blocks else 0.0
    for _ in range(MAX_STEPS):
        for factor, block in blocks.items():
            precision[block] = sds[factor] ** -2
        slope = np.r_[design.columns.T @ terms.slope, terms.aux_slope, design.membership @ terms.slope]
        slope += correction - precision * point
        step, covariance, variances, log_determinant = _newton(design, terms, precision, slope)
        gain = step @ slope / 2
        if gain < (1e-3 if blocks else TOLERANCE) and moved < SD_TOLERANCE:
            break
        step *= min(1, LONGEST_STEP / max(np.abs(np.r_[eta(step), step[size:dense]]).max(), 1e-300))
        for shrink in 0.4 ** np.arange(15):
            trial = point + shrink * step
            if log_posterior(trial, found := likelihood(eta(trial), trial[size:dense])) >= log_posterior(point, terms):
                point, terms = trial, found
                break
        if blocks and gain < 1 + len(design.group_names) / 10:  # sds mean little until the effects are near
            levels = {f: max(float(np.sum(1 - variances[b] * precision[b])), 0) for f, b in blocks.items()}
            squares = {f: point[b] @ point[b] + GUESS_WEIGHT * guesses[f] ** 2 for f, b in blocks.items()}
            before, sds = sds, {f: float(np.sqrt(squares[f] / (levels[f] + GUESS_WEIGHT))) for f in blocks}
            moved = max(abs(sds[factor] / before[factor] - 1) for factor in blocks)
            correction[size:dense][:1] = sum(levels.values())
    else:
        raise NoMaximumError("the likelihood has no maximum: too few stays have ended, or they are tied; observe more")
    groups = zip(point[dense:].tolist(), np.sqrt(variances[dense:]).tolist(), strict=True)
    by_group = dict(zip(design.group_names, groups, strict=True))
    effects = Effects(design.names, point[:size], covariance[:size, :size], sds, by_group)
    volume = np.log(precision[precision > 0]).sum() - log_determinant
    evidence = terms.value + float(volume - precision @ point**2) / 2
    return Optimum(effects, eta(point), point[size:dense], covariance[size:, size:], terms.value, evidence)


def _newton(design: Design, terms: Terms, precision: Array, slope: Array) -> tuple[Array, Array, Array, float]:
    """Return the Newton step, the covariance of all but the groups, every variance, and the information's log det.

    Negative curvatures are made positive, so that the step always climbs.
    """
    weighted = sparse.csr_array(design.columns.multiply(terms.curvature[:, None]))
    cross = design.columns.T @ terms.cross
    inner = np.block([[sparse.csr_array(design.columns.T @ weighted).toarray(), cross], [cross.T, terms.aux_curvature]])
    dense = len(inner)
    border = np.hstack([sparse.csr_array(design.membership @ weighted).toarray(), design.membership @ terms.cross])
    diagonal = np.maximum(design.membership @ terms.curvature, 0) + precision[dense:]
    lean = border / diagonal[:, None]
    reduced = inner + np.diag(precision[:dense]) - border.T @ lean
    scale = np.sqrt(np.maximum(np.abs(np.diag(reduced)), 1e-12))
    curvature, directions = np.linalg.eigh(reduced / np.outer(scale, scale))
    curvature = np.maximum(np.abs(curvature), 1e-12)
    covariance = directions / curvature @ directions.T / np.outer(scale, scale)
    step = covariance @ (slope[:dense] - lean.T @ slope[dense:])
    variances = np.r_[np.diag(covariance), 1 / diagonal + np.sum(lean @ covariance * lean, axis=1)]
    log_determinant = np.log(np.r_[curvature, scale**2, diagonal]).sum()
    return np.r_[step, slope[dense:] / diagonal - lean @ step], covariance, variances, float(log_determinant)


def _coded(levels: ArrayLike) -> tuple[list[str], np.ndarray]:
    """Return the distinct levels as sorted text, and each row's index among them."""
    texts = [str(level) for level in np.asarray(levels, object).tolist()]
    indices = {level: index for index, level in enumerate(sorted(set(texts)))}
    return list(indices), np.array([indices[level] for level in texts], int)


def _indicators(levels: ArrayLike) -> tuple[list[str], sparse.csr_array]:
    distinct, codes = _coded(levels)
    rows = len(codes)
    return distinct, sparse.csr_array((np.ones(rows), codes, np.arange(rows + 1)), shape=(rows, len(distinct)))
