"""The scenarios against the baseline."""

import pandas as pd

from . import words
from .blocks import COUNT, PLAIN, Block, Chart, Column, Fold, Row, Table
from .canvas import COLOURS
from .lines import SMALL_PANEL, Line, line_chart
from .run import BASELINE, Run, by_product

MOST_CHARTS = 9


def describe_scenario(run: Run, name: str) -> str:
    """'From 2027: tire life +10%, at most 2 retreads.'"""
    stated = run.settings["scenarios"][name]
    changes = [
        f"{label.lower()} {words.step(stated[key] - 1)}"
        for key, label in words.FACTORS.items()
        if stated.get(key, 1) != 1
    ]
    if (limit := stated.get("max_retreads")) is not None:
        changes.append(f"at most {words.counted(limit, 'retread')}" if limit else "no retreading")
    return f"From {run.start_of(name)}: {', '.join(changes) or 'no change'}."


def scenarios(run: Run) -> list[Block]:
    if not run.scenarios:
        return []
    rows = run.tables["demand_by_product"]
    start = min(run.first_year, *map(run.start_of, run.scenarios))
    tires = by_product(rows[rows["year"] >= start - 1], ["scenario", "year"])
    products = [product for product in words.PRODUCTS if tires[product].any()]
    base = tires.where(tires >= 0.5).loc[BASELINE]
    changes = {name: tires.loc[name] / base - 1 for name in run.scenarios[:MOST_CHARTS]}
    reach = [
        bound for change in changes.values() for bound in (change.min().min(), change.max().max()) if bound == bound
    ]
    charts = [
        Chart(
            name,
            line_chart(
                [Line(words.PRODUCTS[product], change[product].sort_index(), COLOURS[product]) for product in products],
                "Against the baseline",
                write=words.step,
                y_reach=[0, 0.01, *reach],
                size=SMALL_PANEL,
            ),
            describe_scenario(run, name),
        )
        for name, change in changes.items()
        if change.notna().any(axis=None)
    ]

    names = [BASELINE, *run.scenarios]
    sums = by_product(rows[rows["year"] >= run.first_year], "scenario").loc[names]
    columns = [
        Column(
            "Scenario", ["Baseline", *run.scenarios], notes=["", *(describe_scenario(run, n) for n in run.scenarios)]
        )
    ]
    amounts = [(words.PRODUCTS[product], sums[product], product) for product in products]
    if len(spend := run.table("spend")):
        amounts.append(("Spend", spend[spend["year"] >= run.first_year].groupby("scenario")["spend"].sum()[names], ""))
    for heading, values, product in amounts:
        notes = [words.signed(value / values[BASELINE] - 1) if values[BASELINE] else "" for value in values.iloc[1:]]
        columns.append(Column(heading, values, COUNT, ["", *notes], product))
    note = "The small figures are the change from the baseline."
    if len(run.scenarios) > MOST_CHARTS:
        note += f" The charts and the years below show the first {MOST_CHARTS} scenarios."
    return [
        "A scenario acts from its first year and leaves the past alone. Some take years to show, because better tires "
        "reach the road only as the old ones wear out.",
        Row(charts),
        Table(f"Totals for {run.period}", columns, note, id="scenario-totals"),
        Fold("The scenarios year by year", [_by_year(run, tires[product], product) for product in products]),
    ]


def _by_year(run: Run, tires: pd.Series, product: str) -> Table:
    columns = [Column("Year", run.years, PLAIN), Column("Baseline", tires[BASELINE][run.years], COUNT)]
    columns += [Column(name, tires[name][run.years], COUNT) for name in run.scenarios[:MOST_CHARTS]]
    return Table(words.PRODUCTS[product], columns)
