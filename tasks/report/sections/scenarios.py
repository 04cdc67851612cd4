"""The scenarios against the baseline."""

from functools import partial

import pandas as pd

from ...common.words import counted
from ...ingest.overrides import PLAN
from .. import wording
from ..blocks import COUNT, PLAIN, Block, Chart, Column, Fold, Row, Table
from ..charts import SMALL_PANEL, line_chart, product_lines
from ..run_tables import BASELINE, RunTables

MOST_CHARTS = 9


def describe_scenario(run: RunTables, name: str) -> str:
    """Say what a scenario changes, such as 'From 2027: tire life +10%, at most 2 retreads.'"""
    if (stated := run.settings["scenarios"].get(name)) is None:
        overrides = counted(len(run.overrides), "override") if name == PLAN else "the overrides of a what-if"
        return f"The baseline with {overrides}."
    changes = [
        f"{run.worded(label).lower()} {wording.step(stated[key] - 1)}"
        for key, label in wording.FACTORS.items()
        if stated.get(key, 1) != 1
    ]
    changes += [f"{driver} {wording.step(factor - 1)}" for driver, factor in stated.get("drivers", {}).items()]
    if years := stated.get("keep_years"):
        changes.append(
            f"vehicles kept {abs(years):g} year{'s' * (abs(years) != 1)} {'longer' if years > 0 else 'less'}"
        )
    if (depth := stated.get("pull_mm")) is not None:
        changes.append(f"tires pulled at {depth:g} mm")
    if (limit := stated.get("max_retreads")) is not None:
        changes.append(f"at most {counted(limit, 'retread')}" if limit else "no retreading")
    return f"From {run.start_of(name)}: {', '.join(changes) or 'no change'}."


def scenarios(run: RunTables) -> list[Block]:
    if not run.scenarios:
        return []
    return [
        "A scenario acts from its first year and leaves the past alone. Some take years to show, because better tires "
        "reach the road only as the old ones wear out.",
        Row(_charts(run)),
        _totals(run),
        Fold("The scenarios year by year", [_by_year(run, product) for product in run.by_scenario.columns]),
    ]


def _charts(run: RunTables) -> list[Chart]:
    """Chart each scenario's change from the baseline, all on the same scale."""
    start = min(run.first_year, *map(run.start_of, run.scenarios))
    changes = {name: run.against_baseline(name).loc[start - 1 :] for name in run.scenarios[:MOST_CHARTS]}
    reach = [0, 0.01, *pd.concat(changes).melt()["value"].dropna()]
    draw = partial(line_chart, unit="Against the baseline", write=wording.step, y_reach=reach, size=SMALL_PANEL)
    return [
        Chart(name, draw(product_lines(change)), describe_scenario(run, name))
        for name, change in changes.items()
        if change.notna().any(axis=None)
    ]


def _totals(run: RunTables) -> Table:
    sums = run.by_scenario.query("year >= @run.first_year").groupby("scenario").sum()
    amounts = [(wording.PRODUCTS[product], sums[product], product) for product in sums.columns]
    if len(spend := run.tables["spend"]) and not run.is_own:
        amounts.append(("Spend", spend[spend["year"] >= run.first_year].groupby("scenario")["spend"].sum(), ""))
    descriptions = [describe_scenario(run, name) for name in run.scenarios]
    columns = [Column("Scenario", ["Baseline", *run.scenarios], notes=["", *descriptions])]
    for heading, values, product in amounts:
        base = values[BASELINE]
        notes = [wording.signed(values[name] / base - 1) if base else "" for name in run.scenarios]
        columns.append(Column(heading, values[[BASELINE, *run.scenarios]], COUNT, ["", *notes], product))
    note = "The small figures are the change from the baseline."
    if len(run.scenarios) > MOST_CHARTS:
        note += f" The charts and the years below show the first {MOST_CHARTS} scenarios."
    return Table(f"Totals for {run.period}", columns, note, id="scenario-totals")


def _by_year(run: RunTables, product: str) -> Table:
    tires = run.by_scenario[product]
    columns = [Column("Year", run.years, PLAIN), Column("Baseline", tires[BASELINE][run.years], COUNT)]
    columns += [Column(name, tires[name][run.years], COUNT) for name in run.scenarios[:MOST_CHARTS]]
    return Table(wording.PRODUCTS[product], columns)
