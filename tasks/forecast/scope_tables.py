"""The tables that have every scope: forecast, ranges and this_year."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from mrpmodel.arrays import ratio
from mrpmodel.distributions import Array
from mrpmodel.forecast.ranges import PERCENTS, percentiles
from mrpmodel.parallel import ParallelMap

from ..estimate.cells import KIND, Sums
from .forecast import Baseline, Outcome
from .frames import rows
from .labelled import Forecast, by_period

MONTHS_AHEAD = 24  # past the last actual month, however few years are forecast
BOUNDS = [f"p{percent:02}" for percent in PERCENTS]
_LENGTHS = (1, 3, 12)  # of the periods in ranges, in months


def forecast_table(baseline: Baseline, outcomes: Mapping[str, Outcome]) -> pd.DataFrame:
    """Return the table forecast. A scope starts with the year before the forecast, or earlier with its actuals."""
    frames, last = [], last_month(baseline)
    for scope, forecast in baseline.forecasts.items():
        actual = forecast.months[forecast.is_actual.sum(axis=1) > 0]
        first = min([baseline.estimate.axes.first_year - 1, *actual.year[:1]])
        shown, (scenarios, tires) = forecast.during(first, last), _by_scenario(outcomes, scope)
        index = [scenarios, forecast.months[shown].to_timestamp(), forecast.cells]
        table = rows(index, forecast.has_rows[shown], tires=tires[:, shown], is_actual=forecast.is_actual[shown])
        frames.append(table.assign(scope=scope, **{name: "all" for name in ("item", "customer") if name not in table}))
    return pd.concat(frames, ignore_index=True)


def ranges_table(
    baseline: Baseline,
    outcomes: Mapping[str, Outcome],
    draws: int,
    excess: Mapping[str, Array],
    parallel_map: ParallelMap,
) -> pd.DataFrame:
    """Return the table ranges: the forecast's months, quarters and years at every level, and the past by year."""
    axes, last, forecasts = baseline.estimate.axes, last_month(baseline), baseline.forecasts
    sums = {scope: Sums.by(forecast.cells, *_levels(forecast)) for scope, forecast in forecasts.items()}
    tires = {scope: _by_scenario(outcomes, scope)[1] for scope in forecasts}
    bounds: dict[tuple[str, int], list[Array]] = {(scope, length): [] for scope in forecasts for length in _LENGTHS}
    for year, paths in baseline.paths(last.year, draws, excess, parallel_map):
        for (scope, length), found in bounds.items():
            months, is_actual = forecasts[scope].during(year, year), forecasts[scope].is_actual
            found.append(
                percentiles(paths[scope], sums[scope].matrix, length, tires[scope][:, months], is_actual[months])
            )

    frames = []
    for (scope, length), found in bounds.items():
        forecast, first = forecasts[scope], axes.first_shown if length == 12 else axes.first_year
        shown = forecast.during(first, last)
        totals, counts = (
            sums[scope].of(by_period(a[..., shown, :], length)) for a in (tires[scope], forecast.has_rows)
        )
        periods = forecast.months[shown][::length][: len(counts)].to_timestamp().rename("period")
        values, is_ahead = np.full((len(BOUNDS), *totals.shape), np.nan), periods.year >= axes.first_year
        if found:
            values[:, :, is_ahead] = np.concatenate(found, axis=2)[:, :, : is_ahead.sum()]
        index = [pd.Index(list(outcomes), name="scenario"), periods, sums[scope].labels]
        table = rows(index, counts > 0, tires=totals, **dict(zip(BOUNDS, values, strict=True)))
        frames.append(table.assign(scope=scope, months=length))
    return pd.concat(frames, ignore_index=True)


def last_month(baseline: Baseline) -> pd.Period:
    """Return the last month that is published."""
    axes = baseline.estimate.axes
    first = max(pd.Period(f"{axes.first_year}-01"), *(one.first_open for one in baseline.forecasts.values()))
    return min(max(pd.Period(f"{axes.last_year}-12"), first + (MONTHS_AHEAD - 1)), axes.months[-1])


def _by_scenario(outcomes: Mapping[str, Outcome], scope: str) -> tuple[pd.Index, Array]:
    """Return the scenarios' names, and one scope's tires as [scenario, month, cell]."""
    return pd.Index(list(outcomes), name="scenario"), np.array(
        [one.forecasts[scope].tires for one in outcomes.values()]
    )


def _levels(forecast: Forecast) -> list[list[str]]:
    """Return the lists of columns that ranges adds up by: each with the product, and both with and without channel."""
    others = [str(name) for name in forecast.cells.names if name not in KIND]
    slices = dict.fromkeys([(), *((name,) for name in others), ("tire_group", "region"), tuple(others)])
    return [[*kind, *columns] for columns in slices for kind in (KIND[:1], KIND)]


def this_year(baseline: Baseline, scope: str) -> pd.DataFrame:
    """Return a scope's rows of this_year: the first year that is not over, if some of its sales are known."""
    forecast, year = baseline.forecasts[scope], baseline.open_year(scope)
    kinds, months = Sums.by(forecast.cells, KIND), forecast.during(year, year)
    known, now, before = (
        forecast.is_actual[months],
        forecast.tires[months],
        forecast.tires[forecast.during(year - 1, year - 1)],
    )
    before = before if year > baseline.estimate.axes.first_shown and before.any() else np.nan * now
    parts = {
        "sold": now * known,
        "expected_rest": now * ~known,
        "last_year_so_far": before * known,
        "last_year": before,
    }
    sums = {name: kinds.of(tires.sum(axis=0)).round(6) for name, tires in parts.items()}
    whole = sums["sold"] + sums["expected_rest"]
    sums |= {"months_known": (kinds.of(known) > 0).sum(axis=0), "change": ratio(whole, sums["last_year"], np.nan) - 1}
    return rows([kinds.labels], (whole != 0) & known.any(), **sums).assign(year=year, scope=scope)
