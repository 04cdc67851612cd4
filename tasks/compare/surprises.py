"""New sales that fall outside the 90% range of the run before."""

from collections.abc import Iterator

import pandas as pd

from ..common.alerts import Alert
from ..common.words import counted, listed
from ..estimate.parameters import OWN
from ..forecast.levels import SLICE
from ..forecast.released import released_scope
from ..publish.runs import StoredRun
from .stored import read_rows

_SERIES = ["scope", "product", "channel"]
_PERIODS = {12: ("Y", "%Y"), 3: ("Q", "Q%q %Y"), 1: ("M", "%B %Y")}  # by months: the frequency, and how one is written


def surprises(previous: StoredRun, run: StoredRun, record: pd.DataFrame) -> Iterator[Alert]:
    """Yield an alert for each scope, product and channel whose new sales lie outside the last run's 90% range.

    ``record`` has rows of track_record.
    """
    if record.empty:
        return
    made_by = (record["run_id"] == previous.id) & (record["scenario"] == "baseline")
    new = _longest_periods(record[made_by & (record["sales_run_id"] == run.id)])
    ranges = read_rows(previous, "ranges", scenario=["baseline"], item=[None], customer=[None])
    whole = "Fits" if ranges["scope"].eq("fleet").any() else "Sales"
    for (scope, product, channel), rows in _with_range(new, ranges).groupby(_SERIES):
        outside = rows[~rows["actual"].between(rows["p05"] - 0.5, rows["p95"] + 0.5)]
        misses = [
            f"{row['actual']:,.0f} in {row['when']} "
            f"(it expected {row['forecast']:,.0f}, and {row['p05']:,.0f} to {row['p95']:,.0f})"
            for row in outside.to_dict("records")
        ]
        if misses:
            kind = f"{product} {channel} tires"
            message = (
                f"{'Your sales' if scope == OWN else whole} of {kind} fell outside the 90% interval of the previous "
                f"run, {previous.id}: {listed(misses, most=3)}. That is {len(misses)} of "
                f"{counted(len(rows), 'period')} checked, and by chance it happens about one time in ten. "
                "Check that the new figures are whole, and whether demand has turned."
            )
            yield Alert.caution("run_sales_outside_interval", f"{scope} {kind}", message)


def _longest_periods(rows: pd.DataFrame) -> pd.DataFrame:
    """Add up rows of track_record into calendar years where they fill one, else into quarters, else keep the months."""
    found = []
    for months, (frequency, form) in _PERIODS.items():
        periods = rows["period"].dt.to_period(frequency).dt
        rows = rows.assign(start=periods.start_time, when=periods.strftime(form))
        parts = rows.groupby([*_SERIES, "months", "start"])
        fills = (parts["months"].transform("sum") == months) & (parts["period"].transform("min") == rows["start"])
        sums = rows[fills].groupby([*_SERIES, "start", "when"], as_index=False)[["forecast", "actual"]].sum()
        found.append(sums.assign(months=months))
        rows = rows[~fills]
    return pd.concat(found)


def _with_range(new: pd.DataFrame, ranges: pd.DataFrame) -> pd.DataFrame:
    """Add p05 and p95 from the baseline's ranges, and drop the periods that have none.

    Sales of some regions or sizes only may match no row of ranges. They take the one nearest in size, in proportion.
    """
    ranges = released_scope(ranges.query("tires > 0 and p95 >= 0"))
    ranges = ranges.assign(start=pd.to_datetime(ranges["period"]), splits=ranges[SLICE].count(axis=1))
    keys = ["start", "months", *_SERIES]
    rows = new.merge(ranges, on=keys)
    scale = rows["forecast"] / rows["tires"]
    rows = rows.assign(p05=scale * rows["p05"], p95=scale * rows["p95"], gap=(scale - 1).abs().round(6))
    return rows.sort_values(["start", "gap", "splits"]).drop_duplicates(keys)
