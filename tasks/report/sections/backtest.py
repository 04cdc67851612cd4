"""How the method did on past sales or on a fleet's past fits, beside simple rules."""

import calendar

import pandas as pd

from ...common.words import counted
from ...forecast.scores import by_quarter, from_year_ends, score, with_horizon
from .. import wording
from ..blocks import CHANGE, COUNT, SHARE, Block, Chart, Column, Fold, Heading, Row, Table
from ..charts import COLOURS, GREY, INK, Line, line_chart, panel
from ..run_tables import RunTables, select

METHODS = {
    "tirecast": "Tirecast",
    "model": "Unadjusted model",
    "last_year": "Same as last year",
    "damped_trend": "Damped trend",
}
METHODS_BY_MONTH = {"tirecast": "Tirecast", "last_year": "Same as last year", "year_to_date": "Year to date"}
SIMPLE_RULES = ("last_year", "damped_trend")
TABLE_NOTE = (
    "Each method's figure is its mean percentage error (MAPE). The unadjusted model is Tirecast "
    "before its adjustment toward sales. A positive bias means that the forecast ran high."
)


def verdicts(run: RunTables) -> list[str]:
    """Return a sentence for each product and channel tested, with the error of Tirecast and of the best simple rule."""
    statements = []
    for name, _, rows in _by_kind(from_year_ends(run.scoped("backtest_periods"))):
        errors = score(rows, ["method"])["mape"]
        rival = min(SIMPLE_RULES, key=lambda method: errors[method])
        ours, other = wording.share(errors["tirecast"]), wording.share(errors[rival])
        outcome = "as well" if ours == other else "worse" if errors["tirecast"] < errors[rival] else "better"
        statements.append(
            f"{name}: past forecasts, up to {counted(rows['horizon_years'].max(), 'year')} ahead, missed by "
            f"{ours} on average (MAPE). The best simple rule, “{METHODS[rival].lower()}”, did {outcome} ({other})."
        )
    if run.scope == "fleet" and not statements:
        return [_fits_verdict(_fits(run))]
    reason = (
        "there are too few years of sales"
        if run.is_own or not run.has_vehicles or len(run.tables["sales"])
        else "no sales were given"
    )
    reason = reason.replace("sales", "market sales") if run.own and not run.is_own else reason
    return statements or [f"The forecast has not been tested against the past, because {reason}."]


def backtest(run: RunTables) -> list[Block]:
    """Return the errors of whole years forecast from a year's end, by how many years ahead."""
    yearly = from_year_ends(run.scoped("backtest_periods"))
    if not (kinds := _by_kind(yearly)):
        return [] if len(_fits(run)) else [*verdicts(run)]
    charts, tables, size = [], [], panel(len(kinds))
    for name, product, rows in kinds:
        scores = score(rows, ["horizon_years", "method"])
        errors, tested = scores["mape"].unstack().reindex(columns=[*METHODS]), scores.xs("tirecast", level="method")
        lines = [
            Line(METHODS["tirecast"], errors["tirecast"], COLOURS[product]),
            Line(METHODS["last_year"], errors["last_year"], INK, "dashed"),
            Line(METHODS["damped_trend"], errors["damped_trend"], GREY, "dotted"),
        ]
        note = f"From {counted(tested['n'].sum(), 'past forecast')}."
        if pd.notna(inside := score(rows, ["method"])["coverage"]["tirecast"]):
            note += f" The 90% range held for {inside:.0%}."
        figure = line_chart(lines, wording.MAPE, x_unit="Years ahead", write=wording.percent, size=size)
        charts.append(Chart(name, figure, note))
        columns = [Column("Years ahead", errors.index, COUNT), Column("Forecasts", tested["n"], COUNT)]
        columns += [Column(label, errors[method], SHARE) for method, label in METHODS.items()]
        columns.append(Column("Tirecast's bias", tested["mpe"], CHANGE))
        columns.append(Column("Inside the 90% range", tested["coverage"], SHARE))
        tables.append(Table(name, columns))
    origins = pd.to_datetime(yearly["origin"]).dt.year
    method = (
        f"The forecast was made again as of {wording.span(origins.min(), origins.max())}, each time with only what was "
        "known by then, and held against what then happened. Two simple rules took the same test. Lower is better."
    )
    figures = Fold("The backtest in figures", [TABLE_NOTE, *tables])
    return [Heading("How would it have done in the past?"), method, Row(charts), figures]


