"""What the replacement tires cost, for the tire groups that have costs."""

from ...common.words import listed
from .. import wording
from ..blocks import COUNT, PLAIN, Block, Chart, Column, Row, Table
from ..charts import COLOURS, GREY, Line, line_chart
from ..run_tables import RunTables

ITEMS = {**wording.PRODUCTS, "disposal": "Disposal"}


def spend(run: RunTables) -> list[Block]:
    rows = run.baseline("spend")
    amounts = rows.pivot_table(index="year", columns="item", values="spend", aggfunc="sum", fill_value=0)
    amounts = amounts[[item for item in ITEMS if item in amounts and amounts[item].any()]]
    if amounts.empty:
        return []
    total = amounts.sum(axis=1)
    text = f"Replacement tires cost about {wording.about(total[run.first_year])} in {run.first_year}"
    if len(run.years) > 1:
        text += f", and {wording.about(total[run.years].sum())} over {run.period}"
    text += ". Amounts are in the currency of the input, at constant prices. Tires on new vehicles are left out."
    if without := [group for group in run.groups if group not in set(rows["tire_group"])]:
        text += f" So are the tire groups that have no costs: {listed(without, most=6)}."

    lines = [Line(ITEMS[item], amounts[item], COLOURS.get(item, GREY)) for item in amounts.columns]
    columns = [Column("Year", run.years, PLAIN)]
    columns += [Column(ITEMS[item], amounts[item][run.years], COUNT, product=item) for item in amounts.columns]
    columns.append(Column("Total", amounts.loc[run.years].round().sum(axis=1), COUNT))
    chart = Chart("", line_chart(lines, "Spend a year", forecast_from=run.first_year))
    return [text, Row([chart, Table("", columns, id="spend-by-year")])]
