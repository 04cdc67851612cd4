"""Reduce the errors of a tire model's many parameters to the few independent ones that move demand."""

from collections.abc import Mapping, Sequence

import numpy as np

from mrpmodel.distributions import Array, mean_of
from mrpmodel.fitting.pooling import Belief
from mrpmodel.tires.model import AXLES, RETREAD_STATES, RETREADING, ErrorSource, StayKey, TireModel, road_state

from .values import Parameter

VARIANCE_KEPT = 0.995  # error sources are added until they explain this share of the variance of demand
STEP = 1e-4  # the step of the finite differences, in the logarithm of a parameter
NEGLIGIBLE = 1e-5  # a change in a logarithm that is treated as none
# Roughly the share of tires that wear out before their vehicle is scrapped. It only affects which errors are kept.
WORN_OUT_SHARE = 0.85


def error_sources(model: TireModel, belief: Belief, wear: Mapping[str, float]) -> tuple[ErrorSource, ...]:
    """Reduce the parameters' errors to the principal components of their effect on a steady fleet's demand.

    Two products on three axles make six at most. The errors left out are independent of these and hardly change
    that demand. ``wear`` is in proportion to the years or km that all the positions of each axle run in a year.
    """
    demand = _steady_demand(model, belief.names, wear)
    slopes = (demand[..., 1:] - demand[..., :1]) / STEP  # [product, axle, parameter]
    for product, level in zip(slopes, np.abs(demand[..., 0]).sum(axis=1), strict=True):
        product /= level or 1
    slopes = np.vstack([*slopes, slopes.sum(axis=1)])
    variances, directions = np.linalg.eigh(slopes @ belief.covariance @ slopes.T)
    variances, directions = variances[::-1], directions[:, ::-1]
    if variances[0] < NEGLIGIBLE**2:
        return ()
    count = 1 + np.searchsorted(variances.cumsum(), VARIANCE_KEPT * variances.sum())
    loadings = belief.covariance @ slopes.T @ directions[:, :count] / np.sqrt(variances[:count])
    loadings *= np.where(loadings.sum(axis=0) < 0, -1, 1)  # an eigenvector's sign is arbitrary, and draws are seeded
    life_by_odds = _life_by_odds(model)
    return tuple(_error_source(model, belief.names, column, life_by_odds) for column in loadings.T)


def _steady_demand(model: TireModel, names: Sequence[Parameter], wear: Mapping[str, float]) -> Array:
    """Return the yearly demand for tires of a fleet of constant size: [product, axle, variant].

    Variant 0 is the model as it is, and each later variant has one of the parameters in ``names`` raised by STEP.
    """
    factors = dict(zip(names, np.exp(STEP * np.eye(len(names), len(names) + 1, 1)), strict=True))
    same = np.ones(len(names) + 1)

    def chance(key: StayKey, to: str) -> Array:
        stay = model.stay(*key)
        weights = [branch.probability * factors.get((key, branch.to), same) for branch in stay.branches]
        return stay.probability(to) * factors.get((key, to), same) / sum(weights)

    tires = np.eye(len(AXLES))[:, :, None] * same  # [axle now, axle when new, variant], for each new tire
    worn, retreaded = np.zeros_like(tires), np.zeros_like(tires)
    for retreads in range(model.max_retreads + 1):
        keys = [(road_state(axle, retreads), retreads) for axle in AXLES]
        worn += tires * np.array([[mean_of(model.stays[key].sojourn) * factors.get(key, same)] for key in keys])
        if retreads < model.max_retreads:
            sent = WORN_OUT_SHARE * np.sum(tires * np.array([[chance(key, RETREADING)] for key in keys]), axis=0)
            tires = sent * np.array([[chance((RETREADING, retreads), to)] for to in RETREAD_STATES])
            retreaded += tires
    new = (np.linalg.pinv(worn.transpose(2, 0, 1)) @ np.array([wear[axle] for axle in AXLES])).T
    return np.array([new, np.sum(retreaded * new, axis=1)], float)


def _life_by_odds(model: TireModel) -> dict[tuple[StayKey, str], float]:
    """Return the derivative of each state's log mean life by the log odds of each of its destinations.

    It is not zero where the sojourn depends on the destination: more early failures shorten the mean life.
    """
    life_by_odds = {}
    for key, stay in model.stays.items():
        if stay.depends_on_destination and key[0] != RETREADING:
            lengths = np.array([branch.probability * branch.sojourn.mean() for branch in stay.branches])
            shares = zip(stay.branches, lengths / lengths.sum(), strict=True)
            life_by_odds |= {(key, branch.to): float(share) - branch.probability for branch, share in shares}
    return life_by_odds


def _error_source(model: TireModel, names: Sequence, loadings: Array, life_by_odds: Mapping) -> ErrorSource:
    """Convert one component's loadings to an ``ErrorSource``, less the change in life that its odds cause."""
    moves = {name: move for name, move in zip(names, loadings.tolist(), strict=True) if abs(move) > NEGLIGIBLE}
    life = {name: move for name, move in moves.items() if name in model.stays}
    odds = {name: move for name, move in moves.items() if name not in model.stays}
    for (key, to), slope in life_by_odds.items():
        if (key, to) in odds:
            life[key] = life.get(key, 0.0) - slope * odds[key, to]
    return ErrorSource(life, odds)
