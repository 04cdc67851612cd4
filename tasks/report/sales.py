"""Past sales, only ever set against demand that covers the same regions, tire groups and channels."""

import pandas as pd

from . import words
from .blocks import Block, Chart, Heading, Row
from .canvas import COLOURS, INK
from .lines import Line, line_chart, panel
from .run import Run


def market_sales(run: Run, product: str) -> pd.DataFrame:
    """Sales over the whole market by year, with a column for each channel that the product has demand in."""
    totals = run.baseline("demand_totals")
    channels = totals.loc[(totals["product"] == product) & (totals["tires"] > 0), "channel"].unique()
    sales = run.sales[(run.sales["product"] == product) & run.sales["whole"]]
    return sales.pivot(index="year", columns="channel", values="tires").reindex(columns=channels).astype(float)


def all_channels(sales: pd.DataFrame) -> pd.Series:
    """The sum of ``market_sales``, in the years that have every channel."""
    return sales.sum(axis=1, skipna=False, min_count=1).dropna()


def sales_against_model(run: Run) -> list[Block]:
    charts, size = [], panel(len(run.sales[["product", "channel"]].drop_duplicates()))
    for (product, channel), name in words.STREAMS.items():
        rows = run.sales[(run.sales["product"] == product) & (run.sales["channel"] == channel)]
        rows = rows[rows["year"].isin(run.totals["new"].index)].dropna(subset="model_tires").set_index("year")
        if not rows["tires"].sum():
            continue
        model = rows["model_tires"]
        if rows["whole"].all():  # so the model is known in the years between, too
            own = run.demand[(run.demand["product"] == product) & (run.demand["channel"] == channel)]
            model = own.groupby("year")["model_tires"].sum().loc[rows.index.min() : rows.index.max()]
        lines = [Line("Model", model, COLOURS[product]), Line("Sales", rows["tires"], INK, "dots")]
        gap = (rows["model_tires"] - rows["tires"]).abs().sum() / rows["tires"].sum()
        note = f"The model is {words.share(gap)} away from sales on average."
        if not rows["whole"].all():
            note += " Both count only the regions and tire groups with sales in each year."
        charts.append(Chart(name, line_chart(lines, "Tires a year", size=size), note))
    if not charts:
        return []
    return [
        Heading("Does the model match past sales?"),
        "This is the model before any adjustment toward sales. It had these sales to learn from, so a close match "
        "proves less than a good backtest. The model counts tires fitted, while sales also swing with dealers' stocks.",
        Row(charts),
    ]
