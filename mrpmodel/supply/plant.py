"""One retread plant, month by month: its demand against its casings and its capacity."""

from typing import NamedTuple

import numpy as np

from ..arrays import ratio
from ..distributions import Array


class Output(NamedTuple):
    """What the plant can make, and what it lacks. Arrays are [month, pool]."""

    retreads: Array  # from the month's accepted casings, and from those in store as far as demand needs them
    short_of_casings: Array
    short_of_capacity: Array  # of the demand that has a casing
    casings_left: Array  # accepted and not yet used, at the month's end


def run_plant(accepted: Array, demand: Array, size: np.ndarray, capacity: float, store: Array) -> Output:
    """Meet each month's ``demand[month, pool]`` from the ``accepted`` casings, within ``capacity`` retreads a month.

    Pools with the same ``size[pool]`` share their casings, each using its own first. Casings that are not needed wait
    for a later month. Nothing is made ahead, and demand that is not met in its month is lost. A shortage is shared in
    proportion. ``store[pool]`` has the accepted casings at the start.
    """
    output = Output(*(np.zeros(demand.shape) for _ in Output._fields))

    def of_size(values: Array) -> Array:
        return np.bincount(size, values).astype(float)[size]

    for month, (fresh, wanted) in enumerate(zip(accepted, demand, strict=True)):
        store = store + fresh
        lacking = np.maximum(wanted - store, 0)
        short = lacking * np.maximum(1 - ratio(of_size(np.maximum(store - wanted, 0)), of_size(lacking), 1), 0)
        made = _within(wanted - short, capacity)
        spare, borrowed = np.maximum(store - made, 0), np.maximum(made - store, 0)
        lent = spare * np.minimum(ratio(of_size(borrowed), of_size(spare), 0), 1)
        store = spare - lent
        output.retreads[month] = made + _within(np.clip(fresh - made - lent, 0, store), capacity - made.sum())
        output.short_of_casings[month], output.casings_left[month] = short, store
        output.short_of_capacity[month] = np.maximum(wanted - short - made, 0)
    return output


def _within(wanted: Array, most: float) -> Array:
    """Scale down the retreads ``wanted``, if need be, so that they add up to no more than ``most``."""
    total, most = wanted.sum(), max(most, 0)
    return wanted * (most / total) if total > most else wanted
