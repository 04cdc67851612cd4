"""Sums over all paths of a weighted graph."""

import operator
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping
from functools import reduce
from typing import Any


class PathSums:
    """x = b (I - W)^-1, by Gaussian elimination of one node at a time.

    A weight may be an array, as with a transform at many frequencies, and all are then solved at once. The node that
    makes the fewest new edges goes first, so a graph without cycles, or one long cycle, costs one operation an edge.
    I - W must be diagonally dominant, as it is for a discounted or a leaking Markov chain.

    Give ``sinks`` when the edges are the reversed moves of a chain that always ends in one of them. The chance of
    leaving a node is then found as a sum, not as 1 - W_ii, so a tiny chance of ending is not lost to rounding.
    ``leaks`` does the same for moves that are not reversed: it holds 1 - sum_j W_ij for each node with an edge out.
    """

    def __init__(
        self,
        edges: Iterable[tuple[Hashable, Hashable, Any]],
        sinks: Collection[Hashable] = (),
        leaks: Mapping[Hashable, Any] | None = None,
    ) -> None:
        lost = dict(leaks or {})
        ahead: dict[Hashable, dict[Hashable, Any]] = defaultdict(dict)
        behind: dict[Hashable, dict[Hashable, Any]] = defaultdict(dict)

        def add(source: Hashable, target: Hashable, weight: Any) -> None:
            ahead[source][target] = behind[target][source] = _plus(ahead[source].get(target), weight)

        def fill(node: Hashable) -> int:
            return len(ahead[node]) * len(behind[node])

        for edge in edges:
            add(*edge)
        remaining = dict.fromkeys(node for node in [*ahead, *behind] if node not in sinks)
        self._steps = []
        while remaining:
            node = next(iter(remaining))
            if fill(node) > 1:
                node = min(remaining, key=fill)
            del remaining[node]
            onward, inward = ahead.pop(node), behind.pop(node)
            inward.pop(node, None)
            loop = onward.pop(node, None)
            if leaks:
                returns = 1 / (lost.setdefault(node, 1) + sum(onward.values()))
                for source, weight in inward.items():
                    lost[source] = lost[source] + weight * returns * lost[node]
            elif sinks:
                returns = 1 / sum(inward.values())
            else:
                returns = None if loop is None else 1 / (1 - loop)
            for target in onward:
                del behind[target][node]
            for source, weight in inward.items():
                del ahead[source][node]
                for target, further in onward.items():
                    add(source, target, _times(weight, returns) * further)
            self._steps.append((node, returns, inward, onward))

    def __call__(self, start: Mapping[Any, Any]) -> dict[Any, Any]:
        """For each node, the total weight of the paths that end there. A node that none reaches has 0."""
        total = dict(start)
        for node, returns, _, onward in self._steps:
            if node in total:
                for target, weight in onward.items():
                    total[target] = _plus(total.get(target), _times(total[node], returns) * weight)
        for node, returns, inward, _ in reversed(self._steps):
            for source, weight in inward.items():
                if source in total:
                    total[node] = _plus(total.get(node), total[source] * weight)
            if node in total:
                total[node] = _times(total[node], returns)
        return defaultdict(float, total)

    def converge(self) -> Any:
        """Whether the sums are finite, for weights that are positive and need not be diagonally dominant."""
        return reduce(operator.and_, (r > 0 for _, r, _, _ in self._steps if r is not None), True)


def sum_by_key(terms: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    sums: dict[Any, Any] = {}
    for key, term in terms:
        sums[key] = _plus(sums.get(key), term)
    return sums


def _plus(total: Any, term: Any) -> Any:
    """None stands for 0 here, and for 1 in ``_times``. That saves a pass over a long array."""
    return term if total is None else total + term


def _times(value: Any, factor: Any) -> Any:
    return value if factor is None else value * factor
