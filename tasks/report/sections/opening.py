"""The opening for a company or a fleet: the coming 12 months and the next budget year."""

import math

import pandas as pd

from .. import wording
from ..blocks import COUNT, Block, Chart, Column, Table
from ..charts import COLOURS, Line, line_chart
from ..outlook import Outlook, Span, by_month
from ..run_tables import BASELINE

YEARS_SHOWN = 2  # of the past, in the chart
MONEY = {"fleet": "Spend", "own": "Revenue", "market": "Value"}


def opening_headline(outlook: Outlook) -> str:
    run, span = outlook.run, outlook.coming
    verb = "the fleet will need" if run.scope == "fleet" else "you will sell"
    verb = verb if run.decided == BASELINE else "your plan is to fit" if run.scope == "fleet" else "you plan to sell"
    when = f"the 12 months from {span.first:%B %Y}" if run.scope == "fleet" else span.name
    return f"In {when} {verb} {_quantities(outlook, span)}."


def opening(outlook: Outlook) -> list[Block]:
    return [*opening_sentences(outlook), periods_table(outlook), _chart(outlook)]


def opening_sentences(outlook: Outlook) -> list[str]:
    """Return paragraphs on the change from the year before, the budget year, the overrides and the budget."""
    coming, year = outlook.coming, Span.of(outlook.budget_year)
    now, before = (outlook.total(span)["tires"].round() for span in (coming, coming.before))
    past = coming.before.name if coming.is_year else "the last 12 months"
    is_known = outlook.rows.loc[outlook.rows["month"].isin(coming.before.months), "is_actual"].any()
    past = past if is_known else f"the estimate for {past}"
    moves = [
        f"{wording.PRODUCTS[product].lower()} are {wording.compared(now[product], before[product], past)}"
        for product in outlook.products
        if pd.notna(before[product] + now[product])
    ]
    first = [f"{text[0].upper()}{text[1:]}."] if (text := ", and ".join(moves)) else []
    first += [*_overrides(outlook), *_against_budget(outlook)]
    second = []
    if year != coming and outlook.total(year)["tires"].notna().all():
        second.append(f"For {year.name}, the next budget year, expect {_quantities(outlook, year)}.")
    ranges = [
        f"{wording.about(low)} to {wording.about(high)} {wording.PRODUCTS[product].lower()}"
        for product in outlook.products
        for low, high in [outlook.range_of(year, product)]
        if not math.isnan(low)
    ]
    second += [f"The 90% range for {year.name} is {', and '.join(ranges)}."] * bool(ranges)
    return [" ".join(sentences) for sentences in (first, second) if sentences]


def _quantities(outlook: Outlook, span: Span) -> str:
    text = wording.amounts(outlook.total(span)["tires"].fillna(0).to_dict())
    if text != "no tires" and (amount := outlook.amount(span)) > 0:
        text += f", {'at a cost of' if outlook.run.scope == 'fleet' else 'worth'} about {wording.about(amount)}"
    return text


def _overrides(outlook: Outlook) -> list[str]:
    if outlook.run.decided == BASELINE:
        return []
    moves = []
    for span in dict.fromkeys([outlook.coming, Span.of(outlook.budget_year)]):
        change = (outlook.total(span) - outlook.total(span, outlook.baseline))["tires"].sum()
        when = span.name if span.is_year else "these 12 months"
        if abs(change) >= 0.5:
            moves.append(f"{'add' if change > 0 else 'take away'} {wording.about(abs(change))} tires in {when}")
    return [f"Your overrides {', and '.join(moves)}."] if moves else []


def _against_budget(outlook: Outlook) -> list[str]:
    """Compare this year's tires and money with the budget, or next year's if the budget has only those."""
    budget, year = by_month(outlook.budget), outlook.coming.first.year
    for span in map(Span.of, (year, year + 1)):
        tires, budgeted = (outlook.total(span, of)["tires"].sum(skipna=False) for of in (None, budget))
        if pd.notna(tires + budgeted):
            text = f"For {span.name}, tires are {wording.compared(tires, budgeted, 'the budget')}"
            if pd.notna(sum(amounts := [outlook.amount(span, of) for of in (None, budget)])):
                text += f", and {MONEY[outlook.run.scope].lower()} is {wording.compared(amounts[0], amounts[1], 'it')}"
            return [f"{text}."]
    return []


