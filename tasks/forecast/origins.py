"""The table backtest_forecasts: what Tirecast would have forecast on past days. Unchanged ones are reused."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from mrpmodel.demand.cells import KINDS
from mrpmodel.demand.market import by_month
from mrpmodel.forecast.ranges import percentiles
from mrpmodel.parallel import ParallelMap

from ..common.errors import InputError
from ..estimate.cells import KIND, Sums, named
from ..ingest.inputs import Inputs
from .checksums import Checksums
from .forecast import Baseline, forecast
from .frames import rows

SUPPLY = ["product", "tire_group", "region"]
"""The level that supply works at."""
_MOST_DRAWS = 60  # coverage is a mean over many intervals, so each may be rough
_COLUMNS = [
    "scope",
    "origin",
    "checksum",
    "period",
    "months",
    "region",
    "tire_group",
    *KIND,
    "method",
    "forecast",
    "p05",
    "p95",
]


class Total(NamedTuple):
    """A sum of one kind of tire over one period."""

    first: pd.Period
    months: int
    kind: int  # its index in ``KINDS``
    cells: tuple[tuple[str, ...], ...] | None  # the names of those that count, or None for all


class Request(NamedTuple):
    """What is wanted of one scope's forecast from the end of a month."""

    scope: str
    origin: pd.Period
    totals: tuple[Total, ...] = ()  # with none, the next 12 months at the level ``SUPPLY``

    @property
    def day(self) -> pd.Timestamp:
        return self.origin.end_time.normalize()

    @property
    def last_year(self) -> int:
        return max((total.first.year for total in self.totals), default=(self.origin + 12).year)


def past_forecasts(
    inputs: Inputs, requests: Sequence[Request], draws: int, earlier: pd.DataFrame | None, parallel_map: ParallelMap
) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """Return the table, and its rows for each request. Those that ``earlier`` has under their checksum are reused."""
    checksums, draws = Checksums(inputs), min(draws, _MOST_DRAWS)
    keys = [checksums.as_of(one.day, one, draws * bool(one.totals)) for one in requests]
    found: dict[object, pd.DataFrame] = {}
    if earlier is not None and len(earlier):
        kept = earlier[earlier["checksum"].isin(keys)].reindex(columns=_COLUMNS)
        found = dict(iter(_typed(kept).groupby("checksum", sort=False)))
    work: dict[pd.Period, dict[str, Request]] = {}
    for key, request in zip(keys, requests, strict=True):
        if key not in found:
            work.setdefault(request.origin, {})[key] = request
    for made in parallel_map(
        partial(_from_origin, replace(inputs, overrides=inputs.overrides[:0]), draws), list(work.values())
    ):
        found |= made
    nothing = _typed(pd.DataFrame(columns=_COLUMNS))
    each = [found.get(key, nothing) for key in keys]
    return pd.concat([nothing, *each], ignore_index=True), each


def _typed(table: pd.DataFrame) -> pd.DataFrame:
    types = dict.fromkeys(_COLUMNS, "str") | dict.fromkeys(_COLUMNS[-3:], "float") | {"months": "int"}
    return table.astype(types | dict.fromkeys(["origin", "period"], "datetime64[s]"))


def _from_origin(inputs: Inputs, draws: int, requests: dict[str, Request]) -> dict[object, pd.DataFrame]:
    """Forecast as of one origin, and return each request's rows. There are none if no forecast could be made then.

    The horizon is always the same, so that a request's rows do not depend on which others are made with it.
    """
    some = next(iter(requests.values()))
    horizon = inputs.settings.forecast.model_copy(update={"years": 5 if some.origin.month == 12 else 2})
    inputs = replace(inputs, settings=inputs.settings.model_copy(update={"forecast": horizon}))
    try:
        then = forecast(inputs.as_of(some.day.date()))
    except InputError:
        return {}
    found: dict[object, pd.DataFrame] = {}
    for key, request in requests.items():
        if request.scope in then.forecasts:
            if request.totals:
                columns = ["period", "months", *KIND, "method", "forecast", "p05", "p95"]
                table = pd.DataFrame(_totals(then, request, draws), columns=columns)
            else:
                table = _by_supply(then, request)
            found[key] = _typed(
                table.assign(scope=request.scope, origin=request.day, checksum=key).reindex(columns=_COLUMNS)
            )
    return found


def _by_supply(then: Baseline, request: Request) -> pd.DataFrame:
    made = then.forecasts[request.scope]
    months, sums = made.during(request.origin + 1, request.origin + 12), Sums.by(made.cells, SUPPLY)
    tires, index = sums.of(made.tires[months]), [made.months[months].to_timestamp().rename("period"), sums.labels]
    return rows(index, np.asarray(tires.any(axis=0)), forecast=tires).assign(months=1, method="tirecast")


def _totals(then: Baseline, request: Request, draws: int) -> Iterator[tuple]:
    """Yield a row for each total and method: the forecast with its 90% range, and by year the model alone."""
    made, scope = then.forecasts[request.scope], request.scope
    model = np.concatenate(by_month(then.demand.flows)) if then.demand and scope == then.scope else None
    paths = then.paths(request.last_year, draws, scopes=[scope])
    for year in range(then.axes.first_year, request.last_year + 1):
        drawn, whole = next(paths)[1][scope] if draws else None, made.during(year, year)
        for first, months, kind, cells in (total for total in request.totals if total.first.year == year):
            marks = named(made.cells, dict(zip(KIND, KINDS[kind], strict=True)))
            marks = 1.0 * (marks if cells is None else made.cells.isin(cells))
            during, row, bounds = (
                made.during(first, first + (months - 1)),
                (first.start_time, months, *KINDS[kind]),
                [np.nan] * 2,
            )
            if drawn:
                bounds = percentiles(
                    drawn, sparse.csr_array(marks[None]), months, made.tires[None, whole], made.is_actual[whole]
                )
                bounds = bounds[[0, -1], 0, (first.month - 1) // months, 0]
            yield *row, "tirecast", (made.tires[during] @ marks).sum(), *bounds
            if model is not None and months == 12:
                yield *row, "model", (model[during] @ marks).sum(), np.nan, np.nan
