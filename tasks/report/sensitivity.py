"""How far each main parameter moves demand."""

import pandas as pd

from . import words
from .blocks import CHANGE, Block, Column, Heading, Table
from .run import Run, by_product


def sensitivity(run: Run) -> list[Block]:
    rows = run.table("sensitivity")
    if rows.empty:
        return []
    tires = by_product(rows, ["parameter", "factor", "year"])
    changes = {
        (product, year): tires[product].xs(year, level="year") / total["tires"][year] - 1
        for product, total in run.totals.items()
        for year in run.end_years
        if total["tires"][year] > 0
    }
    if not changes:
        return []
    cases = rows[["parameter", "factor"]].drop_duplicates().to_numpy()
    columns = [Column("If this alone changes", [f"{words.FACTORS[name]} {words.step(by - 1)}" for name, by in cases])]
    columns += [
        Column(f"{words.PRODUCTS[product]} {year}", change, CHANGE, product=product)
        for (product, year), change in changes.items()
    ]
    sentences = [f"Each row changes one thing from {run.first_year} on, and keeps the rest."]
    sentences += [
        _strongest(change, product, year)
        for (product, year), change in changes.items()
        if year == run.last_year and change.abs().max() >= 0.001
    ]
    return [Heading("What moves demand most?"), " ".join(sentences), Table("", columns, id="sensitivity")]


def _strongest(change: pd.Series, product: str, year: int) -> str:
    row = int(change.abs().argmax())
    (parameter, factor), effect = change.index[row], change.iloc[row]
    return (
        f"{words.PRODUCTS[product]} in {year} depend most on {words.FACTORS[parameter].lower()}: "
        f"{words.percent(abs(factor - 1))} {'more' if factor > 1 else 'less'} "
        f"{'raises' if effect > 0 else 'lowers'} demand by {words.share(abs(effect))}."
    )
