"""How the method did on the user's past sales, beside two simple rules."""

import calendar
from typing import cast

import pandas as pd

from ...common.words import counted
from .. import wording
from ..blocks import CHANGE, COUNT, SHARE, Block, Chart, Column, Fold, Heading, Row, Table
from ..charts import COLOURS, GREY, INK, Line, line_chart, panel
from ..run_tables import RunTables
from .backtest_fits import fits_verdict

METHODS = {
    "tirecast": "Tirecast",
    "model": "Unadjusted model",
    "last_year": "Same as last year",
    "damped_trend": "Damped trend",
}
METHODS_BY_MONTH = {"tirecast": "Tirecast", "last_year": "Same as last year", "year_to_date": "Year to date"}
SIMPLE_RULES = ("last_year", "damped_trend")
TABLE_NOTE = (
    "Each method's figure is its average miss, as a share of sales. The unadjusted model is Tirecast "
    "before its adjustment toward sales. A positive bias means that the forecast ran high."
)


def verdicts(run: RunTables) -> list[str]:
    """For each product and channel tested, the average miss of Tirecast and of the better simple rule."""
    statements = []
    for name, _, rows in _streams(run):
        errors = (rows["error"] * rows["n"]).groupby(rows["method"]).sum() / rows.groupby("method")["n"].sum()
        rival = min(SIMPLE_RULES, key=lambda method: errors[method])
        ours, other = wording.share(errors["tirecast"]), wording.share(errors[rival])
        outcome = "as well" if ours == other else "worse" if errors["tirecast"] < errors[rival] else "better"
        statements.append(
            f"{name}: past forecasts, up to {counted(rows['horizon_years'].max(), 'year')} ahead, missed by "
            f"{ours} on average. The best simple rule, “{METHODS[rival].lower()}”, did {outcome} ({other})."
        )
    if run.is_fleet and not statements:
        return [fits_verdict(run)]
    reason = "there are too few years of sales" if run.is_own or len(run.tables["sales"]) else "no sales were given"
    reason = reason.replace("sales", "market sales") if run.own and not run.is_own else reason
    return statements or [f"The forecast has not been tested against the past, because {reason}."]


def backtest(run: RunTables) -> list[Block]:
    streams = _streams(run)
    if not streams:
        return [] if len(run.optional("backtest_fits")) else [*verdicts(run)]
    charts, tables, size = [], [], panel(len(streams))
    for name, product, rows in streams:
        errors = rows.pivot(index="horizon_years", columns="method", values="error").reindex(columns=[*METHODS])
        tested = rows[rows["method"] == "tirecast"].set_index("horizon_years").reindex(errors.index)
        lines = [
            Line(METHODS["tirecast"], errors["tirecast"], COLOURS[product]),
            Line(METHODS["last_year"], errors["last_year"], INK, "dashed"),
            Line(METHODS["damped_trend"], errors["damped_trend"], GREY, "dotted"),
        ]
        note = f"From {counted(tested['n'].sum(), 'past forecast')}."
        if len(ranged := tested.dropna(subset="coverage")):
            inside = (ranged["coverage"] * ranged["n"]).sum() / ranged["n"].sum()
            note += f" The 90% range held for {inside:.0%}."
        figure = line_chart(lines, "Average miss", x_unit="Years ahead", write=wording.percent, size=size)
        charts.append(Chart(name, figure, note))
        columns = [Column("Years ahead", errors.index, COUNT), Column("Forecasts", tested["n"], COUNT)]
        columns += [Column(label, errors[method], SHARE) for method, label in METHODS.items()]
        columns.append(Column("Tirecast's bias", tested["bias"], CHANGE))
        columns.append(Column("Inside the 90% range", tested["coverage"], SHARE))
        tables.append(Table(name, columns))
    origins = run.tables["backtest"]["origin"]
    method = (
        f"The forecast was made again as of {wording.span(origins.min(), origins.max())}, each time with only what was "
        "known by then, and held against what was later sold. Two simple rules took the same test. Lower is better."
    )
    figures = Fold("The backtest in figures", [TABLE_NOTE, *tables])
    return [Heading("How would it have done in the past?"), method, Row(charts), figures]


def backtest_by_month(run: RunTables) -> list[Block]:
    rows = run.optional("backtest_monthly")
    if rows.empty:
        return []
    origins, rows = pd.to_datetime(rows["origin"]).dt, rows[rows["actual"] > 0]
    rows = rows.assign(
        month=origins.month, ahead=rows["year"] - origins.year, miss=(rows["forecast"] / rows["actual"] - 1).abs()
    )
    tables: list[Block] = []
    for key, own in rows.groupby(["product", "channel"]):
        errors = own.pivot_table("miss", ["ahead", "month"], "method")
        columns = [
            Column("Forecast of", [("The same year", "The next year")[ahead] for ahead, _ in errors.index]),
            Column("With sales to", [calendar.month_name[month] for _, month in errors.index]),
            *(Column(label, errors[method], SHARE) for method, label in METHODS_BY_MONTH.items()),
        ]
        tables.append(Table(wording.STREAMS[cast(tuple[str, str], key)], columns))
    method = (
        f"The forecast was made again from months of {wording.span(origins.year.min(), origins.year.max())}. "
        "Each figure is the average miss of a whole year's sales. “Year to date” scales last year by the growth so far."
    )
    return [Heading("And from within a year?"), method, *tables]


def _streams(run: RunTables) -> list[tuple[str, str, pd.DataFrame]]:
    """The name, product and rows of backtest_summary for each product and channel that was tested."""
    found = dict(iter(run.tables["backtest_summary"].groupby(["product", "channel"])))
    return [(name, key[0], found[key]) for key, name in wording.STREAMS.items() if key in found]
