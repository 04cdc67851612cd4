"""Turn a process with step-dependent kernels and a termination rule into a plain one with more states."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..distributions import Array
from .elimination import sum_by_key
from .kernel import Kernel, Move, State
from .lattice import Lattice, cumulative, extrapolate
from .rules import Rule, Verdict

MOST_NODES = 5_000


class Node(NamedTuple):
    state: State
    step: int  # transitions so far, counted for as long as they matter
    memory: Hashable  # what the termination rule remembers


@dataclass(frozen=True)
class Chain:
    """One kernel for all steps, and the law of the first state."""

    kernel: Kernel
    initial: Mapping[State, float]

    def flows(self, weights: Array, times: Array, tolerance: float) -> Array:
        """Sums of the expected number of times that each move is made by time t: (sums, *times.shape).

        ``weights`` is (sums, moves). The first transition, which is the least smooth, comes straight from its
        distribution. The later ones come from U = p Q (I - Q)^-1 on the lattice.
        """
        kernel = self.kernel
        opening = [self.initial.get(move.source, 0) * move.probability for move in kernel.moves]
        first = [(move, p, column) for move, p, column in zip(kernel.moves, opening, weights.T, strict=True) if p]

        def later(lattice: Lattice) -> Array:
            spectra = {law: lattice.transform(lattice.masses(law)) for law in kernel.laws}
            entries = kernel.path_sums(spectra)(
                sum_by_key((move.target, p * spectra[move.law]) for move, p, _ in first)
            )
            sums = np.zeros((len(weights), len(spectra[kernel.laws[0]])), dtype=complex)
            for row, column in zip(*np.nonzero(weights), strict=True):
                move = kernel.moves[column]
                sums[row] += weights[row, column] * move.probability * entries[move.source] * spectra[move.law]
            return cumulative(lattice.invert(sums))

        if not first:
            return np.zeros((len(weights), *times.shape))
        total = extrapolate(later, times, tolerance, spectra=len(kernel.states) + len(kernel.moves) + len(weights))
        for law, column in sum_by_key((move.law, p * column) for move, p, column in first).items():
            total += np.multiply.outer(column, 1 - law.sf(times))
        return total


def unfold(kernels: Sequence[Kernel], initial: Mapping[State, float], rule: Rule, steps_counted: int = 0) -> Chain:
    """The chain on the nodes that can be reached. Those where the rule has stopped it are absorbing."""
    last_step = max(len(kernels) - 1, steps_counted)
    start = {Node(state, 0, rule.start(state)): p for state, p in initial.items() if p > 0}
    nodes, seen, moves = list(start), set(start), []
    for node in nodes:
        if node.memory is Verdict.STOP:
            continue
        for move in kernels[min(node.step, len(kernels) - 1)].leaving.get(node.state, ()):
            memory = node.memory if node.memory is Verdict.NEVER else rule.advance(node.memory, move.target)
            target = Node(move.target, min(node.step + 1, last_step), memory)
            moves.append(Move(node, target, move.probability, move.law))
            if target not in seen:
                seen.add(target)
                nodes.append(target)
        if len(nodes) > MOST_NODES:
            raise ValueError(f"the rule and the steps need over {MOST_NODES} states to follow; lower their counts")
    return Chain(Kernel(moves, nodes), start)
