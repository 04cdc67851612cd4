"""A Markov renewal process: its renewal functions, where it is at a time, and when it terminates."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..distributions import Array
from .accuracy import TOLERANCE
from .kernel import Kernel, State, check_known, checked_total
from .law import Sojourn
from .rules import ENDLESS, Rule, check_count
from .solver import checked_times
from .termination import Termination
from .unfolding import Chain, unfold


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
        steps: Iterable[int] | None = None,
        until: Rule = ENDLESS,
        tolerance: float = TOLERANCE,
    ) -> dict[State, Array]:
        """H_i(t) = sum_n P(Z_n = i, T_n <= t): the expected transitions to each state by time t    (13)

        Their sum is H(t) (14). ``steps`` picks the n to sum over: ``range(1, K + 1)`` gives (22). ``until`` counts
        no transition after the one that terminates the process.
        """
        curves = self._curves(times, steps, until, tolerance, staying=False)
        return dict(zip(self.states, np.maximum(curves, 0), strict=True))

    def occupancy(
        self,
        times: ArrayLike,
        *,
        steps: Iterable[int] | None = None,
        until: Rule = ENDLESS,
        tolerance: float = TOLERANCE,
    ) -> dict[State, Array]:
        """P_i(t) = sum_n P(Z_n = i, T_n <= t < T_(n+1)): the sojourn probability of each state    (19)

        ``steps`` picks the n to sum over: ``[n]`` gives (18) and ``range(K + 1)`` gives (23). With ``until`` the
        process stays for good in the state that terminates it.
        """
        curves = self._curves(times, steps, until, tolerance, staying=True)
        return dict(zip(self.states, np.clip(curves, 0, 1), strict=True))

    def termination(self, rule: Rule) -> Termination:
        """The chance that the rule ends the process, and the time and the number of transitions until it does."""
        return Termination.of(self._unfold(rule), self.states)

    def _curves(
        self, times: ArrayLike, steps: Iterable[int] | None, rule: Rule, tolerance: float, staying: bool
    ) -> Array:
        if not isinstance(steps, Iterable | None):
            raise ValueError(f"steps takes a collection of steps; write [{steps!r}], or a range")
        picked = None if steps is None else list(steps)
        for step in picked or ():
            check_count(step, "a step", least=0)
        chain = self._unfold(rule, steps_counted=max(picked or (), default=-1) + 1)
        rows = {state: row for row, state in enumerate(self.states)}
        tally = np.zeros((len(rows), len(chain.kernel.states)))
        for column, node in enumerate(chain.kernel.states):
            tally[rows[node.state], column] = picked is None or node.step in picked
        return chain.curves(tally, checked_times(times), tolerance, staying)

    def _unfold(self, rule: Rule, steps_counted: int = 0) -> Chain:
        check_known(rule.named, self.states, "the rule")
        return unfold(self.kernels, self.initial, rule, steps_counted)


def renewal_function(sojourn: Sojourn, times: ArrayLike, *, tolerance: float = TOLERANCE) -> Array:
    """H(t) = F(t) + (H * F)(t): the expected renewals by time t of an ordinary renewal process."""
    return MarkovRenewal(Kernel([(0, 0, 1.0, sojourn)]), 0).renewal_functions(times, tolerance=tolerance)[0]
