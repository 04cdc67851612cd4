"""The backtest step: forecasts from past days, made with nothing that came after, against the actuals that followed."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import special

from mrpmodel.demand.cells import KINDS
from mrpmodel.distributions import Array
from mrpmodel.parallel import ParallelMap

from ..common.alerts import Alert
from ..common.results import Results
from ..estimate.cells import KIND, Sums
from ..estimate.parameters import OWN
from . import frames
from .forecast import Baseline, VehicleBaseline
from .labelled import Forecast
from .origins import SUPPLY, Request, Total, past_forecasts
from .released import released_backtests
from .scores import by_quarter, from_year_ends, score
from .trials import Trial, supply_origins, trials

_GROSS_MISS, _CHANCE = 0.15, 2  # a miss of totals is gross beyond this share, plus so many sds of a Poisson count
_LEAST_LEAD = 0.02  # of own sales, which have few years to test: a simple method wins by less than this by chance
_SIMPLE_METHODS = {"last_year": '"same as last year"', "damped_trend": "a damped trend"}
_PERIOD = ["period", "months", *KIND]


def backtest(
    baseline: Baseline, draws: int, parallel_map: ParallelMap = map, earlier: pd.DataFrame | None = None
) -> Results:
    """Return the backtest's tables, and alerts where a simple method won. Rows of ``earlier`` may be reused."""
    tested = list(trials(baseline))
    cases = [_case(baseline, trial, origin) for trial in tested for origin in sorted(trial.origins)]
    cases = [case for case in cases if case[0].totals]
    by_supply = [Request(scope, origin) for scope, model in baseline.models.items() for origin in supply_origins(model)]
    requests = [*(request for request, _, _ in cases), *by_supply]
    made, each = past_forecasts(baseline.inputs, requests, draws, earlier, parallel_map)
    found = [
        (request.scope, request.day, *period, method, *figures[:1], actuals[period], *figures[1:])
        for (request, actuals, simple), ours in zip(cases, each, strict=False)
        if len(ours)
        for period, method, figures in _methods(ours, simple)
        if period in actuals
    ]
    table = pd.DataFrame(found, columns=["scope", "origin", *_PERIOD, "method", "forecast", "actual", "p05", "p95"])
    yearly, monthly = from_year_ends(table[table["actual"] > 0]), table[table["months"] == 1]
    alerts = [
        Alert.note("backtest_too_short", t.table, t.too_short)
        for t in tested
        if (monthly if t.months == 1 else from_year_ends(table)).empty and not by_supply
    ]
    tables = {"backtest_forecasts": made} if len(made) else {}
    if levels := [
        _misses(baseline.forecasts[one.scope], one, ours)
        for one, ours in zip(by_supply, each[len(cases) :], strict=True)
        if len(ours)
    ]:
        tables["backtest_levels"] = _level_scores(pd.concat(levels))
    if len(table):
        summary = score(yearly, ["scope", *KIND, "method", "horizon_years"])[["n", "mape", "mpe", "coverage"]]
        summary = summary.rename(columns={"mape": "error", "mpe": "bias"}).reset_index()
        tables |= {"backtest_periods": table, "backtest_summary": summary}
        tables |= released_backtests(tables)
        alerts += [*_fit_alerts(monthly), *_sales_alerts(yearly)]
    return Results(tables, tuple(alerts))


def excess_variances(backtest: Results, baseline: Baseline) -> Array | float:
    """Return as [cell] how far the squared errors of a forecast from vehicles passed its variance, per year ahead.

    An error is relative to the mean of its two figures. That is near its logarithm, but bounded where sales collapse.
    """
    if "backtest_periods" not in backtest.tables or not isinstance(baseline, VehicleBaseline):
        return 0.0
    rows = from_year_ends(backtest.tables["backtest_periods"]).query("p95 > 0 and actual > 0 and forecast > 0")
    rows = rows[rows["scope"] == baseline.scope]
    bound = rows["p95"].where(rows["actual"] > rows["forecast"], rows["p05"])
    error, promised = (2 * (tires - rows["forecast"]) / (tires + rows["forecast"]) for tires in (rows["actual"], bound))
    sums = rows.assign(excess=error**2 - (promised / special.ndtri(0.95)) ** 2).groupby(KIND)
    yearly = (sums["excess"].sum().clip(lower=0) / sums["horizon_years"].sum()).reset_index(name="variance")
    return baseline.axes.cells.to_frame(index=False).merge(yearly, how="left")["variance"].fillna(0).to_numpy(float)


