"""The budget year in money, and its change by volume, mix and price."""

import pandas as pd

from ...common.words import listed
from .. import wording
from ..blocks import COUNT, SIGNED, Block, Column, Table
from ..outlook import Span
from ..rounding import whole_parts
from ..run_tables import RunTables, select
from .opening import MONEY

CAUSES = ["volume", "mix", "price"]
NOTE = (
    "Volume is more or fewer tires, mix is a shift between dearer and cheaper ones, and price is the change in what "
    "the same tires cost. Amounts are in the currency of the input."
)


def money(run: RunTables) -> list[Block]:
    outlook, name = run.lead.outlook, MONEY[run.lead.scope]
    year = outlook.budget_year
    rows = select(run.tables["amount_bridge"], scope=run.lead.scope, scenario=run.lead.decided, year=year)
    if rows.empty:
        return []
    base = int(rows["base_year"].iloc[0])
    causes = rows.pivot_table("amount", "product", "cause", "sum").reindex(columns=CAUSES).fillna(0)
    after = outlook.total(Span.of(year))["amount"][causes.index].dropna()
    if not after.any():
        return []
    causes = causes.loc[after.index]
    before = after - causes.sum(axis=1)
    parts = {product: _whole(causes.loc[product], before[product], after[product]) for product in after.index}
    table = pd.DataFrame(parts).T.rename(index=wording.PRODUCTS)
    total = table.sum()
    whose = "" if set(outlook.products) <= set(after.index) else f" of {table.index[0].lower()}"
    text = f"{name}{whose} in {year} is about {wording.about(total['after'])}, "
    text += wording.compared(total["after"], total["before"], str(base))
    moves = [
        f"{cause} {'adds' if total[cause] > 0 else 'takes'} {wording.about(abs(total[cause]))}"
        for cause in sorted(CAUSES, key=lambda cause: -abs(total[cause]))
        if total[cause]
    ]
    if len(table) > 1:
        table.loc["Total"] = total
    columns = [Column("", [f"{name} in {base}", *map(str.capitalize, CAUSES), f"{name} in {year}"])]
    columns += [Column(str(heading), row, [COUNT, *[SIGNED] * len(CAUSES), COUNT]) for heading, row in table.iterrows()]
    marked = [len(CAUSES) + 1]
    return [f"{text}: {listed(moves)}." if moves else f"{text}.", Table("", columns, NOTE, marked, id="money-bridge")]


def _whole(causes: pd.Series, before: float, after: float) -> pd.Series:
    """Round both years and the causes between them, so that the row adds up."""
    steps = whole_parts(causes)
    steps.iloc[int(steps.abs().argmax())] += round(after) - round(before) - steps.sum()
    return pd.Series({"before": round(before), **steps.to_dict(), "after": round(after)})
