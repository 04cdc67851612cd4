"""Why demand moves: the change from the last whole year by cause, and the effect of each driver."""

import pandas as pd

from .. import wording
from ..blocks import COUNT, PLAIN, SHORT, WRITTEN, Block, Chart, Column, Fold, Points, Row, Table
from ..charts import COLOURS, panel, step_chart
from ..rounding import whole_parts
from ..run_tables import RunTables, select

CAUSES = {
    "new_vehicles": ("New vehicles", "the tires that come on the vehicles registered in the year"),
    "fleet_size": ("Fleet size", "more or fewer wheels on the road"),
    "tires_due": (
        "Tires coming due",
        "more or fewer tires wearing out per wheel, as the fleet's age and driving change",
    ),
    "retread_share": ("Retread share", "retreads taking the place of new tires, or giving it up"),
    "growth_discount": (
        "Growth that sales do not show",
        "the part of the model's movement that past sales give no ground to expect",
    ),
    "drivers": ("Drivers", "the outlook for the series in the table drivers"),
    "sales_level": (
        "Sales moving to their level",
        "a high or low year passing, and what this year's months have shown",
    ),
}
"""Each cause's name and meaning, in the order in which they are taken."""


def bridge(run: RunTables) -> list[Block]:
    rows = run.tables["bridge"]
    if rows.empty:
        return []
    base, charts, tables = rows["base_year"].iloc[0], [], []
    kinds = [
        (key, name, own)
        for key, name in wording.KINDS.items()
        if len(own := select(rows, product=key[0], channel=key[1]))
    ]
    for (product, channel), name, own in kinds:
        steps = own.pivot(index="year", columns="cause", values="tires")
        steps = steps[[cause for cause in CAUSES if cause in steps]].rename(
            columns=lambda cause: run.worded(CAUSES[cause][0])
        )
        shown = steps.apply(whole_parts, axis=1)
        columns = [Column(str(cause), shown[cause], COUNT) for cause in shown]
        tables.append(
            Table(name, [Column("Year", shown.index, PLAIN), *columns, Column("Change", shown.sum(axis=1), COUNT)])
        )
        if channel == "replacement":
            whole = f"Change from {base} to {steps.index[0]}"
            charts.append(Chart(name, step_chart(steps.iloc[0], whole, COLOURS[product], panel(2)[0])))
    meanings = [
        run.worded(f"{name}: {meaning}.") for cause, (name, meaning) in CAUSES.items() if cause in set(rows["cause"])
    ]
    return [
        f"The change in tires a year since {base}, the last whole year. The causes add up to it.",
        *([Row(charts)] if charts else []),
        Points("What the causes mean", meanings),
        Fold(f"The change since {base}, for every year", tables),
    ]


def driver_effects(run: RunTables) -> list[Block]:
    rows = run.scoped("driver_effects")
    if rows.empty:
        return []
    columns = [
        Column("Driver", rows["driver"]),
        Column("Demand", [wording.KINDS[key] for key in zip(rows["product"], rows["channel"], strict=True)]),
        Column("Elasticity", rows["elasticity"], SHORT),
        Column("90% range", rows.apply(_range, axis=1), WRITTEN, minor=True),
        Column("Source", rows["source"]),
    ]
    return [
        Table(
            "What the drivers do",
            columns,
            "The elasticity is the percent that demand moves when the driver moves by 1%.",
        )
    ]


def _range(row: pd.Series) -> str:
    return f"{row['p05']:z.2f} to {row['p95']:z.2f}"
