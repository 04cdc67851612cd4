"""The occupancy of a four-state model at 1,000 times, from each of its states, against surpyval.

surpyval's model has a Weibull hazard for each transition. Making a kernel of those is part of our time.
"""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline, PPoly
from timing import best_of, peer, show

from mrpmodel import Kernel, MarkovRenewal

TARGET = 50
YEARS, TIMES = 15, 1000


@dataclass(frozen=True)
class FirstOfRisks:
    """The time in a state, given which of the competing hazards ends it."""

    ended: PPoly  # Q(i, j, t)

    @property
    def probability(self) -> float:
        return float(self.ended(self.ended.x[-1]))

    def sf(self, x: np.ndarray) -> np.ndarray:
        return 1 - self.ended(np.minimum(x, self.ended.x[-1])) / self.probability


def kernel_of(hazards: list[list], states: list[str]) -> Kernel:
    """Q(i, j, t) = integral of h_ij(x) exp(-sum_k H_ik(x)) dx"""
    moves = []
    for state in states:
        risks = [hazard[1:] for hazard in hazards if hazard[0] == state]
        if risks:
            x = min(scale * 36 ** (1 / shape) for _, scale, shape in risks) * np.linspace(0, 1, 1000) ** 2
            staying = np.exp(-sum((x / scale) ** shape for _, scale, shape in risks))
            for to, scale, shape in risks:
                density = shape / scale * (x / scale) ** (shape - 1) * staying
                stay = FirstOfRisks(CubicSpline(x, density).antiderivative())
                moves.append((state, to, stay.probability, stay))
    return Kernel(moves, states)


def transition_probabilities(hazards: list[list], states: list[str]) -> np.ndarray:
    """(times, from, to)"""
    kernel, times = kernel_of(hazards, states), np.linspace(0, YEARS, TIMES)
    rows = [list(MarkovRenewal(kernel, state).occupancy(times).values()) for state in states]
    return np.moveaxis(rows, -1, 0)


def main() -> None:
    theirs = peer("occupancy", YEARS, TIMES)
    seconds, ours = best_of(lambda: transition_probabilities(theirs["hazards"], theirs["states"]))
    if (difference := np.abs(ours - theirs["P"]).max()) > 5e-6:
        raise SystemExit(f"the occupancy differs from surpyval's by {difference:.1e}")
    ratio = theirs["seconds"] / seconds
    measured = (
        f"{ratio:.0f} times faster than surpyval: {1e3 * seconds:.0f} ms against {theirs['seconds']:.1f} s, "
        f"agreeing within {difference:.0e}"
    )
    show("Occupancy at 1,000 times", measured, f"{TARGET} times", ratio >= TARGET)


if __name__ == "__main__":
    main()
