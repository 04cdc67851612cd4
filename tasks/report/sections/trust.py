"""How far to trust a company's or a fleet's forecast: its past error in total, and at the level of supply."""

import pandas as pd

from ...forecast.scores import score, with_horizon
from .. import wording
from ..blocks import CHANGE, COUNT, SHARE, Block, Column, Fold, Heading, Table
from ..run_tables import RunTables, select
from .assumptions import defaults_used
from .backtest import verdicts
from .track_record import track_record

NO_RANGES = "This run was made without draws, so it has no ranges. The figures are central estimates only."
LEVELS = {
    ("total", 12): "the total of up to 12 months",
    ("total", 1): "one month's total",
    ("region and tire_group", 12): "up to 12 months of {part}",
    ("region and tire_group", 1): "one month of {part}",
}
NOTE = (
    "The forecast was made again on past days, with only what was known by then. The error is the sum of the misses, "
    "high or low, over the sum of the sales (WAPE). A positive bias means that it ran high."
)


def trust(run: RunTables) -> list[Block]:
    run = run.lead
    blocks: list[Block] = [*trust_sentences(run)]
    if len(scores := _scores(run)):
        products = scores["product"].map(wording.PRODUCTS)
        columns = [
            Column("Forecast of", scores["level"].str.capitalize(), notes=products),
            Column("Tirecast's error", scores["tirecast"], SHARE),
            Column("Same as last year", scores["last_year"], SHARE),
            Column("Bias", scores["bias"], CHANGE, minor=True),
            Column("Forecasts", scores["n"], COUNT, minor=True),
        ]
        blocks.append(Table("", columns, run.worded(NOTE), id="errors").folded("The errors at each level"))
    return blocks


def earlier_runs(run: RunTables) -> list[Block]:
    """Return the track record with its verdicts in sight, and its tables and charts folded."""
    blocks = track_record(run.lead)
    minor = wording.KINDS["new", "original"] if run.scope == "fleet" else ""  # a fleet does not order those
    said = {
        at + 1: f"{block.text}. {blocks[at + 1]}"
        for at, block in enumerate(blocks)
        if isinstance(block, Heading) and block.text != minor
    }
    details = Fold("The record in figures", [block for at, block in enumerate(blocks) if at not in said])
    return [Heading("How earlier runs have done"), *said.values(), details] if blocks else []


def trust_sentences(run: RunTables) -> list[str]:
    """Return a sentence for each product with its error at the widest and the finest level, and any caveats."""
    sentences, scores = [], _scores(run)
    for product, rows in scores.groupby("product"):
        wide, fine = rows.iloc[0], rows.iloc[-1]
        text = f"{wording.PRODUCTS[str(product)]}: past forecasts missed {wide['level']} by {wide['tirecast']:.1%}"
        text += f", and {fine['level']} by {fine['tirecast']:.1%}." if len(rows) > 1 else "."
        if (simple := rows["last_year"].iloc[[0, -1][: len(rows)]]).notna().all():
            text += f" “Same as last year” missed by {' and '.join(map(wording.share, simple))}."
        sentences.append(text)
    last = ["Expect one year in ten outside its 90% range." if run.has_ranges else NO_RANGES]
    last[:0] = ["Orders and stock have to cover the second, finer error."] * (len(scores) > len(sentences))
    return [*(sentences or verdicts(run)), " ".join(last + (defaults_used(run) if run.scope == "fleet" else []))]


def _scores(run: RunTables) -> pd.DataFrame:
    """Return a row for each product and level, the widest first, with each method's error."""
    rows = _fleet_levels(run) if run.scope == "fleet" else select(run.tables["backtest_levels"], scope=run.scope)
    rows = rows.dropna(subset="error")
    split = [name for name in ("tire_group", "region") if run.demand[name].nunique() > 1]
    part = " in ".join({"tire_group": "one size", "region": "one region"}[name] for name in split)
    keys = ["product", "level", "months"]
    simple = select(rows, method="last_year")[[*keys, "error"]].rename(columns={"error": "last_year"})
    table = select(rows, method="tirecast").rename(columns={"error": "tirecast"}).merge(simple, "left", keys)
    table = table[(table["level"] == "total") | bool(part)]
    levels = [*zip(table["level"], table["months"], strict=True)]
    names = [LEVELS[level].format(part=part) for level in levels]
    return table.assign(level=names, rank=[*map([*LEVELS].index, levels)]).sort_values(["product", "rank"])


def _fleet_levels(run: RunTables) -> pd.DataFrame:
    """Score a fleet's backtest in the columns of backtest_levels. It has totals only."""
    rows = with_horizon(select(run.scoped("backtest_periods"), months=1))
    if rows.empty:
        return run.tables["backtest_levels"][:0]
    by = ["product", "method"]
    scores = {12: score(rows[rows["months_ahead"] <= 12], by, ["origin"]), 1: score(rows, by)}
    return pd.concat(scores, names=["months"]).reset_index().rename(columns={"wape": "error"}).assign(level="total")
