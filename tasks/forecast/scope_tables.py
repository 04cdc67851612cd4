"""The tables that have every scope: forecast, ranges and this_year."""

from collections.abc import Mapping
from hashlib import sha256

import numpy as np
import pandas as pd

from mrpmodel.arrays import ratio
from mrpmodel.distributions import Array
from mrpmodel.forecast.paths import Paths
from mrpmodel.forecast.ranges import PERCENTS, percentiles
from mrpmodel.parallel import ParallelMap

from ..estimate.cells import KIND, Sums
from ..estimate.parameters import OWN
from .forecast import Baseline, Outcome
from .frames import rows
from .labelled import Forecast, by_period
from .next_months import NextMonths

MONTHS_AHEAD = 24  # past the last actual month, however few years are forecast
BOUNDS = [f"p{percent:02}" for percent in PERCENTS]
_LENGTHS = (1, 3, 12)  # of the periods in ranges, in months


def forecast_table(baseline: Baseline, outcomes: Mapping[str, Outcome]) -> pd.DataFrame:
    """Return the table forecast. A scope starts with the year before the forecast, or earlier with its actuals."""
    frames, last = [], last_month(baseline)
    for scope, forecast in baseline.forecasts.items():
        actual = forecast.months[forecast.is_actual.sum(axis=1) > 0]
        first = min([baseline.axes.first_year - 1, *actual.year[:1]])
        shown, (scenarios, tires) = forecast.during(first, last), _by_scenario(outcomes, scope)
        columns = {"tires": tires[:, shown], "is_actual": forecast.is_actual[shown]}
        if forecast.prices is not None:
            columns["amount"] = _by_scenario(outcomes, scope, "amounts")[1][:, shown]
        index = [scenarios, forecast.months[shown].to_timestamp(), forecast.cells]
        table = rows(index, _has_rows(forecast, tires)[shown], **columns)
        frames.append(table.assign(scope=scope, **{name: "all" for name in ("item", "customer") if name not in table}))
    return pd.concat(frames, ignore_index=True)


def ranges_tables(
    baseline: Baseline,
    outcomes: Mapping[str, Outcome],
    draws: int,
    excess: Array | float,
    parallel_map: ParallelMap,
) -> dict[str, pd.DataFrame]:
    """Return the tables ranges and next_12_months.

    ranges has the forecast's months, quarters and years at every level, and the past by year.
    """
    last, kept = last_month(baseline), baseline.once(("bounds", draws, np.asarray(excess).tobytes()), dict)
    scopes = {scope: _Ranges(baseline, scope, outcomes, kept) for scope in baseline.forecasts}
    for year, paths in baseline.paths(last.year, draws, excess, parallel_map):
        for scope, ranges in scopes.items():
            ranges.add(year, paths[scope])
    frames = [one.table(length, baseline.axes.first_year, last) for one in scopes.values() for length in _LENGTHS]
    coming = [one.coming.table(one.scenarios, one.tires, one.amounts) for one in scopes.values()]
    return {"ranges": pd.concat(frames, ignore_index=True), "next_12_months": pd.concat(coming, ignore_index=True)}


