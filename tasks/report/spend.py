"""What the replacement tires cost, for the tire groups that have costs."""

from . import words
from .blocks import COUNT, PLAIN, Block, Chart, Column, Row, Table
from .canvas import COLOURS, GREY
from .lines import Line, line_chart
from .run import Run

ITEMS = {**words.PRODUCTS, "disposal": "Disposal"}


def spend(run: Run) -> list[Block]:
    if run.table("spend").empty:
        return []
    rows = run.baseline("spend")
    amounts = rows.pivot_table(index="year", columns="item", values="spend", aggfunc="sum", fill_value=0)
    amounts = amounts[[item for item in ITEMS if item in amounts and amounts[item].any()]]
    if amounts.empty:
        return []
    total = amounts.sum(axis=1)
    text = f"Replacement tires cost about {words.about(total[run.first_year])} in {run.first_year}"
    if len(run.years) > 1:
        text += f", and {words.about(total[run.years].sum())} over {run.period}"
    text += ". Amounts are in the currency of the stated costs, at constant prices. Tires on new vehicles are left out."
    if without := [group for group in run.groups if group not in set(rows["tire_group"])]:
        text += f" So are the tire groups that have no costs: {words.some(without)}."

    lines = [Line(ITEMS[item], amounts[item], COLOURS.get(item, GREY)) for item in amounts.columns]
    columns = [Column("Year", run.years, PLAIN)]
    columns += [
        Column(ITEMS[item], amounts[item][run.years], COUNT, product=item if item in COLOURS else "")
        for item in amounts.columns
    ]
    columns.append(Column("Total", total[run.years], COUNT))
    chart = Chart("", line_chart(lines, "Spend a year", forecast_from=run.first_year))
    return [text, Row([chart, Table("", columns, id="spend-by-year")])]
