"""How far each main parameter moves demand."""

import pandas as pd

from .. import wording
from ..blocks import CHANGE, Block, Column, Heading, Table
from ..run_tables import RunTables, select


def sensitivity(run: RunTables) -> list[Block]:
    rows = run.tables["sensitivity"].dropna(subset="change")
    if rows.empty:
        return []
    cases = rows[["parameter", "factor"]].drop_duplicates()
    labels = [f"{run.worded(wording.FACTORS[name])} {wording.step(factor - 1)}" for name, factor in cases.to_numpy()]
    columns = [Column("If this alone changes", labels)]
    sentences = [f"Each row changes one thing from {run.first_year} on, and keeps the rest."]
    for product, name in wording.PRODUCTS.items():
        for year in run.end_years:
            effects = cases.merge(select(rows, product=product, year=year), how="left")
            columns.append(Column(f"{name} {year}", effects["change"], CHANGE, product=product))
            if year == run.last_year and effects["change"].abs().max() >= 0.001:
                sentences.append(f"{name} in {year} depend most on {_strongest(run, effects)}.")
    return [Heading("What moves demand most?"), " ".join(sentences), Table("", columns, id="sensitivity")]


def _strongest(run: RunTables, effects: pd.DataFrame) -> str:
    """Describe the largest effect, such as 'tire life: 10% less raises demand by 9.5%'."""
    parameter, factor, change = effects[["parameter", "factor", "change"]].iloc[effects["change"].abs().argmax()]
    cause = f"{wording.percent(abs(factor - 1))} {'more' if factor > 1 else 'less'}"
    effect = f"{'raises' if change > 0 else 'lowers'} demand by {wording.share(abs(change))}"
    return f"{run.worded(wording.FACTORS[parameter]).lower()}: {cause} {effect}"
