"""What a backtest shows: error, bias and coverage, who won, and how much the intervals must widen."""

import numpy as np
import pandas as pd
from scipy import special

from mrpmodel.demand.market import KINDS
from mrpmodel.distributions import Array

from ..common.results import Results

HORIZON = np.arange(1, 6)
_BASELINES = {"last_year": '"same as last year"', "damped_trend": "a damped trend"}


def skill(backtest: pd.DataFrame) -> Results:
    rows = backtest[backtest["actual"] > 0]
    bias = rows["forecast"] / rows["actual"] - 1
    inside = rows["actual"].between(rows["p05"], rows["p95"]).astype(float).where(rows["p05"].notna())
    rows = rows.assign(horizon_years=rows["year"] - rows["origin"], bias=bias, error=bias.abs(), coverage=inside)
    summary = rows.groupby(["product", "channel", "method", "horizon_years"], as_index=False).agg(
        n=("error", "size"), error=("error", "mean"), bias=("bias", "mean"), coverage=("coverage", "mean")
    )
    warnings = []
    for (product, channel), own in rows.groupby(["product", "channel"]):
        errors = own.groupby("method")["error"].mean()
        best = min(_BASELINES, key=lambda method: errors[method])
        if round(errors[best], 3) < round(errors["tirecast"], 3):
            warnings.append(
                f"In the backtest, {_BASELINES[best]} forecast {product} {channel} tires better: its mean error was "
                f"{errors[best]:.1%}, against {errors['tirecast']:.1%}. See backtest_summary."
            )
    return Results({"backtest_summary": summary}, tuple(warnings))


def unexplained_variance(backtest: pd.DataFrame | None, years: int) -> Array:
    """[year, kind]: the log variance by which the backtest's errors passed its own intervals, taken to grow evenly."""
    per_year = np.zeros(len(KINDS))
    if backtest is not None:
        rows = backtest[(backtest["p05"] > 0) & (backtest["actual"] > 0)]
        bound = rows["p95"].where(rows["actual"] > rows["forecast"], rows["p05"])
        promised = (np.log(bound / rows["forecast"]) / special.ndtri(0.95)) ** 2
        excess = np.log(rows["forecast"] / rows["actual"]) ** 2 - promised
        for kind, (product, channel) in enumerate(KINDS):
            own = (rows["product"] == product) & (rows["channel"] == channel)
            per_year[kind] = max(0, excess[own].sum() / max(1, (rows["year"] - rows["origin"])[own].sum()))
    return np.outer(np.arange(1, years + 1), per_year)
