"""The opening: the forecast in plain words, one chart and one table."""

import pandas as pd

from . import words
from .assumptions import leaning_on_defaults
from .backtest import verdicts
from .blocks import COUNT, PLAIN, WRITTEN, Block, Chart, Column, Points, Table
from .canvas import COLOURS
from .lines import Line, line_chart
from .run import Run
from .sales import all_channels, market_sales


def headline(run: Run) -> str:
    amounts = [
        f"{words.about(tires)} {words.PRODUCTS[product].lower().removesuffix('s' if round(tires) == 1 else '')}"
        for product, rows in run.totals.items()
        if round(tires := rows["tires"][run.first_year])
    ]
    return f"In {run.first_year} the fleet will need {'about ' + words.listed(amounts) if amounts else 'no tires'}."


def answer(run: Run) -> list[Block]:
    points = confidence(run)
    if warnings := run.manifest["warnings"]:
        points.append(f"This run has {words.counted(len(warnings), 'warning')}, listed below.")
    return [*outlook(run), main_chart(run), Points("How sure is this?", points), _yearly_table(run)]


def cautions(run: Run) -> list[Block]:
    return [Points("", run.manifest["warnings"], caution=True)] if run.manifest["warnings"] else []


def outlook(run: Run) -> list[str]:
    """For each product, where demand comes from and where it goes."""
    first, last = run.first_year, run.last_year
    paragraphs = []
    for product, rows in run.totals.items():
        tires, name = rows["tires"], words.PRODUCTS[product].lower()
        sold = all_channels(market_sales(run, product))
        level = f"about {words.about(tires[first])}"
        if first - 1 in tires.index:
            before, source = (sold, "sales in") if first - 1 in sold.index else (tires, "the estimate for")
            level = words.compared(tires[first], before[first - 1], f"{source} {first - 1}")
        text = f"Demand for {name} in {first} is {level}."
        if last > first:
            text += (
                f" By {last} it is {words.about(tires[last])}, {words.compared(tires[last], tires[first], str(first))}."
            )
        paragraphs.append(text)
    if "retread" not in run.totals:
        paragraphs.append("No retreads are fitted in this forecast.")
    return paragraphs


def confidence(run: Run) -> list[str]:
    """The range, the record and the guesses, a sentence or two each."""
    if run.has_ranges:
        ranges = [
            f"{words.about(rows['p05'][run.first_year])} to {words.about(rows['p95'][run.first_year])} "
            + words.PRODUCTS[product].lower()
            for product, rows in run.totals.items()
        ]
        spread = (
            f"The 90% range for {run.first_year} is {', and '.join(ranges)}. Expect one year in ten outside its range."
        )
    else:
        spread = "This run was made without draws, so it has no ranges. The figures are central estimates only."
    latest = run.sales["year"].max() if len(run.sales) else run.first_year
    points = [spread, *verdicts(run)]
    if latest < run.first_year - 2:
        points.append(f"The latest sales are from {latest}, so nothing checks the years since.")
    return points + leaning_on_defaults(run)


def main_chart(run: Run) -> Chart:
    lines, dots = [], []
    totals = run.baseline("demand_totals")
    for product, rows in run.totals.items():
        colour = COLOURS[product]
        bands = [(rows["p05"], rows["p95"]), (rows["p10"], rows["p90"])]
        lines.append(Line(words.PRODUCTS[product], rows["tires"], colour, bands=bands))
        by_channel = market_sales(run, product)
        sold = all_channels(by_channel)
        if 2 * len(sold) < by_channel.count().max():
            # Most years have the sales of one channel alone, which belong on that channel's own line.
            channel = by_channel.count().idxmax()
            part = totals[(totals["product"] == product) & (totals["channel"] == channel)].set_index("year")
            lines.append(Line(f"{product.capitalize()}, {channel} only", part["tires"].sort_index(), colour, "thin"))
            sold = by_channel[channel].dropna()
        if len(sold):
            dots.append(Line("" if dots else "Actual sales", sold, colour, "dots"))

    adjusted = (run.demand["tires"] != run.demand["model_tires"]).any()
    notes = [f"Lines are the model's demand, past and future{', adjusted toward sales' if adjusted else ''}."]
    if dots:
        notes.append("Circles are sales, in the years that have them for the whole market.")
    elif len(run.sales):
        notes.append("Sales are not drawn here, as those given do not cover the whole market in these years.")
    if run.has_ranges:
        notes.append("The darker band is the 80% range, and the lighter band the 90% range.")
    wide, narrow = (
        line_chart([*lines, *dots], "Tires a year", forecast_from=run.first_year, size=size)
        for size in ((840, 350), (360, 320))
    )
    title = "Demand for new and retread tires" if "retread" in run.totals else "Demand for new tires"
    return Chart(title, wide, " ".join(notes), narrow)


def _ranges(rows: pd.DataFrame) -> list[str]:
    return [
        "" if pd.isna(low) else f"{words.brief(low)}–{words.brief(high)}"
        for low, high in zip(rows["p05"], rows["p95"], strict=True)
    ]


def _yearly_table(run: Run) -> Table:
    totals = {product: rows.loc[run.years] for product, rows in run.totals.items()}
    columns = [Column("Year", run.years, PLAIN)]
    for product, rows in totals.items():
        ranges = _ranges(rows)  # a column on a wide screen, and notes on a narrow one
        columns.append(Column(words.PRODUCTS[product], rows["tires"], COUNT, ranges, product))
        columns.append(Column("90% range", [text or None for text in ranges], WRITTEN, minor=True))
        if product == "new":
            columns.append(Column("of which replacement", run.replacements["new"][run.years], COUNT, minor=True))
    if "retread" in totals:
        columns.append(Column("All tires", totals["new"]["tires"] + totals["retread"]["tires"], COUNT))
    note = "New tires are those that replace worn ones and those that come on new vehicles."
    note += " The grey pairs of figures are the 90% range." if run.has_ranges else ""
    return Table("The forecast by year", columns, note, id="yearly")
