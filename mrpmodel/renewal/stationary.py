"""The long-run share of transitions that leads to each state."""

import numpy as np
from scipy.sparse import csgraph

from ..distributions import Array
from .kernel import Kernel, State


def transition_matrix(kernel: Kernel) -> Array:
    """p_ij in the order of ``kernel.states``. The row of an absorbing state is empty."""
    index = {state: i for i, state in enumerate(kernel.states)}
    matrix = np.zeros((len(index), len(index)))
    for move in kernel.moves:
        matrix[index[move.source], index[move.target]] += move.probability
    return matrix


def stationary_law(kernel: Kernel) -> dict[State, float]:
    """λ = λ P    (Lam, eq. 2.4)

    The chain may be periodic, and may have transient states, which get 0. It needs exactly one closed class.
    """
    if not kernel.moves:
        raise ValueError("the chain has no stationary law: its kernel has no moves")
    if absorbing := [state for state, moves in kernel.leaving.items() if not moves]:
        raise ValueError(
            f"the chain has no stationary law: {absorbing[0]!r} is absorbing, so its events come to an end. "
            "Add a move out of it, such as a replacement"
        )
    matrix = transition_matrix(kernel)
    _, classes = csgraph.connected_components(matrix > 0, connection="strong")
    sources, targets = classes[np.array(np.nonzero(matrix))]
    closed = np.setdiff1d(classes, sources[sources != targets])
    if len(closed) > 1:
        one, other = (kernel.states[np.argmax(classes == label)] for label in closed[:2])
        raise ValueError(
            f"the chain has no single stationary law: {one!r} and {other!r} lie in closed classes that never reach "
            "each other. Join them, or give each a kernel of its own"
        )
    recurrent = classes == closed[0]
    law = np.zeros(len(matrix))
    law[recurrent] = _reduce_states(matrix[np.ix_(recurrent, recurrent)])
    return dict(zip(kernel.states, law.tolist(), strict=True))


def _reduce_states(matrix: Array) -> Array:
    """The Grassmann-Taksar-Heyman algorithm. It never subtracts, so it is accurate for nearly reducible chains."""
    downward = np.ones(len(matrix))
    for k in range(len(matrix) - 1, 0, -1):
        downward[k] = matrix[k, :k].sum()
        matrix[:k, :k] += np.outer(matrix[:k, k], matrix[k, :k] / downward[k])
    law = np.ones(1)
    for k in range(1, len(matrix)):
        law = np.append(law * downward[k], law @ matrix[:k, k])
        law /= law.sum()
    return law
