"""The tables that only a forecast from sales has: its known periods, its bridge and the effects of its drivers."""

import numpy as np
import pandas as pd
from scipy import special

from mrpmodel.arrays import ratio

from ...estimate.cells import CELL, KIND, Sums
from ..frames import rows
from .model import SalesModel
from .series import grouped

CAUSES = ("one_offs", "ended", "launches", "steps", "market", "drivers", "price_rises", "sales_level")
_NOTHING = 1e-6  # tires


def known_periods(model: SalesModel) -> pd.DataFrame:
    """Return a scope's rows of sales_periods. A series has a row of 0 for each period in which it sold nothing."""
    given = model.book.given
    given = given._replace(names=given.names.fillna({"product": "new", "channel": "replacement"})).summed(CELL)
    panel, kinds = given.panel, grouped(given.names, KIND)
    month, series = np.nonzero(panel.middle == np.arange(panel.end)[:, None])
    lengths = panel.lengths[month, series].astype(int)
    # The same periods have the same middle and length, so the sum over a kind is a multiple of each one's.
    is_whole = np.ones(len(month), bool)
    for values in (panel.middle, panel.lengths):
        sums, counts = kinds.sum(1.0 * values)[month, kinds.of[series]], np.bincount(kinds.of)[kinds.of[series]]
        is_whole &= sums == counts * values[month, series]
    table = given.names.iloc[series].assign(months=lengths, tires=panel.sold[month, series], is_whole=is_whole)
    days = pd.date_range(model.book.months[0].start_time, periods=panel.end, freq="MS").date
    return table.assign(scope=model.book.scope, period=days[month - lengths // 2])


def own_bridge(model: SalesModel, base_year: int, last_year: int) -> pd.DataFrame:
    """Return the table own_bridge: each later year's change from ``base_year``, by the ``CAUSES`` in their order.

    Each factor of the fit in turn moves from its value in the base year, and the step is its cause.
    """
    fit, book, tires = model.fit, model.book, model.baseline.tires
    base = base_year - book.months[0].year
    if base < 0 or not model.is_known[12 * base : 12 * base + 12].any():
        return pd.DataFrame()

    def years(by_month: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        by_year = by_month.reshape(-1, 12, by_month.shape[1])
        return by_year[base], by_year[base + 1 : last_year - book.months[0].year + 1]

    is_left_out = model.is_known & ~np.pad(fit.history.panel.is_known, ((0, len(tires) - book.panel.end), (0, 0)))
    (before, after), (usual, later) = years(tires), years(np.where(is_left_out, fit.tires, tires))
    steps = {"one_offs": usual - before + after - later}
    course, later_course = years(fit.history.course)
    level = np.where(course > 0.5, ratio(usual, course, 0), years(fit.pattern)[0])
    moved = level * (later_course - course)
    lasting = np.zeros(tires.shape[1], int)
    for event in sorted(fit.history.events, key=lambda event: event.first):
        if event.first + 12 * (event.finding == "launch") * 3 >= 12 * base:
            lasting[event.series] = {"ended": 1, "launch": 2, "replaced": 2, "step": 3}.get(event.finding) or lasting[
                event.series
            ]
    for number, cause in enumerate(CAUSES[:4]):
        steps[cause] = steps.get(cause, 0) + moved * (lasting == number)
    steps["launches"] = steps["launches"] + years((model.expected - fit.tires) * ~model.is_known)[1]
    reached, effects = usual + moved, fit.effects
    logs = np.log(model.known) + effects.followed, effects.driven, effects.ahead_of_rises
    for cause, (then, now) in zip(CAUSES[4:], map(years, logs), strict=False):
        steps[cause] = reached * np.expm1(now - then)
        reached = reached + steps[cause]
    steps["sales_level"] = after - before - sum(steps.values())
    kinds = Sums.by(book.cells, KIND)
    sums = np.stack([kinds.of(steps[cause].sum(axis=1)) for cause in CAUSES], axis=-1)
    index = [
        pd.RangeIndex(base_year + 1, base_year + 1 + len(sums), name="year"),
        kinds.labels,
        pd.Index(CAUSES, name="cause"),
    ]
    return rows(index, np.abs(sums).max(axis=0, initial=0) > _NOTHING, tires=sums).assign(base_year=base_year)


def fitted_effects(model: SalesModel, of_market: pd.DataFrame) -> pd.DataFrame:
    """Return a scope's rows of driver_effects. They include ``of_market``, of which the company keeps its share."""
    effects, kinds = model.fit.effects, Sums.by(model.book.cells, KIND)
    index = [pd.Index(model.driver_names, name="driver", dtype="str"), kinds.labels]
    table = rows(index, elasticity=effects.elasticities, reach=special.ndtri(0.95) * np.sqrt(effects.variances))
    if len(of_market):
        table["elasticity"] += table[["driver", *KIND]].merge(of_market, how="left")["elasticity"].fillna(0)
    table = table.assign(p05=table["elasticity"] - table["reach"], p95=table["elasticity"] + table["reach"])
    return table.drop(columns="reach").assign(source="estimated", scope=model.book.scope)
