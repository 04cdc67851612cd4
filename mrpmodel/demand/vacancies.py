"""Where the plant's retreads go, and how a vacant position is filled. Both solvers follow these rules."""

from typing import NamedTuple

import numpy as np

from ..arrays import ratio
from ..distributions import Array

_NO_STOCK = 1e-100  # stands for an empty stock in a division


class Filling(NamedTuple):
    """The tires that fill one vacancy in each row, and what is left of the stock."""

    new: Array  # [row, ...]
    from_stock: Array  # [row, retreads, ...]
    kept: Array  # [axle, 1, ...]: the share of the stock


def fill(vacant: Array, axles: np.ndarray, stock: Array, lasting: Array, lasting_new: Array) -> Filling:
    """Fill ``vacant[row, ...]`` positions from ``stock[axle, retreads, ...]`` as far as it goes, then with new tires.

    ``axles[row]`` is each row's axle, and all rows of an axle get the same share of their vacancies filled from stock.
    Only the share ``lasting[row, retreads, ...]`` of the tires fitted outlasts the step, or ``lasting_new[row, ...]``
    of new ones, so one vacancy takes 1 / lasting tires.
    """
    offered = stock.take(axles, axis=0)
    room = np.add.reduce(offered * lasting, 1) + _NO_STOCK  # the vacancies that the whole stock could fill
    wanted = np.einsum("ra,r...->a...", np.eye(len(stock))[axles], vacant / room)  # as a share of the stock
    served = (1 / np.maximum(wanted, 1)).take(axles, axis=0) * (room > _NO_STOCK)
    return Filling((1 - served) / lasting_new, offered * (served / room)[:, None], np.maximum(1 - wanted, 0)[:, None])


def take_whole_tires(stock: Array, play: np.ndarray, axle: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Fill single vacancies in a random order from ``stock[play, axle, retreads]``, which is reduced.

    Returns the retreads of the tire that each vacancy gets, or 0 for a new tire.
    """
    pool = play * stock.shape[1] + axle
    order = np.argsort(pool + rng.random(len(pool)))
    turn = np.empty(len(pool), int)
    turn[order] = np.arange(len(pool)) - np.searchsorted(pool[order], pool[order])
    count = np.sum(turn[:, None] >= stock.cumsum(axis=-1)[play, axle], axis=1) % stock.shape[-1]
    np.subtract.at(stock, (play[count > 0], axle[count > 0], count[count > 0]), 1)
    return count


def for_axles(chances: Array, makes: np.ndarray) -> Array:
    """Return ``chances[..., destination]`` with the retreads moved to the axles that ``makes[..., axle]`` marks.

    The destinations are the axles, and then rejection.
    """
    made = chances[..., :-1] * makes
    made = made * ratio(1 - chances[..., -1:], made.sum(axis=-1, keepdims=True), 0)
    return np.concatenate([made, np.maximum(1 - made.sum(axis=-1, keepdims=True), 0)], axis=-1)
