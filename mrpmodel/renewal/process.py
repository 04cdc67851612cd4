"""A Markov renewal process: its renewal functions, where it is at a time, and when it terminates."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..distributions import Array
from .kernel import Kernel, State, check_known, checked_total
from .lattice import TOLERANCE, checked_times
from .law import Sojourn
from .rules import ENDLESS, Rule, check_count
from .termination import Termination
from .unfolding import Chain, Node, unfold


@dataclass(frozen=True, init=False, eq=False)
class MarkovRenewal:
    """The process (p, Q) of Jiang and Endow, section 2.

    Of several kernels the n-th governs the n-th transition, and the last all later ones. A state that a step's kernel
    does not leave is never left. ``initial`` is a state, or a mapping from states to probabilities.
    """

    kernels: tuple[Kernel, ...]
    initial: Mapping[State, float]

    def __init__(self, kernel: Kernel | Sequence[Kernel], initial: State | Mapping[State, float]) -> None:
        kernels = (kernel,) if isinstance(kernel, Kernel) else tuple(kernel)
        if not kernels:
            raise ValueError("a process needs at least one kernel")
        object.__setattr__(self, "kernels", kernels)
        if isinstance(initial, list | np.ndarray):
            raise ValueError("give the initial law as a mapping from states to probabilities: dict(zip(states, p))")
        law = dict(initial) if isinstance(initial, Mapping) else {initial: 1.0}
        check_known(law, self.states, "the initial law")
        total = checked_total(list(law.values()), "the first state")
        object.__setattr__(self, "initial", {state: p / total for state, p in law.items()})

    @property
    def states(self) -> tuple[State, ...]:
        return tuple(dict.fromkeys(state for kernel in self.kernels for state in kernel.states))

    def renewal_functions(
        self,
        times: ArrayLike,
        *,
        steps: Collection[int] | None = None,
        until: Rule = ENDLESS,
        tolerance: float = TOLERANCE,
    ) -> dict[State, Array]:
        """H_i(t) = sum_n P(Z_n = i, T_n <= t): the expected transitions to each state by time t    (13)

        Their sum is H(t) (14). ``steps`` picks the n to sum over: ``range(1, K + 1)`` gives (22). ``until`` counts
        no transition after the one that terminates the process.
        """
        chain = self._unfold(until, steps)
        entered = self._tally([move.target for move in chain.kernel.moves], steps)
        curves = np.maximum(chain.flows(entered, checked_times(times), tolerance), 0)
        return dict(zip(self.states, curves, strict=True))

    def occupancy(
        self,
        times: ArrayLike,
        *,
        steps: Collection[int] | None = None,
        until: Rule = ENDLESS,
        tolerance: float = TOLERANCE,
    ) -> dict[State, Array]:
        """P_i(t) = sum_n P(Z_n = i, T_n <= t < T_(n+1)): the sojourn probability of each state    (19)

        ``steps`` picks the n to sum over: ``[n]`` gives (18) and ``range(K + 1)`` gives (23). With ``until`` the
        process stays for good in the state that terminates it.
        """
        chain = self._unfold(until, steps)
        entered = self._tally([move.target for move in chain.kernel.moves], steps)
        left = self._tally([move.source for move in chain.kernel.moves], steps)
        at_first = self._tally(list(chain.initial), steps) @ list(chain.initial.values())
        changes = chain.flows(entered - left, checked_times(times), tolerance)
        curves = zip(self.states, at_first, changes, strict=True)
        return {state: np.clip(start + change, 0, 1) for state, start, change in curves}

    def termination(self, rule: Rule) -> Termination:
        """The chance that the rule ends the process, and the time and the number of transitions until it does."""
        return Termination.of(self._unfold(rule))

    def _unfold(self, rule: Rule, steps: Collection[int] | None = None) -> Chain:
        check_known(rule.named, self.states, "the rule")
        picked = [] if steps is None else list(steps)
        for step in picked:
            check_count(step, "a step", least=0)
        return unfold(self.kernels, self.initial, rule, steps_counted=max(picked, default=-1) + 1)

    def _tally(self, nodes: Sequence[Node], steps: Collection[int] | None) -> Array:
        """(states, nodes): 1 where the node counts toward the state."""
        rows = {state: row for row, state in enumerate(self.states)}
        tally = np.zeros((len(rows), len(nodes)))
        for column, node in enumerate(nodes):
            tally[rows[node.state], column] = steps is None or node.step in steps
        return tally


def renewal_function(sojourn: Sojourn, times: ArrayLike, *, tolerance: float = TOLERANCE) -> Array:
    """H(t) = F(t) + (H * F)(t): the expected renewals by time t of an ordinary renewal process."""
    return MarkovRenewal(Kernel([(0, 0, 1.0, sojourn)]), 0).renewal_functions(times, tolerance=tolerance)[0]
