"""The moments of a count and a reward over the whole life of a chain that ends."""

from collections.abc import Mapping

import numpy as np

from ..distributions import Array
from ..renewal.elimination import PathSums, sum_by_key
from ..renewal.kernel import Kernel, State
from .moments import Accrual


def final_moments(kernel: Kernel, initial: Mapping[State, float], count: Accrual, reward: Accrual) -> Array:
    """The two means, the two variances and the covariance.

    With Y_ij what a move adds, the mean still to come solves v_i = sum_j p_ij (E[Y_ij] + v_j). The values
    Y_ij + v_j - v_i are the steps of a martingale, so their covariances add up in the same way, with no cancellation.
    """
    ends = {state for state, moves in kernel.leaving.items() if not moves}
    ending = set().union(*map(kernel.reaching, ends))
    starts = {state for state, p in initial.items() if p}
    for state in kernel.states:
        if state not in ending and kernel.reaching(state) & starts:
            raise ValueError(
                f"the process does not end once it is in {state!r}, so its totals have no limit; ask for a finite "
                "time, or see expansion()"
            )
    moves = [(place, move) for place, move in enumerate(kernel.moves) if move.source in ending]
    backward = PathSums(((move.target, move.source, move.probability) for _, move in moves), sinks=ends)

    def to_come(additions: Array) -> dict[State, float]:
        values = backward(sum_by_key((move.source, move.probability * additions[place]) for place, move in moves))
        return {state: values.get(state, 0.0) for state in kernel.states}

    def at_first(values: Mapping[State, float]) -> float:
        return sum(p * values[state] for state, p in initial.items())

    means, variances = np.zeros((2, len(kernel.moves)))
    for place, move in moves:
        if reward.rates[place]:
            means[place], variances[place] = move.law.mean(), move.law.std() ** 2
    totals, steps, offsets, results = (count, reward), [], [], []
    for total in totals:
        gains = total.rates * means + total.jumps
        values = to_come(gains)
        results.append(at_first(values))
        steps.append(gains + [values[move.target] - values[move.source] for move in kernel.moves])
        offsets.append({state: values[state] - results[-1] for state in initial})
    for a, b in ((0, 0), (1, 1), (0, 1)):
        within = totals[a].rates * totals[b].rates * variances + (a == b) * totals[a].jump_variances
        between = at_first({state: offsets[a][state] * offsets[b][state] for state in initial})
        results.append(at_first(to_come(steps[a] * steps[b] + within)) + between)
    return np.array(results)
