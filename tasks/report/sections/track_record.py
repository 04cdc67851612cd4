"""How the earlier runs in the output folder have done against the sales that came after them."""

import numpy as np
import pandas as pd

from ...common.words import counted
from ...forecast.scores import score
from ...ingest.overrides import PLAN
from .. import wording
from ..blocks import COUNT, SHARE, Block, Chart, Column, Heading, Row, Table
from ..charts import COLOURS, GREY, INK, Line, line_chart
from ..run_tables import BASELINE, RunTables, select

METHODS = {BASELINE: "Baseline", PLAN: "Plan", "last_year": "Same as last year"}
LAGS = np.array([1, 2, 3, 6, 12, 24])  # in months: the end of each row of a table by month
FEW_PERIODS = 6
METHOD = (
    "Each earlier run is held against the sales that came after it, in the regions and tire groups that have sales. "
    "Its error is the sum of its misses, high or low, over the sum of sales (WAPE). A positive bias means that the "
    "forecast ran high. Of several runs on the same months of data, the last counts."
)


def track_record(run: RunTables) -> list[Block]:
    record, blocks = run.scoped("track_record"), list[Block]()
    if record.empty:
        return []
    for (product, channel), name in wording.KINDS.items():
        if len(rows := select(record, product=product, channel=channel)):
            blocks += _errors(run, name, _by_method(rows), COLOURS[product])
    return [run.worded(METHOD), *blocks] if blocks else []


def _by_method(rows: pd.DataFrame) -> pd.DataFrame:
    """Return a row per method for each forecast that all methods have. A run with no plan has its baseline as one."""
    keys = ["run_id", "period", "months"]
    table = select(rows, scenario=BASELINE).set_index(keys).rename(columns={"forecast": BASELINE})
    if len(planned := select(rows, scenario=PLAN)):
        table[PLAN] = planned.set_index(keys)["forecast"].reindex(table.index).fillna(table[BASELINE])
    has_last_year = table["last_year"].notna()
    table = (table[has_last_year] if has_last_year.any() else table.drop(columns="last_year")).reset_index()
    return table.melt(
        [*keys, "lag_months", "actual"], [name for name in METHODS if name in table], "method", "forecast"
    )


def _errors(run: RunTables, title: str, rows: pd.DataFrame, colour: str) -> list[Block]:
    """Return the verdict on one product and channel, and each method's error by how far ahead it forecast."""
    if not rows["actual"].sum() > 0:
        return []
    methods, is_year = rows["method"].unique(), rows["months"] == 12
    ends = LAGS[np.minimum(LAGS.searchsorted(rows["lag_months"]), len(LAGS) - 1)]
    lags = np.where(is_year, np.maximum(np.ceil(rows["lag_months"] / 12), 1), ends).astype(int)
    scores = score(rows.assign(is_year=is_year, lag=lags), ["is_year", "lag", "method"]).unstack()
    columns = [Column("Ahead", [_lag(*key) for key in scores.index])]
    columns.append(Column("Forecasts", scores["n", BASELINE], COUNT, minor=True))
    for method in methods:
        notes = ["" if pd.isna(bias) else f"bias {wording.signed(bias)}" for bias in scores["bias", method]]
        columns.append(Column(METHODS[method], scores["wape", method], SHARE, notes))
    shown: list[Chart | Table] = [Table(run.worded(wording.WAPE), columns)]
    by_month = score(rows[~is_year], ["lag_months", "method"])["wape"].unstack().dropna()
    if len(by_month) > 2:
        looks = {BASELINE: (colour, "solid"), PLAN: (INK, "dashed"), "last_year": (GREY, "dotted")}
        lines = [Line(METHODS[method], by_month[method], *looks[method]) for method in methods]
        shown.append(
            Chart("", line_chart(lines, run.worded(wording.WAPE), x_unit="Months ahead", write=wording.percent))
        )
    return [Heading(title), _verdict(rows), Row(shown)]


def _verdict(rows: pd.DataFrame) -> str:
    miss, made = score(rows, ["method"])["wape"], select(rows, method=BASELINE)
    text = f"Over {counted(len(made), 'forecast')} from {counted(rows['run_id'].nunique(), 'run')}, "
    text += f"the baseline missed by {wording.share(miss[BASELINE])}"
    text += f", and “same as last year” by {wording.share(miss['last_year'])}." if "last_year" in miss else "."
    if PLAN in miss:
        forecasts = np.array([select(rows, method=method)["forecast"] for method in (PLAN, BASELINE)])
        plan, baseline = np.abs(forecasts - made["actual"].to_numpy())[:, ~np.isclose(*forecasts)]
        text += (
            f" The overrides {'helped' if miss[PLAN] < miss[BASELINE] else 'did not help'}: the plan missed by "
            f"{wording.share(miss[PLAN])}, and was nearer in {(plan < baseline).sum()} of the "
            f"{counted(len(plan), 'forecast')} that they changed."
        ) * bool(len(plan))
    if (periods := rows["period"].nunique()) < FEW_PERIODS:
        text += f" With only {counted(periods, 'period')}, much of this is chance."
    return text


def _lag(by_year: bool, end: int) -> str:
    if by_year:
        return counted(end, "year")
    start = max([0, *LAGS[end > LAGS]]) + 1
    return counted(end, "month") if start == end else f"{start}–{end} months"