def periods_table(outlook: Outlook) -> Table:
    """Tabulate tires and money for the coming 12 months, this year and the next. Totals are sums of rounded parts."""
    year, money = outlook.coming.first.year, MONEY[outlook.run.scope]
    spans = dict.fromkeys([outlook.coming, Span.of(year), Span.of(year + 1)])
    spans = [span for span in spans if outlook.total(span)["tires"].notna().all()]
    lines = {wording.PRODUCTS[product]: ("tires", [product]) for product in outlook.products}
    priced = [product for product in outlook.products if outlook.total(outlook.coming)["amount", product] > 0]
    if len(outlook.products) > 1:
        lines |= {f"{money}, {wording.PRODUCTS[key].lower()}": ("amount", [key]) for key in priced}
    if priced == outlook.products:
        lines[money] = ("amount", priced)
    budget, columns = by_month(outlook.budget), [Column("", lines)]
    for span in spans:
        values, notes = [], []
        for measure, products in lines.values():
            now, before, budgeted = (
                sums[measure][products].round().sum(skipna=False)
                for sums in (outlook.total(span), outlook.total(span.before), outlook.total(span, budget))
            )
            bounds = outlook.range_of(span, products[0], measure) if len(products) == 1 else (math.nan, math.nan)
            remarks = [wording.signed(now / before - 1) if before > 0 and pd.notna(now) else ""]
            remarks += wording.ranges(*([bound] for bound in bounds))
            remarks += [f"{wording.signed(now / budgeted - 1)} on budget"] if budgeted > 0 and pd.notna(now) else []
            values.append(now)
            notes.append("\n".join(filter(None, remarks)))
        heading = span.name if span.is_year else f"{span.first:%b %Y} to {span.months[-1]:%b %Y}"
        columns.append(Column(heading, values, COUNT, notes))
    note = "The small figures are the change on a year before"
    note += ", and the 90% range. Ranges cannot be added up." if outlook.run.has_ranges else "."
    note += f" {year} includes the months that are known." * (not outlook.coming.is_year)
    note += " Tires that come on new vehicles are left out." * bool(outlook.channel)
    marked = [len(lines) - 1] if money in lines and len(priced) > 1 else []
    return Table("", columns, note, marked, id="periods")


def _chart(outlook: Outlook) -> Chart:
    first, last = outlook.coming.first, Span.of(outlook.coming.first.year + 1).months[-1]
    shown = slice(first - pd.DateOffset(years=YEARS_SHOWN), last)

    def numbered(values: pd.Series) -> pd.Series:
        months = pd.DatetimeIndex((values := values.loc[shown]).index)
        return values.set_axis(12 * months.year + months.month - 1)

    lines = []
    for product in outlook.products:
        bounds, colour = outlook.bounds(product, 1), COLOURS[product]
        band = numbered(bounds["p05"]), numbered(bounds["p95"])
        tires = numbered(outlook.by_month["tires", product])
        lines.append(Line(wording.PRODUCTS[product], tires, colour, bands=[band]))
        if outlook.run.decided != BASELINE:
            baseline = numbered(outlook.baseline["tires", product].loc[first - pd.DateOffset(months=1) :])
            if (baseline - tires).abs().max() >= 0.5:
                lines.append(Line("Without overrides", baseline, colour, "dotted"))
    wide, narrow = (
        line_chart(
            lines,
            "Tires a month",
            forecast_from=12 * first.year + first.month - 1,
            x_ticks=[int(month) for month in lines[0].values.index[2:] if month % every == 0],
            write_x=lambda month: f"{pd.Timestamp(int(month) // 12, int(month) % 12 + 1, 1):%b %Y}",
            size=size,
        )
        for size, every in (((840, 270), 6), ((360, 260), 12))
    )
    return Chart("", wide, "The band is each month's 90% range." * outlook.run.has_ranges, narrow)
