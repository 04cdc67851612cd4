"""Where the plant's retreads go, and how a vacant position is filled. Both solvers follow these rules."""

from typing import NamedTuple

import numpy as np

from ..arrays import ratio
from ..distributions import Array

_NO_STOCK = 1e-100  # stands for an empty stock in a division


class Filling(NamedTuple):
    """The tires that fill one vacancy in each row, and what is left of the stock."""

    new: Array  # [row, ...]
    bought: Array  # [row, ...]: retreads from a dealer
    from_stock: Array  # [row, retreads, ...]
    kept: Array  # [axle, 1, ...]: the share of the stock


def fill(vacant: Array, axles: np.ndarray, stock: Array, lasting: Array, bought: Array) -> Filling:
    """Fill ``vacant[row, ...]`` positions from ``stock[axle, retreads, ...]`` as far as it goes, then by buying.

    ``axles[row]`` is each row's axle, and all rows of an axle get the same share of their vacancies filled from stock.
    The share ``bought[row, ...]`` of the tires bought are retreads, and the rest are new. Only the share
    ``lasting[row, retreads, ...]`` of the tires fitted outlasts the step, so one vacancy takes 1 / lasting tires.
    The stock may leave out the first column of ``lasting``, which is for new tires.
    """
    offered = stock.take(axles, axis=0)
    room = np.add.reduce(offered * lasting[:, lasting.shape[1] - stock.shape[1] :], 1) + _NO_STOCK  # in vacancies
    wanted = np.einsum("ra,r...->a...", np.eye(len(stock))[axles], vacant / room)  # as a share of the stock
    served = (1 / np.maximum(wanted, 1)).take(axles, axis=0) * (room > _NO_STOCK)
    tires = (1 - served) / (lasting[:, 0] + bought * (lasting[:, min(1, lasting.shape[1] - 1)] - lasting[:, 0]))
    return Filling(
        tires * (1 - bought), tires * bought, offered * (served / room)[:, None], np.maximum(1 - wanted, 0)[:, None]
    )


def take_whole_tires(
    stock: Array, play: np.ndarray, axle: np.ndarray, bought: Array, rng: np.random.Generator
) -> np.ndarray:
    """Fill single vacancies in a random order from ``stock[play, axle, retreads]``, which is reduced.

    Returns the retreads of the tire that each vacancy gets, or 0 for a new tire. ``bought`` is as in ``Group``.
    """
    pool = play * stock.shape[1] + axle
    order = np.argsort(pool + rng.random(len(pool)))
    turn = np.empty(len(pool), int)
    turn[order] = np.arange(len(pool)) - np.searchsorted(pool[order], pool[order])
    count = np.sum(turn[:, None] >= stock.cumsum(axis=-1)[play, axle], axis=1) % stock.shape[-1]
    np.subtract.at(stock, (play[count > 0], axle[count > 0], count[count > 0]), 1)
    return np.where(count > 0, count, rng.random(len(count)) < bought[axle])


def for_axles(chances: Array, makes: np.ndarray) -> Array:
    """Return ``chances[..., destination]`` with the retreads moved to the axles that ``makes[..., axle]`` marks.

    The destinations are the axles, and then rejection.
    """
    made = chances[..., :-1] * makes
    made = made * ratio(1 - chances[..., -1:], made.sum(axis=-1, keepdims=True), 0)
    return np.concatenate([made, np.maximum(1 - made.sum(axis=-1, keepdims=True), 0)], axis=-1)
