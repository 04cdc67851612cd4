"""How the earlier runs in the output folder have done against the sales that came after them."""

import numpy as np
import pandas as pd

from ...common.words import counted
from ...ingest.overrides import PLAN
from .. import wording
from ..blocks import CHANGE, COUNT, SHARE, Block, Chart, Column, Heading, Row, Table
from ..charts import COLOURS, GREY, INK, Line, line_chart
from ..run_tables import BASELINE, RunTables, select

METHODS = {BASELINE: "Baseline", PLAN: "Plan", "last_year": "Same as last year"}
LAGS = np.array([1, 2, 3, 6, 12, 24])  # in months: the end of each row of a table by month
FEW_PERIODS = 6
METHOD = (
    "Each earlier run is held against the sales that came after it, in the regions and tire groups that have sales. "
    "The miss is the sum of the errors, as a share of sales, and lower is better. A positive bias means that the "
    "forecast ran high. Of several runs on the same months of data, the last counts."
)


def track_record(run: RunTables) -> list[Block]:
    record, blocks = run.optional("track_record"), list[Block]()
    if record.empty:
        return []
    for (product, channel), name in wording.STREAMS.items():
        if len(rows := select(record, product=product, channel=channel)):
            blocks += _stream(name, _side_by_side(rows), COLOURS[product])
    return [METHOD, *blocks] if blocks else []


def _side_by_side(rows: pd.DataFrame) -> pd.DataFrame:
    """A column for each method, on the forecasts that all of them have. A run's plan is by default its baseline."""
    keys = ["run_id", "period", "months"]
    table = select(rows, scenario=BASELINE).set_index(keys).rename(columns={"forecast": BASELINE})
    if len(planned := select(rows, scenario=PLAN)):
        table[PLAN] = planned.set_index(keys)["forecast"].reindex(table.index).fillna(table[BASELINE])
    has_last_year = table["last_year"].notna()
    return (table[has_last_year] if has_last_year.any() else table.drop(columns="last_year")).reset_index()


def _stream(title: str, rows: pd.DataFrame, colour: str) -> list[Block]:
    if not rows["actual"].sum() > 0:
        return []
    methods, by_year = [method for method in METHODS if method in rows], rows["months"] == 12
    ends = LAGS[np.minimum(LAGS.searchsorted(rows["lag_months"]), len(LAGS) - 1)]
    lags = [by_year, np.where(by_year, np.maximum(np.ceil(rows["lag_months"] / 12), 1), ends).astype(int)]
    errors, sold = rows[methods].sub(rows["actual"], axis=0), rows["actual"].groupby(lags).sum()
    miss, bias = (values.groupby(lags).sum().div(sold.where(sold > 0), axis=0) for values in (errors.abs(), errors))
    columns = [
        Column("Ahead", [_lag(*key) for key in sold.index]),
        Column("Forecasts", rows.groupby(lags).size(), COUNT, minor=True),
        *(
            Column(
                METHODS[method],
                miss[method],
                SHARE,
                ["" if pd.isna(b) else f"bias {CHANGE.on_page(b)}" for b in bias[method]],
            )
            for method in methods
        ),
    ]
    shown: list[Chart | Table] = [Table("Average miss", columns)]
    if rows["lag_months"][~by_year].nunique() > 2:
        shown.append(_chart(rows[~by_year], methods, colour))
    return [Heading(title), _verdict(rows, errors.abs().sum() / rows["actual"].sum()), Row(shown)]


def _verdict(rows: pd.DataFrame, miss: pd.Series) -> str:
    text = f"Over {counted(len(rows), 'forecast')} from {counted(rows['run_id'].nunique(), 'run')}, "
    text += f"the baseline missed by {wording.share(miss[BASELINE])}"
    text += f", and “same as last year” by {wording.share(miss['last_year'])}." if "last_year" in miss else "."
    if PLAN in miss and len(changed := rows[~np.isclose(rows[PLAN], rows[BASELINE])]):
        plan, baseline = ((changed[method] - changed["actual"]).abs() for method in (PLAN, BASELINE))
        text += (
            f" The overrides {'helped' if plan.sum() < baseline.sum() else 'did not help'}: the plan missed by "
            f"{wording.share(miss[PLAN])}, and was nearer in {(plan < baseline).sum()} of the "
            f"{counted(len(changed), 'forecast')} that they changed."
        )
    if (periods := rows["period"].nunique()) < FEW_PERIODS:
        text += f" With sales of only {counted(periods, 'period')}, much of this is chance."
    return text


def _lag(by_year: bool, end: int) -> str:
    if by_year:
        return counted(end, "year")
    start = max([0, *LAGS[end > LAGS]]) + 1
    return counted(end, "month") if start == end else f"{start}–{end} months"


def _chart(rows: pd.DataFrame, methods: list[str], colour: str) -> Chart:
    sold = rows.groupby("lag_months")["actual"].sum()
    miss = rows[methods].sub(rows["actual"], axis=0).abs().groupby(rows["lag_months"]).sum().div(sold[sold > 0], axis=0)
    looks = {BASELINE: (colour, "solid"), PLAN: (INK, "dashed"), "last_year": (GREY, "dotted")}
    lines = [Line(METHODS[method], miss[method], *looks[method]) for method in methods]
    return Chart("", line_chart(lines, "Average miss", x_unit="Months ahead", write=wording.percent))
