"""What a backtest shows: error, bias and coverage, who won, and how much the intervals must widen."""

import numpy as np
import pandas as pd

from mrpmodel.demand.market import KINDS
from mrpmodel.distributions import Array

from ..common.alerts import Alert
from ..common.results import Results

_BASELINES = {"last_year": '"same as last year"', "damped_trend": "a damped trend"}


def skill(backtest: pd.DataFrame) -> Results:
    rows = backtest[backtest["actual"] > 0]
    bias = rows["forecast"] / rows["actual"] - 1
    inside = rows["actual"].between(rows["p05"], rows["p95"]).astype(float).where(rows["p05"].notna())
    rows = rows.assign(horizon_years=rows["year"] - rows["origin"], bias=bias, error=bias.abs(), coverage=inside)
    summary = rows.groupby(["scope", "product", "channel", "method", "horizon_years"], as_index=False).agg(
        n=("error", "size"), error=("error", "mean"), bias=("bias", "mean"), coverage=("coverage", "mean")
    )
    alerts = []
    for (scope, product, channel), kind_rows in rows.groupby(["scope", "product", "channel"]):
        subject = f"{'your own ' if scope == 'own' else ''}{product} {channel}"
        errors = kind_rows.groupby("method")["error"].mean()
        best = min(_BASELINES, key=lambda method: errors[method])
        if round(errors[best], 3) < round(errors["tirecast"], 3):
            message = (
                f"In the backtest, {_BASELINES[best]} forecast {subject} tires better: its mean error was "
                f"{errors[best]:.1%}, against {errors['tirecast']:.1%}. See backtest_summary."
            )
            alerts.append(Alert.caution("backtest_baseline_wins", subject.removeprefix("your "), message))
    return Results({"backtest_summary": summary}, tuple(alerts))


def excess_variance(backtest: pd.DataFrame) -> Array:
    """[kind]: by how much the backtest's squared log errors passed the variance that it promised, per year ahead."""
    rows = backtest[(backtest["p05"] > 0) & (backtest["actual"] > 0)]
    excess = np.log(rows["forecast"] / rows["actual"]) ** 2 - rows["log_variance"]
    total, years = (np.bincount(rows["kind"], values, len(KINDS)) for values in (excess, rows["year"] - rows["origin"]))
    return np.maximum(total, 0) / np.maximum(years, 1)
