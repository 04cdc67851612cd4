"""The opening: the forecast in plain words, one chart and one table."""

from .. import wording
from ..blocks import COUNT, PLAIN, WRITTEN, Block, Chart, Column, Points, Table
from ..charts import COLOURS, Line, line_chart
from ..run_tables import RunTables, select
from .alerts import messages
from .assumptions import defaults_used
from .backtest import verdicts
from .opening import opening, opening_headline, periods_table
from .own import MARKET_SHARE, own_outlook
from .sales import all_channels, market_sales
from .this_year import this_year
from .trust import NO_RANGES, trust_sentences


def headline(run: RunTables) -> str:
    lead = run.lead
    by_month = lead.scope != "market" and len(lead.outlook.rows)  # a run of the first release has years only
    text = opening_headline(lead.outlook) if by_month else _yearly_headline(lead)
    return f"{text.removesuffix('.')}, but this may be far out." if messages(run, "serious") else text


def _yearly_headline(run: RunTables) -> str:
    amounts = wording.amounts({product: rows["tires"][run.first_year] for product, rows in run.selling.items()})
    who = "you will sell" if run.is_own else "the fleet will need" if run.has_vehicles else "the market will take"
    return f"In {run.first_year} {who} {amounts}."


def answer(run: RunTables) -> list[Block]:
    return _market_answer(run) if run.lead.scope == "market" else opening(run.lead.outlook)


def whole_market(run: RunTables) -> list[Block]:
    """Return the market's headline, chart and table, for a page that opens with the company's sales."""
    if not run.lead.is_own or run.is_own:
        return []
    text = f"{_yearly_headline(run)} The sections from here on are about this market, and all its sellers."
    return [text, *_market_answer(run)]


def _market_answer(run: RunTables) -> list[Block]:
    is_within_year = len(run.outlook.rows) and not run.outlook.coming.is_year
    periods = [periods_table(run.outlook)] if is_within_year and not run.own else []
    sure = Points("How sure is this?", confidence(run))
    return [*outlook(run), *periods, *this_year(run), main_chart(run), sure, _yearly_table(run)]


def years_ahead(run: RunTables) -> list[Block]:
    """Return the baseline by year, for a page that opens with a company's or a fleet's months."""
    texts = [own_outlook(run, *selling) for selling in run.selling.items()] if run.is_own else outlook(run)
    return [*texts, main_chart(run), _yearly_table(run), *this_year(run)]


def outlook(run: RunTables) -> list[str]:
    """Return a paragraph for each product: its first year against the year before, and its last against its first."""
    first, last = run.first_year, run.last_year
    paragraphs = []
    for product, rows in run.totals.items():
        tires, name = rows["tires"], wording.PRODUCTS[product].lower()
        sold = all_channels(market_sales(run, product))
        level = f"about {wording.about(tires[first])}"
        if first - 1 in tires.index:
            before, source = (sold, "sales in") if first - 1 in sold.index else (tires, "the estimate for")
            source = source if run.has_vehicles else "sales in"
            level = wording.compared(tires[first], before[first - 1], f"{source} {first - 1}")
        text = f"Demand for {name} in {first} is {level}."
        later = f"{wording.about(tires[last])}, {wording.compared(tires[last], tires[first], str(first))}"
        paragraphs.append(f"{text} By {last} it is {later}." if last > first else text)
    if "retread" not in run.totals and run.has_vehicles:
        paragraphs.append("No retreads are fitted in this forecast.")
    return paragraphs


def confidence(run: RunTables) -> list[str]:
    """Return sentences on the forecast's 90% range, its backtest, and the defaults that it rests on."""
    if run.scope != "market":
        return trust_sentences(run)
    if run.has_ranges:
        ranges = ", and ".join(
            f"{wording.about(rows['p05'][run.first_year])} to {wording.about(rows['p95'][run.first_year])} "
            + wording.PRODUCTS[product].lower()
            for product, rows in run.selling.items()
        )
        statement = f"The 90% range for {run.first_year} is {ranges}. Expect one year in ten outside its range."
    else:
        statement = NO_RANGES
    points = [statement, *verdicts(run)]
    if (latest := run.sales["year"].max()) < run.first_year - 2:
        points.append(f"The latest sales are from {latest}, so nothing checks the years since.")
    return points + defaults_used(run)