class _Ranges:
    """One scope's sums at every level, and their percentiles as far as years have been added.

    ``kept`` has the percentiles that were worked out from the same paths before, which a what-if need not repeat.
    """

    def __init__(
        self, baseline: Baseline, scope: str, outcomes: Mapping[str, Outcome], kept: dict[tuple, Array]
    ) -> None:
        forecast = baseline.forecasts[scope]
        self.forecast, self.kept, self.coming = forecast, kept, NextMonths(forecast, baseline.axes.first_year)
        self.sums = baseline.once(("sums", scope), lambda: Sums.by(forecast.cells, *_levels(forecast)))
        self.scenarios, self.tires = _by_scenario(outcomes, forecast.scope)
        self.amounts = None if forecast.prices is None else _by_scenario(outcomes, forecast.scope, "amounts")[1]
        self.bounds: dict[int, list[Array]] = {length: [] for length in _LENGTHS}
        self.amount_bounds: list[Array] = []
        # Levels often agree, as those with and without the channel do, and each distinct sum is worked out once.
        marks = self.sums.matrix @ np.random.default_rng(0).integers(2**36, size=len(forecast.cells))
        _, distinct, self.copies = np.unique(marks, return_index=True, return_inverse=True)
        self.distinct = self.sums.matrix[distinct]

    def add(self, year: int, paths: Paths) -> None:
        """Work out the percentiles of the next year: of tires for each length of period, and of the year's amount."""
        months = self.forecast.during(year, year)
        self.coming.add("tires", year, paths)
        for length, found in self.bounds.items():
            found.append(self._percentiles("tires", year, paths, length, self.tires[:, months]))
        if self.amounts is not None and self.forecast.prices is not None:
            prices = np.nan_to_num(self.forecast.prices[months]).T.astype(paths.expected.dtype)
            valued = Paths(*(one * prices[..., None] for one in paths))
            self.coming.add("amount", year, valued)
            self.amount_bounds.append(
                self._percentiles("amount", year, valued, 12, np.nan_to_num(self.amounts[:, months]))
            )

    def _percentiles(self, column: str, year: int, paths: Paths, length: int, values: Array) -> Array:
        """Return a year's percentiles as [percent, scenario, period, sum]. Scenarios with equal values share them."""
        keys = [(self.forecast.scope, column, year, length, sha256(one.tobytes()).digest()) for one in values]
        new = {key: one for key, one in zip(keys, values, strict=True) if key == keys[0] or key not in self.kept}
        if new.keys() - self.kept.keys():  # the baseline comes first, since the paths are drawn around it
            is_actual = self.forecast.is_actual[self.forecast.during(year, year)]
            found = percentiles(paths, self.distinct, length, np.array(list(new.values())), is_actual)
            self.kept.update(zip(new, found.swapaxes(0, 1), strict=True))
        return np.stack([self.kept[key] for key in keys], axis=1)

    def table(self, length: int, first_year: int, last: pd.Period) -> pd.DataFrame:
        """Return the rows for periods of this length. Only whole years reach back before the forecast."""
        forecast = self.forecast
        shown = forecast.during(forecast.months[0] if length == 12 else first_year, last)

        def summed(values: np.ndarray) -> Array:
            return self.sums.of(by_period(values[..., shown, :], length))

        columns, counts = {"tires": summed(self.tires)}, summed(_has_rows(forecast, self.tires))
        periods = forecast.months[shown][::length][: len(counts)].to_timestamp().rename("period")
        is_ahead = periods.year >= first_year

        def placed(found: list[Array]) -> Array:
            values = np.full((len(BOUNDS), *columns["tires"].shape), np.nan)
            if found:
                values[:, :, is_ahead] = np.concatenate(found, axis=2)[:, :, : is_ahead.sum()][..., self.copies]
            return values

        columns |= dict(zip(BOUNDS, placed(self.bounds[length]), strict=True))
        if self.amounts is not None:
            columns["amount"] = summed(np.where(self.tires == 0, np.nan_to_num(self.amounts), self.amounts))
            if length == 12:
                low, *_, high = placed(self.amount_bounds) + 0 * columns["amount"]
                columns |= {"amount_p05": low, "amount_p95": high}
        table = rows([self.scenarios, periods, self.sums.labels], counts > 0, **columns)
        return table.assign(scope=forecast.scope, months=length)


def last_month(baseline: Baseline) -> pd.Period:
    """Return the last month that is published."""
    axes = baseline.axes
    first = max(pd.Period(f"{axes.first_year}-01"), *(one.first_open for one in baseline.forecasts.values()))
    return min(max(pd.Period(f"{axes.last_year}-12"), first + (MONTHS_AHEAD - 1)), axes.months[-1])


def _by_scenario(outcomes: Mapping[str, Outcome], scope: str, field: str = "tires") -> tuple[pd.Index, Array]:
    """Return the scenarios' names, and one scope's tires or amounts as [scenario, month, cell]."""
    values = [getattr(one.forecasts[scope], field) for one in outcomes.values()]
    return pd.Index(list(outcomes), name="scenario"), np.array(values)


def _has_rows(forecast: Forecast, tires: Array) -> np.ndarray:
    """Mark the [month, cell] that tables show: the baseline's, and the years in which only a scenario has tires."""
    is_added = by_period((tires != forecast.tires).any(axis=0), 12) > 0
    return forecast.has_rows | (is_added.repeat(12, axis=0) & (forecast.scope == OWN))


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
    before = before if forecast.has_rows[forecast.during(year - 1, year - 1)].any() and before.any() else np.nan * now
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
