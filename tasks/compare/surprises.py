"""New sales that fall outside the interval of the run before."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ..common.alerts import Alert
from ..common.words import listed
from ..publish.results import read_frame
from ..publish.runs import StoredRun

_Z = float(special.ndtri(0.95))
_NOISE_MONTHS = 48  # the latest months of sales, from which their noise is measured
_MEDIAN_SQUARE = float(special.ndtri(0.75)) ** 2  # of a standard normal number
_STREAM = ["scope", "product", "channel"]
_TABLES = {  # by scope: the intervals of the whole, of regions and of tire groups, and the months
    "market": ("demand_totals", "demand_by_region", "demand_by_tire_group", "demand_monthly"),
    "own": ("own_totals", "own_demand", "own_demand", "own_monthly"),
}


def surprises(previous: StoredRun, run: StoredRun, record: pd.DataFrame) -> Iterator[Alert]:
    """One alert for each scope, product and channel. ``record`` has rows of track_record."""
    if record.empty:
        return
    made_by = (record["run_id"] == previous.id) & (record["scenario"] == "baseline")
    new, sold = record[made_by & (record["sales_run_id"] == run.id)], read_frame(run.tables["sales_periods"])
    sold["period"] = pd.to_datetime(sold["period"])
    for _, rows in new.groupby(_STREAM):
        names = {name: rows[name].iloc[0] for name in _STREAM}
        misses = []
        for _, of_year in rows.groupby([rows["period"].dt.year, rows["months"] == 12]):
            (low, high), actual = _interval(previous, names, of_year, _select(sold, **names)), of_year["actual"].sum()
            if actual < low - 0.5 or actual > high + 0.5:
                expected = f"{of_year['forecast'].sum():,.0f}, and {low:,.0f} to {high:,.0f}"
                misses.append(f"{actual:,.0f} in {_when(of_year)} (it expected {expected})")
        if misses:
            kind = f"{names['product']} {names['channel']} tires"
            message = (
                f"{'Your sales' if names['scope'] == 'own' else 'Sales'} of {kind} fell outside the 90% interval of "
                f"the previous run, {previous.id}: {listed(misses, most=3)}. That happens by chance about one time in "
                "ten. Check that the new figures are whole, and whether the market has turned."
            )
            yield Alert.caution("run_sales_outside_interval", f"{names['scope']} {kind}", message)


def _interval(previous: StoredRun, names: dict[str, str], new: pd.DataFrame, sold: pd.DataFrame) -> tuple[float, float]:
    """Around the forecast for some periods of one year. NaN if the run has no interval.

    A year's is the run's own. Months take that of the part of their year that was still open, in proportion, widened
    by the noise of single periods.
    """
    latest, year, forecast = (
        sold[sold["period"] == new["period"].max()],
        new["period"].max().year,
        new["forecast"].sum(),
    )
    whole, by_region, by_group, monthly = _TABLES[names["scope"]]
    column = "region" if latest["region"].notna().all() else "tire_group"
    is_part = not latest["is_whole"].all() and latest[column].notna().all()

    def read(table: str) -> pd.DataFrame:
        rows = read_frame(previous.folder / f"{table}.parquet")
        rows = _select(rows, scenario="baseline", product=names["product"], channel=names["channel"])
        return rows[rows[column].isin(latest[column])] if is_part else rows

    table = whole if not is_part else by_region if column == "region" else by_group
    low, tires, high = _select(read(table), year=year)[["p05", "tires", "p95"]].sum(min_count=1)
    if not tires > 0 or math.isnan(low):
        return math.nan, math.nan
    if (new["months"] == 12).all():
        return forecast * low / tires, forecast * high / tires
    months = read(monthly)
    known = months["tires"][months["is_actual"] & (pd.to_datetime(months["month"]).dt.year == year)].sum()
    error = math.log1p((high - tires) / max(tires - known, 1)) / _Z
    noise = _noise(sold[sold["period"] < new["period"].min()], int(new["months"].iloc[0])) / len(new)
    factor = math.exp(_Z * math.sqrt(error**2 + noise + 1 / max(forecast, 1)))
    return forecast / factor, forecast * factor


def _noise(sold: pd.DataFrame, months: int) -> float:
    """The variance of a period's log sales around their level and season.

    The step from one period to the next has twice that variance, and its change from a year before four times.
    """
    tires = sold[sold["months"] == months].groupby("period")["tires"].sum().asfreq(f"{months}MS")
    steps = pd.Series(np.log(tires.where(tires > 0))).tail(_NOISE_MONTHS // months).diff()
    changes, times = (steps.diff(12 // months), 4) if steps.diff(12 // months).count() >= 4 else (steps, 2)
    return float((changes**2).median() / _MEDIAN_SQUARE / times) if changes.count() else 0.0


def _select(rows: pd.DataFrame, **values: Any) -> pd.DataFrame:
    return rows[(rows[list(values)] == list(values.values())).all(axis=1)]


def _when(rows: pd.DataFrame) -> str:
    first, last = rows["period"].min(), rows["period"].max() + pd.DateOffset(months=int(rows["months"].iloc[-1]) - 1)
    if (first.month, last.month) == (1, 12):
        return str(first.year)
    return f"{first:%B} to " * (first != last) + f"{last:%B %Y}"
