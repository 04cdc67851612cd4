"""The backtest step: forecasts from past days, made with nothing that came after, against the actuals that followed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy import sparse, special

from mrpmodel.demand.cells import KINDS
from mrpmodel.demand.market import by_month
from mrpmodel.distributions import Array
from mrpmodel.forecast.paths import Paths
from mrpmodel.forecast.ranges import percentiles
from mrpmodel.parallel import ParallelMap

from ..common.alerts import Alert
from ..common.errors import InputError
from ..common.results import Results
from ..estimate.axes import Axes
from ..estimate.cells import KIND
from ..estimate.parameters import OWN
from ..ingest.inputs import Inputs
from .forecast import Baseline, forecast
from .released import released_backtests
from .scores import by_quarter, from_year_ends, score
from .trials import Trial, trials

_MOST_DRAWS = 60  # coverage is a mean over many intervals, so each may be rough
_GROSS_MISS, _CHANCE = 0.15, 2  # a miss of totals is gross beyond this share, plus so many sds of a Poisson count
_SIMPLE_METHODS = {"last_year": '"same as last year"', "damped_trend": "a damped trend"}


def backtest(baseline: Baseline, draws: int, parallel_map: ParallelMap = map) -> Results:
    """Return the table backtest_periods with its summary and projections, and alerts where a simple method won."""
    tested = list(trials(baseline))
    origins = sorted({origin for trial in tested for origin in trial.origins})
    work = [(origin, [trial for trial in tested if origin in trial.origins]) for origin in origins]
    from_origin = partial(_from_origin, baseline.inputs, baseline.estimate.axes, min(draws, _MOST_DRAWS))
    found = [row for rows in parallel_map(from_origin, work) for row in rows]
    table = pd.DataFrame(
        found, columns=["scope", "origin", "period", "months", *KIND, "method", "forecast", "actual", "p05", "p95"]
    )
    yearly, monthly = from_year_ends(table[table["actual"] > 0]), table[table["months"] == 1]
    alerts = [
        Alert.note("backtest_too_short", t.table, t.too_short)
        for t in tested
        if (monthly if t.months == 1 else from_year_ends(table)).empty
    ]
    if table.empty:
        return Results(alerts=tuple(alerts))
    summary = score(yearly, ["scope", *KIND, "method", "horizon_years"])[["n", "mape", "mpe", "coverage"]]
    tables = {
        "backtest_periods": table,
        "backtest_summary": summary.rename(columns={"mape": "error", "mpe": "bias"}).reset_index(),
    }
    return Results(tables | released_backtests(tables), (*alerts, *_fit_alerts(monthly), *_sales_alerts(yearly)))


def excess_variances(backtest: Results, cells: pd.MultiIndex) -> dict[str, Array]:
    """Return by scope, as [cell], how far the backtest's squared errors passed the variance promised, per year ahead.

    An error is relative to the mean of its two figures. That is near its logarithm, but bounded where sales collapse.
    """
    if "backtest_periods" not in backtest.tables:
        return {}
    rows = from_year_ends(backtest.tables["backtest_periods"]).query("p95 > 0 and actual > 0 and forecast > 0")
    bound = rows["p95"].where(rows["actual"] > rows["forecast"], rows["p05"])
    error, promised = (2 * (tires - rows["forecast"]) / (tires + rows["forecast"]) for tires in (rows["actual"], bound))
    sums = rows.assign(excess=error**2 - (promised / special.ndtri(0.95)) ** 2).groupby(["scope", *KIND])
    yearly = (sums["excess"].sum().clip(lower=0) / sums["horizon_years"].sum()).reset_index(name="variance")
    kinds = cells.to_frame(index=False)
    return {
        str(scope): kinds.merge(own, how="left")["variance"].fillna(0).to_numpy()
        for scope, own in yearly.groupby("scope")
    }


def _from_origin(inputs: Inputs, now: Axes, draws: int, work: tuple[int, Sequence[Trial]]) -> list[tuple]:
    """Forecast as of one origin, and return its rows. There are none if no forecast could be made on that day."""
    origin, tested = work
    years = int(max(trial.periods(origin)[-1] for trial in tested)) // 12 - (origin + 1) // 12 + 1
    horizon = inputs.settings.forecast.model_copy(update={"years": max(years, 2)})
    inputs = replace(inputs, settings=inputs.settings.model_copy(update={"forecast": horizon}))
    try:
        then = forecast(inputs.as_of(now.months[origin].end_time.date()))
    except InputError:
        return []
    paths = dict(then.paths(then.estimate.axes.first_year + years - 1, draws))
    return [row for trial in tested if trial.scope in then.forecasts for row in _rows(trial, origin, now, then, paths)]


def _rows(
    trial: Trial, origin: int, now: Axes, then: Baseline, paths: Mapping[int, Mapping[str, Paths]]
) -> Iterator[tuple]:
    """Yield a row for each period, kind and method, summed over the series with actuals then and at the origin."""
    made, starts, day = then.forecasts[trial.scope], trial.periods(origin), now.months[origin].end_time.normalize()
    methods, cells = {"tirecast": made.tires}, now.cells.get_indexer(made.cells)
    if trial.scope != OWN and trial.months == 12:
        methods["model"] = np.concatenate(by_month(then.demand.flows))
    rivals = [(series, simple) for series in trial.series if (simple := trial.simple_methods(series, origin))]
    for number, start in enumerate(starts):
        for kind, names in enumerate(KINDS):
            months = start + np.arange(trial.months)
            if not (
                scored := [(s, simple) for s, simple in rivals if s.kind == kind and np.isin(months, s.months).all()]
            ):
                continue
            first, marks = now.months[start], np.sum([series.cells for series, _ in scored], axis=0)[cells]
            actual = sum(series.sold[np.isin(series.starts, months)].sum() for series, _ in scored)
            found = {
                name: (tires[made.during(first, first + (trial.months - 1))] @ marks).sum()
                for name, tires in methods.items()
            }
            for name in scored[0][1]:
                found[name] = sum(np.broadcast_to(simple[name], starts.shape)[number] for _, simple in scored)
            bounds, year = (np.nan, np.nan), made.during(first.year, first.year)
            if paths:
                sums, drawn = sparse.csr_array(marks[None]), paths[first.year][trial.scope]
                bounds = percentiles(drawn, sums, trial.months, made.tires[None, year], made.is_actual[year])
                bounds = bounds[[0, -1], 0, (first.month - 1) // trial.months, 0]
            for name, tires in found.items():
                ranged = bounds if name == "tirecast" else (np.nan, np.nan)
                yield trial.scope, day, first.start_time, trial.months, *names, name, tires, actual, *ranged


def _sales_alerts(yearly: pd.DataFrame) -> Iterator[Alert]:
    for (scope, product, channel), rows in yearly.groupby(["scope", *KIND]):
        subject, errors = f"{'your own ' * (scope == OWN)}{product} {channel}", score(rows, ["method"])["mape"]
        best = min(_SIMPLE_METHODS, key=lambda method: errors[method])
        if round(errors[best], 3) < round(errors["tirecast"], 3):
            message = (
                f"In the backtest, {_SIMPLE_METHODS[best]} forecast {subject} tires better: its mean error was "
                f"{errors[best]:.1%}, against {errors['tirecast']:.1%}. See backtest_summary."
            )
            yield Alert.caution("backtest_baseline_wins", subject.removeprefix("your "), message)


def _fit_alerts(monthly: pd.DataFrame) -> Iterator[Alert]:
    """Warn if a fleet's backtest missed its totals by far more than chance, or did worse than last year's fits."""
    if monthly.empty:
        return
    totals, errors = score(monthly, ["method"], ["origin", "product"]), by_quarter(monthly)
    usual = monthly.loc[monthly["method"] == "tirecast", "actual"].sum() / totals["n"]["tirecast"]
    if totals["wape"]["tirecast"] > _GROSS_MISS + _CHANCE / np.sqrt(max(usual, 1)):
        message = (
            "In the backtest, the forecast missed the totals of new tires and retreads that were then fitted by "
            f'{totals["wape"]["tirecast"]:.0%}, and "same as last year" by {totals["wape"]["last_year"]:.0%}. Unless '
            "the fleet has changed by as much, the records lack fits or have a habit that the model does not know. "
            "Compare the plan with last year's before you order."
        )
        yield Alert.serious("backtest_misses_fits", "tire_events", message)
    elif round(errors["last_year"], 3) < round(errors["tirecast"], 3):
        message = (
            f'In the backtest, "same as last year" forecast the fleet\'s fits better: by quarter it missed by '
            f"{errors['last_year']:.1%}, against {errors['tirecast']:.1%}. See backtest_fits."
        )
        yield Alert.caution("backtest_baseline_wins", "tire_events", message)