def main_chart(run: RunTables) -> Chart:
    """Chart one scope's tires by year, with their ranges, and with the company's plan or the market's sales."""
    lines = [
        Line(
            wording.PRODUCTS[product],
            rows["tires"],
            COLOURS[product],
            bands=[(rows["p05"], rows["p95"]), (rows["p10"], rows["p90"])],
        )
        for product, rows in run.totals.items()
    ]
    if run.is_own or not run.has_vehicles:
        title = "Your sales" if run.is_own else "The market's sales"
        note = "The line is the sales where they are known, and then the forecast."
        for product in run.totals:
            if (planned := run.planned(product)) is not None:
                lines.append(Line("Plan", planned.loc[run.first_year - 1 :], COLOURS[product], "dashed"))
    else:
        title = "Demand for new and retread tires" if "retread" in run.totals else "Demand for new tires"
        note = _add_sales(run, lines)
    note += " The darker band is the 80% range, and the lighter band the 90% range." * run.has_ranges
    wide, narrow = (
        line_chart(lines, "Tires a year", forecast_from=run.first_year, size=size) for size in ((840, 350), (360, 320))
    )
    return Chart(title, wide, note, narrow)


def _add_sales(run: RunTables, lines: list[Line]) -> str:
    """Append the market's past sales to a chart's lines, and return the note that explains them."""
    dots = []
    for product in run.totals:
        colour = COLOURS[product]
        by_channel = market_sales(run, product)
        sold = all_channels(by_channel)
        if 2 * len(sold) < by_channel.count().max():
            # Most years have sales for one channel only, so draw that channel's demand for them to lie on.
            channel = by_channel.count().idxmax()
            part = select(run.demand, product=product, channel=channel).groupby("year")["tires"].sum()
            lines.append(Line(f"{product.capitalize()}, {channel} only", part, colour, "thin"))
            sold = by_channel[channel].dropna()
        if len(sold):
            dots.append(Line("" if dots else "Actual sales", sold, colour, "dots"))
    lines += dots
    adjusted = (run.demand["tires"] != run.demand["model_tires"]).any()
    notes = [f"Lines are the model's demand, past and future{run.worded(', adjusted to the sales') * bool(adjusted)}."]
    if dots:
        notes.append("Circles are sales, in the years that have them for the whole market.")
    elif len(run.sales):
        notes.append("Sales are not drawn here, as those given do not cover the whole market in these years.")
    return " ".join(notes)


def _yearly_table(run: RunTables) -> Table:
    totals = {product: rows.loc[run.years] for product, rows in run.selling.items()}
    columns = [Column("Year", run.years, PLAIN)]
    for product, rows in totals.items():
        # The ranges are a column on a wide screen, and notes under the figures on a narrow one.
        ranges = wording.ranges(rows["p05"], rows["p95"])
        columns.append(Column(wording.PRODUCTS[product], rows["tires"], COUNT, ranges, product))
        columns.append(Column("90% range", [text or None for text in ranges], WRITTEN, minor=True))
        if run.is_own:
            columns.append(Column("Market share", rows["share"], MARKET_SHARE))
            if (planned := run.planned(product)) is not None:
                columns.append(Column("Plan", planned[run.years], COUNT, product=product))
        elif product == "new" and run.has_vehicles:
            columns.append(Column("of which replacement", run.replacements["new"][run.years], COUNT, minor=True))
    if len(totals) > 1:
        columns.append(Column("All tires", totals["new"]["tires"].round() + totals["retread"]["tires"].round(), COUNT))
    note = "New tires are those that replace worn ones and those that come on new vehicles."
    note += " The grey pairs of figures are the 90% range." if run.has_ranges else ""
    return Table("Your sales by year" if run.is_own else "The forecast by year", columns, note, id="yearly")
