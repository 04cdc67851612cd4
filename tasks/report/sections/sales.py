"""Past sales beside the model's demand in the same regions, tire groups and channels."""

import pandas as pd

from ...forecast.scores import score
from .. import wording
from ..blocks import Block, Chart, Heading, Row
from ..charts import COLOURS, INK, Line, line_chart, panel
from ..run_tables import RunTables, select


def market_sales(run: RunTables, product: str) -> pd.DataFrame:
    """Return the whole market's sales by year, with a column for each channel that the product has demand in."""
    totals = select(run.by_channel, product=product)
    channels = totals.loc[totals["tires"] > 0, "channel"].unique()
    sales = select(run.sales, product=product, is_whole_market=True)
    return sales.pivot(index="year", columns="channel", values="tires").reindex(columns=channels).astype(float)


def all_channels(sales: pd.DataFrame) -> pd.Series:
    """Sum ``market_sales`` over channels, in the years that have every channel."""
    return sales.sum(axis=1, skipna=False, min_count=1).dropna()


def sales_against_model(run: RunTables) -> list[Block]:
    charts, size = [], panel(len(run.sales[["product", "channel"]].drop_duplicates()))
    for (product, channel), name in wording.KINDS.items():
        rows = select(run.sales, product=product, channel=channel).set_index("year").sort_index()
        rows = rows[rows.index.isin(run.totals["new"].index)]
        if not rows["tires"].sum() > 0:
            continue
        gap = score(rows.assign(forecast=rows["model_tires"], actual=rows["tires"]), ["product"])["wape"].item()
        model, note = rows["model_tires"], f"The model's total error is {wording.share(gap)} of sales (WAPE)."
        if rows["is_whole_market"].all():  # then the line can also pass through the years without sales
            model = select(run.demand, product=product, channel=channel).groupby("year")["model_tires"].sum()
            model = model.loc[rows.index.min() : rows.index.max()]
        else:
            note += " Both count only the regions and tire groups with sales in each year."
        lines = [Line("Model", model, COLOURS[product]), Line("Sales", rows["tires"], INK, "dots")]
        charts.append(Chart(name, line_chart(lines, "Tires a year", size=size), note))
    if not charts:
        return []
    return [
        Heading("Does the model match past sales?"),
        "This is the model before any adjustment toward sales. It had these sales to learn from, so a close match "
        "proves less than a good backtest. The model counts tires fitted, while sales also swing with dealers' stocks.",
        Row(charts),
    ]
