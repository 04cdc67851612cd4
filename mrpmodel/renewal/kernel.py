"""The semi-Markov kernel Q(i, j, t): where a process goes next, and after how long."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .elimination import PathSums, sum_by_key
from .law import Law, Sojourn, laws

State = Any
"""Any hashable value."""


class Move(NamedTuple):
    source: State
    target: State
    probability: float
    law: Law


@dataclass(frozen=True, init=False, eq=False)
class Kernel:
    """Q(i, j, t) = p_ij F_ij(t), from moves given as (i, j, p_ij, F_ij).

    The probabilities out of a state sum to 1. A state with no move out of it is absorbing. Moves between the same two
    states add up. ``states`` fixes the order of the states, which is otherwise that of their first mention.
    """

    states: tuple[State, ...]
    moves: tuple[Move, ...]  # those that can happen

    def __init__(self, moves: Iterable[tuple[State, State, float, Sojourn]], states: Iterable[State] = ()) -> None:
        given = list(moves)
        rows: dict[State, list[float]] = {}
        for source, _, probability, _ in given:
            rows.setdefault(source, []).append(probability)
        totals = {source: checked_total(row, f"leaving {source!r}") for source, row in rows.items()}
        possible = [move for move in given if move[2] > 0]
        made = zip(possible, laws(move[3] for move in possible), strict=True)
        object.__setattr__(self, "moves", tuple(Move(i, j, p / totals[i], law) for (i, j, p, _), law in made))
        object.__setattr__(self, "states", tuple(dict.fromkeys([*states, *(s for move in given for s in move[:2])])))

    @classmethod
    def from_matrix(cls, matrix: ArrayLike, sojourns: Sequence[Any], states: Sequence[State] | None = None) -> "Kernel":
        """From a transition matrix. The states are 0, 1, ... unless they are named.

        ``sojourns[i]`` is the distribution of the time in state i, or a list with one for each destination, or None
        for an absorbing state.
        """
        p = np.asarray(matrix, dtype=float)
        names = list(range(len(sojourns)) if states is None else states)
        size = len(names)
        if p.shape != (size, size) or len(sojourns) != size or len(set(names)) != size:
            raise ValueError(
                f"a matrix of shape {p.shape} does not go with {len(sojourns)} sojourns and {len(set(names))} distinct "
                "states; give a square matrix, and one sojourn and one name for each row"
            )
        moves = []
        for i, (state, sojourn) in enumerate(zip(names, sojourns, strict=True)):
            if sojourn is None:
                if np.delete(p[i], i).any():
                    raise ValueError(f"{state!r} can be left but has no sojourn; None is for absorbing states")
                continue
            row = sojourn if isinstance(sojourn, Sequence | np.ndarray) else [sojourn] * size
            if len(row) != size:
                raise ValueError(f"{state!r} has {len(row)} sojourns; give one, or one for each of the {size} states")
            moves += zip([state] * size, names, p[i].tolist(), row, strict=True)
        return cls(moves, names)

    @cached_property
    def leaving(self) -> Mapping[State, list[Move]]:
        leaving: dict[State, list[Move]] = {state: [] for state in self.states}
        for move in self.moves:
            leaving[move.source].append(move)
        return leaving

    @cached_property
    def laws(self) -> tuple[Law, ...]:
        return tuple(dict.fromkeys(move.law for move in self.moves))

    def reaching(self, goal: State) -> set[State]:
        """The states from which the goal can be reached, itself among them."""
        sources: dict[State, list[State]] = {}
        for move in self.moves:
            sources.setdefault(move.target, []).append(move.source)
        found, frontier = {goal}, [goal]
        while frontier:
            new = set(sources.get(frontier.pop(), ())) - found
            found |= new
            frontier += new
        return found

    @cached_property
    def has_cycle(self) -> bool:
        targets = {state: [move.target for move in moves] for state, moves in self.leaving.items()}
        try:
            TopologicalSorter(targets).prepare()
        except CycleError:
            return True
        return False

    def by_source(self, values: Mapping[Law, Any]) -> dict[State, Any]:
        """sum_j p_ij * values[F_ij], for each state i that can be left."""
        shares = sum_by_key(((move.source, move.law), move.probability) for move in self.moves)
        return sum_by_key((source, share * values[law]) for (source, law), share in shares.items())

    def path_sums(self, weights: Mapping[Law, Any], shortfalls: Mapping[Law, Any] | None = None) -> PathSums:
        """(I - W)^-1, where W_ij = p_ij * weights[F_ij]. ``shortfalls`` is 1 - weights, if that is known better."""
        edges = ((move.source, move.target, move.probability * weights[move.law]) for move in self.moves)
        return PathSums(edges, leaks=self.by_source(shortfalls) if shortfalls else None)


def checked_total(probabilities: Sequence[float], of: str) -> float:
    if not all(p >= 0 for p in probabilities):
        raise ValueError(f"the probabilities of {of} are not stochastic: each must be 0 or more, not {probabilities}")
    if not math.isclose(total := math.fsum(probabilities), 1, abs_tol=1e-9):
        raise ValueError(f"the probabilities of {of} are not stochastic: they sum to {total:.10g}; make them sum to 1")
    return total


def check_known(named: Iterable[Hashable], states: Sequence[State], where: str) -> None:
    if unknown := [state for state in named if state not in states]:
        raise ValueError(f"{where} names {unknown[0]!r}, which is no state; choose from {list(states)}")
