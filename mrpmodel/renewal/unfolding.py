"""Turn a process with step-dependent kernels and a termination rule into a plain one with more states."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..distributions import Array
from .accuracy import SLACK, Goal
from .elimination import sum_by_key
from .kernel import Kernel, Move, State
from .rules import Rule, Verdict
from .solver import Problem, Scheme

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

    def curves(self, tally: Array, times: Array, tolerance: float, staying: bool = False) -> Array:
        """Sums of the expected entries to each node by time t, or if ``staying`` of the chance of being there.

        ``tally`` is (sums, nodes), and the result (sums, *times.shape). The first transition, which is the least
        smooth, comes straight from its distribution. The later ones come from U = p Q (I - Q)^-1.
        """
        kernel, goal = self.kernel, Goal(tolerance, absolute_up_to=100)
        columns = dict(zip(kernel.states, tally.T, strict=True))
        first = [(move, p * move.probability) for node, p in self.initial.items() for move in kernel.leaving[node]]

        def later(scheme: Scheme) -> Array:
            ended, shortfalls = {law: scheme.ended(law) for law in kernel.laws}, scheme.shortfalls(kernel.laws)
            opening = sum_by_key((move.target, p * ended[move.law]) for move, p in first)
            entries = kernel.path_sums(ended, shortfalls)(opening)
            # Entries less exits would be a small difference of large numbers.
            not_left = kernel.by_source(shortfalls or {law: 1 - ended[law] for law in ended}) if staying else {}
            sums = np.zeros((len(tally), len(ended[kernel.laws[0]])), dtype=complex)
            for row, column in zip(*np.nonzero(tally), strict=True):
                node = kernel.states[column]
                sums[row] += entries[node] * not_left.get(node, 1) - opening.get(node, 0)
            return scheme.cumulative(sums)

        total = np.zeros((len(tally), *times.shape))
        if first:
            spectra = len(kernel.states) + len(kernel.moves) + len(tally)
            total = Problem(later, len(tally), spectra, [(kernel, self.initial)], goal, later=True).at(times)
        changes = ((move.law, p * (columns[move.target] - staying * columns[move.source])) for move, p in first)
        for law, column in sum_by_key(changes).items():
            total += np.multiply.outer(column, 1 - law.sf(times * (1 + SLACK) if len(law.atoms.places) else times))
        if staying:
            at_first = tally @ [self.initial.get(node, 0) for node in kernel.states]
            total += at_first.reshape(-1, *[1] * times.ndim)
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
