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
METHOD = "Earlier runs, against the sales that came after them. A positive bias means that the forecast ran high."
_KEYS = ["run_id", "period", "months"]


def track_record(run: RunTables) -> list[Block]:
    record, blocks = run.scoped("track_record"), list[Block]()
    if record.empty:
        return []
    for (product, channel), name in wording.KINDS.items():
        if len(rows := select(record, product=product, channel=channel)):
            blocks += _errors(run, name, _by_method(rows), COLOURS[product])
    return [run.worded(METHOD), *blocks] if blocks else []


def _by_method(rows: pd.DataFrame) -> pd.DataFrame:
    """Return a row per method and forecast. A run with no plan has its baseline as one."""
    baseline, plan = (select(rows, scenario=name).set_index(_KEYS) for name in (BASELINE, PLAN))
    methods = {BASELINE: baseline}
    if len(plan):
        methods[PLAN] = pd.concat([plan, baseline[~baseline.index.isin(plan.index)]]).reindex(baseline.index)
    simple = baseline.assign(forecast=baseline["last_year"], miss_by_size=baseline["last_year_miss_by_size"])
    methods["last_year"] = simple.dropna(subset="forecast")
    return pd.concat(methods, names=["method"]).reset_index()


def _by_size(rows: pd.DataFrame, by: list[str]) -> pd.Series:
    """Return the WAPE of the months by region and size, among the forecasts that were scored at that level."""
    sums = rows.dropna(subset="miss_by_size").groupby(by)[["miss_by_size", "actual_by_size"]].sum()
    return (sums["miss_by_size"] / sums["actual_by_size"].where(sums["actual_by_size"] > 0)).dropna()


def _errors(run: RunTables, title: str, rows: pd.DataFrame, colour: str) -> list[Block]:
    """Return the verdict on one product and channel, and each method's error by how far ahead it forecast."""
    if not rows["actual"].sum() > 0:
        return []
    methods, is_year = rows["method"].unique(), rows["months"] == 12
    ends = LAGS[np.minimum(LAGS.searchsorted(rows["lag_months"]), len(LAGS) - 1)]
    lags = np.where(is_year, np.maximum(np.ceil(rows["lag_months"] / 12), 1), ends).astype(int)
    rows, keys = rows.assign(is_year=is_year, lag=lags), ["is_year", "lag", "method"]
    scores = score(rows, keys).assign(by_size=_by_size(rows, keys)).unstack()
    columns = [Column("Ahead", [_lag(*key) for key in scores.index])]
    columns.append(Column("Forecasts", scores["n", BASELINE], COUNT, minor=True))
    for method in methods:
        notes = [
            "" if pd.isna(bias) else f"bias {wording.signed(bias)}" + f", in {n:,.0f} of them" * (n < most)
            for bias, n, most in zip(scores["bias", method], scores["n", method], scores["n", BASELINE], strict=True)
        ]
        columns.append(Column(METHODS[method], scores["wape", method], SHARE, notes))
    shown: list[Chart | Table] = [Table(run.worded(wording.WAPE), columns)]
    if scores["by_size"].notna().to_numpy().any():
        by_size = [Column(METHODS[method], scores["by_size", method], SHARE) for method in methods]
        shown.append(Table(run.worded("By region and size"), [columns[0], *by_size]))
    by_month = score(rows[~is_year], ["lag_months", "method"])["wape"].unstack().dropna()
    if len(by_month) > 2:
        looks = {BASELINE: (colour, "solid"), PLAN: (INK, "dashed"), "last_year": (GREY, "dotted")}
        lines = [Line(METHODS[method], by_month[method], *looks[method]) for method in methods if method in by_month]
        shown.append(
            Chart("", line_chart(lines, run.worded(wording.WAPE), x_unit="Months ahead", write=wording.percent))
        )
    return [Heading(title), run.worded(_verdict(rows)), Row(shown)]


def _verdict(rows: pd.DataFrame) -> str:
    made = select(rows, method=BASELINE)
    text = f"Over {counted(len(made), 'forecast')} from {counted(rows['run_id'].nunique(), 'run')}, "
    text += f"the baseline missed by {_misses(made, ' in total', ' by region and size')}."
    if len(simple := select(rows, method="last_year")) == len(made):
        text += f" “Same as last year” missed by {_misses(simple)}."
    elif simple["actual"].sum() > 0:
        text += (
            f" In the {len(simple):,} with a last year, “same as last year” missed by {_misses(simple)}, and the "
            f"baseline by {_misses(made.dropna(subset='last_year'))}."
        )
    if len(planned := select(rows, method=PLAN)):
        forecasts = np.array([planned["forecast"], made["forecast"]])
        plan, baseline = np.abs(forecasts - made["actual"].to_numpy())[:, ~np.isclose(*forecasts)]
        text += (
            f" The overrides {'helped' if plan.sum() < baseline.sum() else 'did not help'}: the plan missed by "
            f"{_misses(planned)}, and was nearer in {(plan < baseline).sum()} of the "
            f"{counted(len(plan), 'forecast')} that they changed."
        ) * bool(len(plan))
    if (periods := rows["period"].nunique()) < FEW_PERIODS:
        text += f" With only {counted(periods, 'period')}, much of this is chance."
    return text


def _misses(rows: pd.DataFrame, in_total: str = "", by_size: str = "") -> str:
    """Write one method's error in total, and by region and size if it has one, each with the words that follow it."""
    total, finer = wording.share(score(rows, ["method"])["wape"].iloc[0]), _by_size(rows, ["method"])
    return f"{total}{in_total} and {wording.share(finer.iloc[0])}{by_size}" if len(finer) else total


def _lag(by_year: bool, end: int) -> str:
    if by_year:
        return counted(end, "year")
    start = max([0, *LAGS[end > LAGS]]) + 1
    return counted(end, "month") if start == end else f"{start}–{end} months"
