"""Sums over all paths of a weighted graph."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import Any


class PathSums:
    """x = b (I - W)^-1, by Gaussian elimination of one node at a time.

    A weight may be an array, as with a transform at many frequencies, and all are then solved at once. The node that
    makes the fewest new edges goes first, so a graph without cycles, or one long cycle, costs one operation an edge.
    I - W must be diagonally dominant, as it is for a discounted or a leaking Markov chain.

    Give ``sinks`` when the edges are the reversed moves of a chain that always ends in one of them. The chance of
    leaving a node is then found as a sum, not as 1 - W_ii, so a tiny chance of ending is not lost to rounding.
    """

    def __init__(self, edges: Iterable[tuple[Hashable, Hashable, Any]], sinks: Collection[Hashable] = ()) -> None:
        ahead: dict[Hashable, dict[Hashable, Any]] = defaultdict(dict)
        behind: dict[Hashable, dict[Hashable, Any]] = defaultdict(dict)

        def add(source: Hashable, target: Hashable, weight: Any) -> None:
            ahead[source][target] = behind[target][source] = ahead[source].get(target, 0) + weight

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
            loop = onward.pop(node, 0)
            returns = 1 / (sum(inward.values()) if sinks else 1 - loop)
            for target in onward:
                del behind[target][node]
            for source, weight in inward.items():
                del ahead[source][node]
                for target, further in onward.items():
                    add(source, target, weight * returns * further)
            self._steps.append((node, returns, inward, onward))

    def __call__(self, start: Mapping[Any, Any]) -> dict[Any, Any]:
        """For each node, the total weight of the paths that end there. A node that none reaches has 0."""
        total = defaultdict(float, start)
        for node, returns, _, onward in self._steps:
            for target, weight in onward.items():
                total[target] = total[target] + total[node] * returns * weight
        for node, returns, inward, _ in reversed(self._steps):
            total[node] = (total[node] + sum(total[source] * weight for source, weight in inward.items())) * returns
        return total


def sum_by_key(terms: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    sums: dict[Any, Any] = {}
    for key, term in terms:
        sums[key] = sums.get(key, 0) + term
    return sums
