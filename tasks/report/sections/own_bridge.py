"""Why a company's sales move from the last whole year to the budget year."""

from ...common.words import listed
from .. import wording
from ..blocks import SIGNED, Block, Column, Table
from ..rounding import whole_parts
from ..run_tables import BASELINE, RunTables, select

CAUSES = {
    "one_offs": "past one-offs and stock-outs",
    "ended": "sales that ended",
    "launches": "launches",
    "steps": "lasting steps",
    "market": "the market",
    "drivers": "drivers",
    "price_rises": "buying ahead of price rises",
    "sales_level": "the recent level and trend",
}
NAMED = 3  # causes in the sentence


def own_bridge(run: RunTables) -> list[Block]:
    if not run.own or (rows := select(run.tables["own_bridge"], year=run.own.outlook.budget_year)).empty:
        return []
    year, base = rows[["year", "base_year"]].iloc[0]
    steps = rows.pivot_table("tires", "cause", "product", "sum", fill_value=0).apply(whole_parts)
    steps = steps.loc[[cause for cause in CAUSES if cause in steps.index[steps.any(axis=1)]]]
    if steps.empty:
        return []
    causes, change = steps.sum(axis=1), steps.to_numpy().sum()
    largest = causes[causes != 0].sort_values(key=abs, ascending=False)[:NAMED]
    whose = "sales" if run.own.decided == BASELINE else "sales without the overrides"
    move = f"{'rise' if change > 0 else 'fall'} by {wording.about(abs(change))} tires" if change else "stay level"
    text = f"From {base} to {year}, {whose} {move}."
    if len(largest):
        named = (f"{CAUSES[str(cause)]} ({SIGNED.on_page(float(f'{tires:.3g}'))})" for cause, tires in largest.items())
        text += f" The {'largest causes are' if len(largest) > 1 else 'cause is'} {listed(named)}."
    if len(steps) == 1:
        return [text]
    columns = [Column("Cause", [*(CAUSES[cause].capitalize() for cause in steps.index), f"Change since {base}"])]
    columns += [
        Column(wording.PRODUCTS[key], [*steps[key], steps[key].sum()], SIGNED, product=key) for key in map(str, steps)
    ]
    return [text, Table("", columns, marked=[len(steps)], id="own-bridge")]
