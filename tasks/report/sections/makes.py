"""The makes, and the levels of any other factor, by what they cost over a casing's life."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ..blocks import COUNT, FIGURE, SHARE, Block, Column, Fold, Heading, Table, ValueFormat
from ..run_tables import RunTables

SHOWN = 4  # verdicts in sight
RATIO = ValueFormat("{:.2f}".format, "0.00")
NOTE = (
    "Life is that of a new tire until it is worn, against the most common {factor} on the same axle and vehicle, with "
    "its 90% range. Cost is the new tire and its retreads, over all that the casing runs."
)


def ranked(effects: pd.DataFrame) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """Yield each tire group and factor with its levels, the cheapest first, or without prices the longest-lived."""
    for (group, factor), rows in effects.groupby(["tire_group", "factor"], sort=False):
        cost = rows["cost_per_km"].fillna(rows["cost_per_year"])
        yield (
            str(group),
            str(factor),
            rows.assign(cost=cost).sort_values(["cost", "life_ratio"], ascending=[True, False]),
        )


def verdict(group: str, factor: str, rows: pd.DataFrame) -> str:
    best, priced = rows.iloc[0], rows["cost"].count() > 1
    if len(rows) == 1:
        return f"{group}: every tire has the {factor} {best['level']}, so there is nothing to compare."
    if not priced:
        best = rows.nlargest(1, "life_ratio").iloc[0]
    measure = "for its distance" if rows["cost_per_km"].notna().any() else "for its time on a wheel"
    text = f"{group}: {best['level']} " + (f"costs least {measure}" if priced else "lasts longest")
    if isinstance(alike := best["same_cost_as" if priced else "same_life_as"], str):
        return f"{text} so far, but cannot yet be told apart from {alike}."
    if priced and (second := rows.iloc[1])["cost"] > 0:
        return f"{text}, {1 - best['cost'] / second['cost']:.0%} less than {second['level']}."
    return f"{text}."


def make_table(group: str, factor: str, rows: pd.DataFrame) -> Table:
    ranges = ["" if low == high else f"{low:.2f}–{high:.2f}" for low, high in rows[["p05", "p95"]].to_numpy()]
    by_km = rows["cost_per_km"].notna().any()
    columns = [
        Column(factor[:1].upper() + factor[1:], rows["level"]),
        Column("Cost per 1,000 km" if by_km else "Cost a year", rows["cost"] * (1000 if by_km else 1), FIGURE),
        Column("Life", rows["life_ratio"], RATIO, ranges),
        Column("Retreaded", rows["p_retread"], SHARE),
        Column("Price", rows["price"], COUNT),
        Column("Bought now", rows["share_bought"], SHARE, minor=True),
        Column("Lives ended", rows["n_ended"], COUNT, minor=True),
    ]
    return Table(f"By {factor}: {group}", columns, NOTE.format(factor=factor))


def makes(run: RunTables) -> list[Block]:
    effects = run.tables["factor_effects"]
    if effects.empty:
        return []
    parts = list(ranked(effects))
    title = f"Which {' and '.join(effects['factor'].unique())} " + (
        "costs least" if effects["price"].notna().any() else "lasts longest"
    )
    parts.sort(key=lambda part: run.groups.index(part[0]) if part[0] in run.groups else len(run.groups))
    verdicts, tables = [verdict(*part) for part in parts], [replace(make_table(*part), note="") for part in parts]
    note = NOTE.format(factor=" or ".join(effects["factor"].unique()))
    heading = [Heading(title)] * (run.scope != "fleet")
    return [*heading, *verdicts[:SHOWN], Fold(f"{title}, in figures", [*verdicts[SHOWN:], *tables, note])]
