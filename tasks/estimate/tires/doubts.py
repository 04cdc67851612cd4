"""From the errors of all parameters to the few independent doubts that matter for demand."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from mrpmodel.distributions import Array
from mrpmodel.fitting.pooling import Belief
from mrpmodel.tires.model import AXLES, DISPOSED, RETREADING, Doubt, StayKey, TireModel

from .values import Parameter

KEPT = 0.97  # of the variance, with each parameter weighted by its part in demand
NEGLIGIBLE = 1e-5


def visits(model: TireModel, axle_shares: Mapping[str, float]) -> dict[StayKey, float]:
    """The states that a new tire of this fleet can get to, in the order of its life, and its chance to."""
    chances = defaultdict(float, {(axle, 0): axle_shares[axle] for axle in AXLES if axle_shares[axle] > 0})
    for key in model.stays:
        for branch in model.stay(*key).branches if key in chances else ():
            if branch.probability > 0 and branch.to != DISPOSED:
                chances[branch.to, key[1] + (key[0] == RETREADING)] += chances[key] * branch.probability
    return {key: chances[key] for key in model.stays if key in chances}


def doubts(model: TireModel, belief: Belief, chances: Mapping[StayKey, float]) -> tuple[Doubt, ...]:
    """The leading principal components of the errors. Lives and probabilities get half of the weight each."""
    is_life = np.array([name in model.stays for name in belief.names], bool)
    weights = np.array([_part_in_demand(model, name, chances) for name in belief.names])
    for kind in (is_life, ~is_life):
        weights[kind] /= np.linalg.norm((weights * belief.sd)[kind]) or 1
    if not weights.any():
        return ()
    variances, directions = np.linalg.eigh(belief.covariance * np.outer(weights, weights))
    variances, directions = variances[::-1], directions[:, ::-1]
    count = 1 + np.searchsorted(variances.cumsum(), KEPT * variances.sum())
    loadings = (belief.covariance * weights) @ directions[:, :count] / np.sqrt(variances[:count])
    loadings *= np.where(weights @ loadings < 0, -1, 1)  # the sign of an eigenvector is arbitrary, and draws are seeded
    pulls = _pulls(model)
    return tuple(_doubt(model, belief, column, pulls) for column in loadings.T)


def _part_in_demand(model: TireModel, name: Parameter, chances: Mapping[StayKey, float]) -> float:
    """A life counts by the tires that have it, and odds by the tires that they move."""
    if isinstance(name[0], str):
        return chances.get(name, 0.0)  # pyright: ignore[reportArgumentType, reportCallIssue]
    key, to = name[0], str(name[1])
    probability = model.stay(*key).probability(to)
    return chances.get(key, 0.0) * probability * (1 - probability)


def _pulls(model: TireModel) -> dict[tuple[StayKey, str], float]:
    """Where a sojourn depends on the destination, moving the odds moves the log mean too: by this much."""
    pulls = {}
    for key, stay in model.stays.items():
        if stay.depends_on_destination and key[0] != RETREADING:
            lengths = np.array([branch.probability * branch.sojourn.mean() for branch in stay.branches])
            shares = zip(stay.branches, lengths / lengths.sum(), strict=True)
            pulls |= {(key, branch.to): float(share) - branch.probability for branch, share in shares}
    return pulls


def _doubt(model: TireModel, belief: Belief, loadings: Array, pulls: Mapping[tuple[StayKey, str], float]) -> Doubt:
    moves = {name: move for name, move in zip(belief.names, loadings.tolist(), strict=True) if abs(move) > NEGLIGIBLE}
    life = {name: move for name, move in moves.items() if name in model.stays}
    odds = {name: move for name, move in moves.items() if name not in model.stays}
    for name in pulls.keys() & odds.keys():
        life[name[0]] = life.get(name[0], 0.0) - pulls[name] * odds[name]
    return Doubt(life, odds)