def _case(
    baseline: Baseline, trial: Trial, origin: int
) -> tuple[Request, dict[tuple, float], dict[tuple, dict[str, float]]]:
    """Return what to forecast from an origin, and by period and kind the actuals and the simple methods' forecasts.

    Each is summed over the series that have actuals then and at the origin. A period to come is forecast for them all.
    """
    axes, starts, totals, actuals, simple = baseline.axes, trial.periods(origin), [], {}, {}
    rivals = [(series, methods) for series in trial.series if (methods := trial.simple_methods(series, origin))]
    for number, start in enumerate(starts):
        first, months = axes.months[0] + int(start), start + np.arange(trial.months)
        for kind, names in enumerate(KINDS):
            if not (alike := [(series, methods) for series, methods in rivals if series.kind == kind]):
                continue
            period = first.start_time, trial.months, *names
            if scored := [(series, methods) for series, methods in alike if np.isin(months, series.months).all()]:
                actuals[period] = sum(series.sold[np.isin(series.starts, months)].sum() for series, _ in scored)
                simple[period] = {
                    name: sum(np.broadcast_to(methods[name], starts.shape)[number] for _, methods in scored)
                    for name in scored[0][1]
                }
            marks = np.sum([series.cells for series, _ in scored or alike], axis=0)
            totals.append(Total(first, trial.months, kind, tuple(axes.cells[marks > 0]) if len(marks) else None))
    return Request(trial.scope, axes.months[origin], tuple(totals)), actuals, simple


def _methods(ours: pd.DataFrame, simple: dict[tuple, dict[str, float]]) -> Iterator[tuple[tuple, str, tuple]]:
    """Yield the period, the method, and the forecast with its bounds, for Tirecast's rows and the simple methods."""
    for row in zip(*(ours[name].tolist() for name in [*_PERIOD, "method", "forecast", "p05", "p95"]), strict=True):
        yield row[:4], row[4], row[5:]
    for period, methods in simple.items():
        yield from ((period, name, (tires, np.nan, np.nan)) for name, tires in methods.items())


def _misses(now: Forecast, request: Request, ours: pd.DataFrame) -> pd.DataFrame:
    """Return the months after an origin that are known now, at the level ``SUPPLY``, with both methods' forecasts."""
    sums, months = Sums.by(now.cells, SUPPLY), now.during(request.origin + 1, request.origin + 12)
    before, index = (
        now.during(request.origin - 11, request.origin),
        [now.months[months].to_timestamp().rename("period"), sums.labels],
    )
    is_known = sums.of(1.0 * (~now.is_actual[months] | ~now.is_actual[before])) == 0
    table = frames.rows(index, is_known, actual=sums.of(now.tires[months]), last_year=sums.of(now.tires[before]))
    table = table.astype({"period": "datetime64[s]"}).merge(ours[["period", *SUPPLY, "forecast"]], how="left")
    return (
        table.rename(columns={"forecast": "tirecast"})
        .fillna({"tirecast": 0})
        .assign(scope=request.scope, origin=request.day)
    )


def _level_scores(misses: pd.DataFrame) -> pd.DataFrame:
    """Return the table backtest_levels: scores in total and by region and size, for months and for their sums."""
    scores = []
    for level, columns in (("total", []), ("region and tire_group", SUPPLY[1:])):
        for months, periods in ((12, ["origin"]), (1, ["origin", "period"])):
            sums = misses.groupby(["scope", "product", *periods, *columns])[["actual", "tirecast", "last_year"]].sum()
            for method in ("tirecast", "last_year"):
                found = score(sums.reset_index().rename(columns={method: "forecast"}), ["scope", "product"])
                scores.append(found[["n", "wape", "bias"]].assign(level=level, months=months, method=method))
    return pd.concat(scores).rename(columns={"wape": "error"}).dropna().reset_index()


def _sales_alerts(yearly: pd.DataFrame) -> Iterator[Alert]:
    for (scope, product, channel), rows in yearly.groupby(["scope", *KIND]):
        subject, errors = f"{'your own ' * (scope == OWN)}{product} {channel}", score(rows, ["method"])["mape"]
        best = min(_SIMPLE_METHODS, key=lambda method: errors[method])
        if round(errors[best], 3) + _LEAST_LEAD * (scope == OWN) < round(errors["tirecast"], 3):
            message = (
                f"In the backtest, {_SIMPLE_METHODS[best]} forecast {subject} tires better: its mean error was "
                f"{errors[best]:.1%}, against {errors['tirecast']:.1%}. See backtest_summary."
            )
            alert = Alert.caution("backtest_baseline_wins", subject.removeprefix("your "), message)
            yield alert.moving(errors["tirecast"] - errors[best])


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
        yield Alert.caution("backtest_baseline_wins", "tire_events", message).moving(
            errors["tirecast"] - errors["last_year"]
        )
