"""How the method did on one fleet's past fits, beside "same as last year"."""

import pandas as pd

from ...common.words import counted
from ...forecast.scores import by_quarter
from .. import wording
from ..blocks import Block, Chart, Heading, Row
from ..charts import COLOURS, GREY, INK, Line, line_chart
from ..run_tables import RunTables


def fits_verdict(run: RunTables) -> str:
    rows = run.optional("backtest_fits")
    if rows.empty:
        return "The forecast has not been tested against the past, which takes 18 months of records of every tire."
    errors = by_quarter(rows.assign(period=rows["month"], months=1)).map(wording.share)
    return (
        f"Made again from {counted(rows['origin'].nunique(), 'past day')}, the forecast missed each quarter's fits by "
        f"{errors['tirecast']}, and “same as last year” by {errors['last_year']}. Both include the chance in the fits."
    )


def backtest_fits(run: RunTables) -> list[Block]:
    """The charts show the latest forecast that has its whole horizon behind it."""
    rows = run.optional("backtest_fits")
    if rows.empty:
        return []
    origin = rows.loc[rows["months_ahead"] == rows["months_ahead"].max(), "origin"].max()
    charts = []
    for product, own in rows[rows["origin"] == origin].groupby("product"):
        forecasts = own.pivot(index="months_ahead", columns="method", values="forecast")
        actual = pd.Series(own.groupby("months_ahead")["actual"].first())
        lines = [
            Line("Tirecast", forecasts["tirecast"], COLOURS[str(product)]),
            Line("Last year", forecasts["last_year"], GREY, "dashed"),
            Line("Fitted", actual, INK, "dots"),
        ]
        if actual.any():
            figure = line_chart(lines, "Tires a month", x_unit=f"Months after {origin:%B %Y}")
            charts.append(Chart(wording.PRODUCTS[str(product)], figure))
    text = f"{fits_verdict(run)} Each of those forecasts knew no later record, and no planned purchase or disposal."
    return [Heading("How would it have done in the past?"), text, Row(charts)]
