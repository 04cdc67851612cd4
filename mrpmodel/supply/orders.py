"""What to order, by periodic review with an order-up-to level. Demand that finds no stock waits.

An order placed on day t arrives on t + L, and must last until the next one arrives on t' + L. So it raises the
inventory position (in the store and on order, less what waits) to

    S = the service level's quantile of demand from t to t' + L.

Later orders are a plan: they take demand until then to be as forecast.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import ratio
from ..distributions import Array
from .draws import Draws

_STORES_AT_ONCE = 200  # which keeps the working arrays small
_TAIL_PATHS = 10  # a quantile with fewer paths above it comes from an exponential tail, fitted to so many
_SEEN_MONTHS = 6  # of demand before a later order, from which the forecast will have learned by then
_CHANCE_FIT = 16  # over the number of paths, the squared correlation that chance gives once in 15,000 times
_ROUNDING = 1e-6


class Terms(NamedTuple):
    """How each store is supplied. Arrays are [store]."""

    lead_days: np.ndarray  # whole
    service_level: Array
    pack: Array
    min_order: Array

    def where(self, stores: np.ndarray | slice) -> "Terms":
        return Terms(*(term[stores] for term in self))


class Orders(NamedTuple):
    """A plan of orders. Arrays are [store, order], but for the last two."""

    tires: Array
    safety_stock: Array  # the order-up-to level less the forecast until the next delivery, and never below 0
    p_short: Array  # the chance of running out before the next order arrives
    demand: Array  # from this order's day to the next one's
    in_store: Array  # expected on the order's day, before that day's deliveries. Negative: demand that waits.
    on_order: Array  # before this order
    runs_out: Array  # [store]: the day on which it is expected to run out before the first delivery, or NaN
    short: Array  # [store]: the most tires that are expected to wait before the first delivery


def plan_orders(draws: Draws, days: np.ndarray, terms: Terms, stock: Array, receipts: Array, seed: int) -> Orders:
    """Plan an order on each of ``days`` but the last, which only ends the last order's period.

    ``stock[store]`` is in the store on day 0. Where it is NaN, it is taken to be just what the service level asks for
    until the first delivery. ``receipts[store, day]`` are the open orders by their day, and reach past the last
    delivery. A delivery comes at the start of its day.
    """
    parts = []
    for first in range(0, len(stock), _STORES_AT_ONCE):
        some, rng = slice(first, first + _STORES_AT_ONCE), np.random.default_rng([seed, first])
        parts.append(_plan(draws.where(some), days, terms.where(some), stock[some], receipts[some], rng))
    return Orders(*map(np.concatenate, zip(*parts, strict=True)))


def replan(
    orders: Orders, draws: Draws, forecast: Array, days: np.ndarray, terms: Terms, receipts: Array, seed: int
) -> Orders:
    """Return the orders for another ``forecast[store, month]``, from the same stock. Unchanged stores keep theirs."""
    planned = Orders(*(column.copy() for column in orders))
    if len(moved := np.flatnonzero(~np.isclose(forecast, draws.forecast, rtol=1e-9).all(axis=1))):
        draws = draws.where(moved).around(forecast[moved], np.random.default_rng(seed))
        anew = plan_orders(draws, days, terms.where(moved), orders.in_store[moved, 0], receipts[moved], seed)
        for column, values in zip(planned, anew, strict=True):
            column[moved] = values
    return planned


def _plan(
    draws: Draws, days: np.ndarray, terms: Terms, stock: Array, receipts: Array, rng: np.random.Generator
) -> Orders:
    stores, calendar = np.arange(len(stock)), np.arange(receipts.shape[1])
    used = draws.expected_before(np.broadcast_to(calendar, receipts.shape))  # these two are [store, day]
    drawn_down = used - (receipts.cumsum(axis=1) - receipts)
    arrivals = days + terms.lead_days[:, None]
    tires, safety, p_short = np.zeros((3, len(stock), len(days) - 1))
    before = [draws.drawn_before(np.full(len(stock), day), rng) for day in days[:-1]]
    for order, day in enumerate(days[:-1]):
        end = arrivals[:, order + 1]
        demand = draws.drawn_before(end, rng) - before[order]
        demand = _unforeseen(demand, before[order] - before[max(order - _SEEN_MONTHS, 0)])
        level = order_up_to(demand, terms.service_level)
        safety[:, order] = np.maximum(level - (used[stores, end] - used[:, day]), 0)
        if not order:
            stock = np.where(np.isnan(stock), np.ceil(used[stores, arrivals[:, 0]] + safety[:, 0] - _ROUNDING), stock)
        # An open order that is due late in the period cannot serve the demand before it.
        in_period = (calendar > arrivals[:, [order]]) & (calendar <= end[:, None])
        received = used[stores, end] - np.max(drawn_down, axis=1, where=in_period, initial=-np.inf)
        position = np.rint(stock + tires.sum(axis=1) + received - used[:, day])
        lots = np.ceil(np.maximum(level - position, terms.min_order) / terms.pack)
        tires[:, order] = np.where(level > position, lots * terms.pack, 0)
        p_short[:, order] = np.mean(demand > (position + tires[:, order])[:, None] + _ROUNDING, axis=1)

    placed = tires.cumsum(axis=1) - tires
    delivered = np.einsum("so,sod->sd", tires, arrivals[:, :-1, None] < days[:-1])
    in_store = stock[:, None] + delivered - drawn_down[:, days[:-1]]
    still_open = receipts[:, ::-1].cumsum(axis=1)[:, ::-1][:, days[:-1]]
    waiting = np.where(calendar <= arrivals[:, :1], drawn_down - stock[:, None], 0)
    is_out = waiting >= 0.5
    runs_out = np.where(is_out.any(axis=1), is_out.argmax(axis=1) - 1, np.nan)
    balance = np.diff(used[:, days]), in_store, placed - delivered + still_open
    return Orders(tires, safety, p_short, *balance, runs_out, np.maximum(waiting.max(axis=1), 0))


def order_up_to(demand: np.ndarray, service_level: Array) -> Array:
    """Return for each store the fewest whole tires that cover ``demand[store, path]`` with that chance."""
    ranked, paths = np.sort(demand, axis=1), demand.shape[1]
    level = ranked[np.arange(len(ranked)), np.ceil(service_level * paths - _ROUNDING).astype(int) - 1]
    top, above = ranked[:, -_TAIL_PATHS - 1 :], paths * (1 - service_level)
    in_tail = top[:, 0] + (top[:, 1:] - top[:, :1]).mean(axis=1) * np.log(_TAIL_PATHS / above)
    return np.ceil(np.where(above < _TAIL_PATHS - _ROUNDING, in_tail, level) - _ROUNDING)


def _unforeseen(demand: np.ndarray, seen: np.ndarray) -> Array:
    """Narrow ``demand[store, path]`` by the share of its variance that the demand ``seen`` before it explains.

    Paths drift apart, but an order next year is made on next year's forecast, and needs no stock against that drift.
    """
    mean, seen = demand.mean(axis=1, keepdims=True), seen - seen.mean(axis=1, keepdims=True)
    errors = demand - mean
    explained = ratio(np.vecdot(errors, seen) ** 2, np.vecdot(errors, errors) * np.vecdot(seen, seen), 0)
    explained = np.where(explained > _CHANCE_FIT / demand.shape[1], np.minimum(explained, 1), 0)
    return mean + errors * np.sqrt(1 - explained)[:, None]