def backtest_by_month(run: RunTables) -> list[Block]:
    """Return the errors of whole years forecast from within a year, by the month that the sales had reached."""
    rows = with_horizon(select(run.scoped("backtest_periods"), months=12))
    rows = rows.assign(month=pd.to_datetime(rows["origin"]).dt.month).query("month < 12")
    tables: list[Block] = []
    for name, _, part in _by_kind(rows):
        errors = score(part, ["horizon_years", "month", "method"])["mape"].unstack()
        columns = [
            Column("Forecast of", [("The same year", "The next year")[ahead] for ahead, _ in errors.index]),
            Column("With sales to", [calendar.month_name[month] for _, month in errors.index]),
            *(Column(label, errors[method], SHARE) for method, label in METHODS_BY_MONTH.items()),
        ]
        tables.append(Table(name, columns))
    if not tables:
        return []
    origins = pd.to_datetime(rows["origin"]).dt
    method = (
        f"The forecast was made again from months of {wording.span(origins.year.min(), origins.year.max())}. "
        "Each figure is the mean percentage error (MAPE) of a whole year's sales. "
        "“Year to date” scales last year by the growth so far."
    )
    return [Heading("And from within a year?"), method, *tables]


def backtest_fits(run: RunTables) -> list[Block]:
    """Return a fleet's backtest, with charts of the latest forecast whose months have all been recorded."""
    if (rows := _fits(run)).empty:
        return []
    origin = rows.loc[rows["months_ahead"] == rows["months_ahead"].max(), "origin"].max()
    charts = []
    for product, part in rows[rows["origin"] == origin].groupby("product"):
        table = part.pivot(index="months_ahead", columns="method", values=["forecast", "actual"])
        lines = [
            Line("Tirecast", table["forecast", "tirecast"], COLOURS[str(product)]),
            Line("Last year", table["forecast", "last_year"], GREY, "dashed"),
            Line("Fitted", table["actual", "tirecast"], INK, "dots"),
        ]
        if part["actual"].any():
            figure = line_chart(lines, "Tires a month", x_unit=f"Months after {origin:%B %Y}")
            charts.append(Chart(wording.PRODUCTS[str(product)], figure))
    text = f"{_fits_verdict(rows)} Each of those forecasts knew no later record, and no planned purchase or disposal."
    return [Heading("How would it have done in the past?"), text, Row(charts)]


def _fits(run: RunTables) -> pd.DataFrame:
    return with_horizon(select(run.scoped("backtest_periods"), months=1))


def _fits_verdict(rows: pd.DataFrame) -> str:
    if not rows["actual"].any():
        return "The forecast has not been tested against the past, which takes 18 months of records of every tire."
    errors = by_quarter(rows).map(wording.share)
    return (
        f"Made again from {counted(rows['origin'].nunique(), 'past day')}, the forecast's total error by quarter was "
        f"{errors['tirecast']} of the fits (WAPE), and that of “same as last year” {errors['last_year']}. "
        "Both include the chance in the fits."
    )


def _by_kind(rows: pd.DataFrame) -> list[tuple[str, str, pd.DataFrame]]:
    """Return the name, the product and the rows with an actual above 0, for each product and channel that has any."""
    found = dict(iter(rows[rows["actual"] > 0].groupby(["product", "channel"])))
    return [(name, key[0], found[key]) for key, name in wording.KINDS.items() if key in found]
