"""A whole Markov renewal process from a table of observed transitions."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arguments import as_array, numbers
from ..renewal.kernel import Kernel, State, check_known
from ..renewal.process import MarkovRenewal
from ..standard import check_family
from .choice import StayFit, fit_stay
from .maximum import NoMaximumError
from .mixture import NEVER
from .stays import MISSING, Stays


@dataclass(frozen=True, init=False, eq=False)
class FittedProcess(MarkovRenewal):
    """A process with the fit of each state that can be left. A fit names its destinations as text."""

    fits: Mapping[State, StayFit]

    def __init__(self, kernel: Kernel, initial: State | Mapping[State, float], fits: Mapping[State, StayFit]) -> None:
        super().__init__(kernel, initial)
        object.__setattr__(self, "fits", fits)


def fit_process(
    source: ArrayLike,
    target: ArrayLike,
    exit: ArrayLike,
    *,
    initial: State | Mapping[State, float],
    ended: ArrayLike | None = None,
    entry: ArrayLike = 0,
    last_seen: ArrayLike | None = None,
    count: ArrayLike | None = None,
    resolution: float = 0,
    family: str | None = None,
) -> FittedProcess:
    """Fit a Markov renewal process that starts in ``initial`` to a table with one row for each stay.

    A stay in ``source`` led to ``target`` after the time ``exit``. It was still under way then where ``ended`` is false
    or, without ``ended``, where its target is missing. The other columns are those of ``Stays.of``.

    Each state is fitted by ``fit_stay``. One that no stay was seen to leave is absorbing. A fit that misses the
    observed curves by more than chance gets a ``UserWarning``.
    """
    if family is not None:
        check_family(family)
    states: dict[State, int] = {}
    sources, targets = _coded(source, states), _coded(target, states)
    given = {"target": targets, "exit": numbers(exit, "exit"), "entry": numbers(entry, "entry")}
    given["ended"] = targets >= 0 if ended is None else as_array(ended)
    given |= {name: numbers(x, name) for name, x in (("last_seen", last_seen), ("count", count)) if x is not None}
    for name, column in given.items():
        if column.shape != sources.shape and (column.ndim or name == "exit"):
            raise ValueError(
                f"{name} has shape {column.shape} and source {sources.shape}; give one value for each stay"
            )
    if (sources < 0).any():
        raise ValueError(f"the stay at index {np.argmax(sources < 0)} has no source; name the state that it was in")
    check_known(initial if isinstance(initial, Mapping) else [initial], list(states), "the initial law")

    names = _distinct_names(list(states))
    columns: dict[str, Any] = {name: np.broadcast_to(column, sources.shape) for name, column in given.items()}
    columns["to"] = np.array([*names, ""])[columns.pop("target")]
    Stays.of(**columns, resolution=resolution)  # so that a fault is reported with its index in the whole table
    state_named, moves, fits = dict(zip(names, states, strict=True)), [], {}
    for state, code in states.items():
        stays = Stays.of(**{name: column[sources == code] for name, column in columns.items()}, resolution=resolution)
        if not stays.ended:
            continue
        fits[state] = fit = _fitted(stays, state, family)
        for to, probability in fit.probabilities.items():
            moves.append((state, state_named[to], probability, fit.by_destination.get(to, fit.sojourn)))
    if not moves:
        raise ValueError("no stay has ended, so there is no transition to fit; check target and ended")
    return FittedProcess(Kernel(moves, states), initial, fits)


def _fitted(stays: Stays, state: State, family: str | None) -> StayFit:
    try:
        fit = fit_stay(stays, never_to=None, family=family)
    except NoMaximumError as error:
        raise ValueError(f'in state {state!r}, {error}. With family="exponential" one ending is enough') from error
    if fit.misfit:
        message = f"the fit of state {state!r} misses an observed curve by {fit.misfit:.2g}; see observed_curves"
        warnings.warn(message, stacklevel=3)
    return fit


def _coded(column: Any, states: dict[State, int]) -> NDArray[np.intp]:
    """Return each value's index in ``states``, or -1 if it is missing. New states are added to ``states``.

    A column with gaps holds its whole numbers as floats, and those are the same states.
    """
    if isinstance(column, str) or not hasattr(column, "__iter__"):
        raise ValueError(f"source and target take a column with one state for each stay, not {column!r}")
    values = column.tolist() if hasattr(column, "tolist") else list(column)
    codes = {}
    for value in dict.fromkeys(values):
        if value is None or (not value if isinstance(value, str) else str(value) in MISSING):
            codes[value] = -1
        else:
            state = int(value) if isinstance(value, float) and value.is_integer() else value
            codes[value] = states.setdefault(state, len(states))
    return np.array([codes[value] for value in values], dtype=np.intp)


def _distinct_names(states: list[State]) -> list[str]:
    """Return a unique name for each state: its ``str``, or its ``repr`` if any names clash or are reserved."""
    names = [str(state) for state in states]
    if len(set(names)) < len(names) or {NEVER, *MISSING} & set(names):
        names = [repr(state) for state in states]
    if len(set(names)) < len(names):
        raise ValueError(f"two of the states {states} are different but are written alike; rename one")
    return names
