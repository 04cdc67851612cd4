"""Rules for when a process terminates. Each keeps a small memory, such as a count, updated at each transition."""

from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass
from enum import Enum
from numbers import Integral
from typing import Any

from .kernel import State


class Verdict(Enum):
    STOP = "the process terminates on this transition"
    NEVER = "the process can no longer terminate"


@dataclass(frozen=True)
class Rule:
    """A termination rule of Jiang and Endow's Definitions 4.1 and 4.2. Make one with the class methods.

    Starting in a state does not count as a transition to it.
    """

    start: Callable[[State], Hashable]  # the memory at time 0, from the first state
    advance: Callable[[Any, State], Hashable]  # the memory after a transition to a state, or a verdict
    named: tuple[State, ...] = ()

    @classmethod
    def after_steps(cls, steps: int) -> "Rule":
        """K-terminating: at the K-th transition."""
        check_count(steps, "the number of steps")
        return cls(lambda _: 0, lambda made, _: Verdict.STOP if made + 1 == steps else made + 1)

    @classmethod
    def type_a(cls, states: Collection[State]) -> "Rule":
        """Return the rule A(α), which stops the process at its first transition to any of the states."""
        return cls.type_c(dict.fromkeys(_listed(states), 1))

    @classmethod
    def type_b(cls, runs: Mapping[State, int]) -> "Rule":
        """B(α; k_1, ..., k_α): at the k_i-th transition in a row to state i, for any i."""
        limits = _limits(runs)

        def advance(run: tuple[State, int] | None, state: State) -> Hashable:
            if state not in limits:
                return None
            length = run[1] + 1 if run and run[0] == state else 1
            return Verdict.STOP if length == limits[state] else (state, length)

        return cls(lambda _: None, advance, tuple(limits))

    @classmethod
    def type_c(cls, visits: Mapping[State, int]) -> "Rule":
        """C(α; k_1, ..., k_α): at the k_i-th transition to state i, in a row or not, for any i."""
        limits = _limits(visits)

        def advance(left: tuple[int, ...], state: State) -> Hashable:
            left = tuple(count - (counted == state) for counted, count in zip(limits, left, strict=True))
            return Verdict.STOP if 0 in left else left

        return cls(lambda _: tuple(limits.values()), advance, tuple(limits))

    @classmethod
    def type_d(cls, alpha: Collection[State], beta: Collection[State], gamma: Collection[State], k: int) -> "Rule":
        """Return the rule D(α, β, γ, k), which stops the process at its k-th transition to γ.

        The path must be exactly α, γ, β, γ, ..., β, γ: any other never stops. With one state in γ it is D(α, β, k).
        """
        check_count(k, "k")
        first, between, counted = _listed(alpha), _listed(beta), _listed(gamma)
        named = (*first, *between, *counted)
        if len(set(named)) < len(named):
            raise ValueError("alpha, beta and gamma overlap; put each state in one of them")

        def advance(made: int, state: State) -> Hashable:
            if state not in (between if made % 2 else counted):
                return Verdict.NEVER
            return Verdict.STOP if made + 1 == 2 * k - 1 else made + 1

        return cls(lambda state: 0 if state in first else Verdict.NEVER, advance, named)


ENDLESS = Rule(lambda _: Verdict.NEVER, lambda memory, _: memory)


def check_count(count: float, what: str, least: int = 1) -> None:
    if not isinstance(count, Integral) or count < least:
        raise ValueError(f"{what} must be a whole number, {least} or more, not {count!r}")


def _listed(states: Collection[State]) -> tuple[State, ...]:
    if isinstance(states, str) or not isinstance(states, Collection):
        raise ValueError(f"a rule takes a collection of states; write [{states!r}]")
    return tuple(dict.fromkeys(states))


def _limits(counts: Mapping[State, int]) -> dict[State, int]:
    if not counts:
        raise ValueError("a rule needs at least one state to terminate on")
    for state, count in counts.items():
        check_count(count, f"the count for {state!r}")
    return dict(counts)
