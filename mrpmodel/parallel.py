"""How work that can be done in parallel is handed out."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

ParallelMap = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]
"""Applies a function to each piece of work and gives the results in order: ``map``, or the same over a cluster."""
