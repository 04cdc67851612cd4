"""The retread plant: from which month, and for which sizes, casings or capacity run short."""

import pandas as pd

from ...common.words import listed
from ...forecast.supply.plant_alerts import first_shortages
from ..blocks import COUNT, Block, Column, Table
from ..rounding import whole_parts
from ..run_tables import RunTables, select

NAMED = 4  # sizes in the sentence
MOST_ROWS = 12
SHORT = {"short_of_casings": "Short of casings", "short_of_capacity": "Short of capacity"}


def plant(run: RunTables) -> list[Block]:
    if (rows := _rows(run)).empty:
        return []
    rows = rows[pd.to_datetime(rows["month"]) < pd.Timestamp(rows["month"].min()) + pd.DateOffset(months=12)]
    sums = rows.groupby("tire_group")[["casings_in", "demand", *SHORT]].sum()
    sums = sums.loc[sums.assign(short=sums[[*SHORT]].sum(axis=1)).sort_values(["short", "demand"]).index[::-1]]
    if len(sums) > MOST_ROWS:
        names = [*sums.index[: MOST_ROWS - 1], *["All other sizes"] * (len(sums) - MOST_ROWS + 1)]
        sums = sums.groupby(pd.Index(names), sort=False).sum()
    sums = pd.DataFrame({name: whole_parts(sums[name]) for name in sums}).rename(index={"default": "All sizes"})
    if len(sums) > 1:
        sums.loc["Total"] = sums.sum()
    columns = [Column("Size", sums.index), Column("Casings coming in", sums["casings_in"], COUNT)]
    columns.append(Column("Retreads wanted", sums["demand"], COUNT, product="retread"))
    columns += [Column(heading, sums[name], COUNT) for name, heading in SHORT.items()]
    title = f"The 12 months from {rows['month'].min():%B %Y}"
    note = "Some casings are rejected, and those in stock are used too. The workbook's sheet Plant has each month."
    return [*plant_sentence(run), Table(title, columns, note, [len(sums) - 1] * (len(sums) > 1), id="plant-sizes")]


def plant_sentence(run: RunTables) -> list[str]:
    """Return a list of the one sentence on what runs short, which is empty without a plant."""
    if (rows := _rows(run)).empty:
        return []
    until = f"up to {rows['month'].max():%B %Y}"
    casings, capacity = _short_of_casings(rows), _short_of_capacity(rows)
    if not capacity and (run.settings.get("plant") or {}).get("capacity") is not None:
        if not casings:
            return [f"Casings and capacity suffice {until}."]
        capacity = f"capacity suffices {until}"
    return [f"{casings or f'Casings suffice {until}'}{capacity and f', and {capacity}'}."]


def _short_of_casings(rows: pd.DataFrame) -> str:
    if sizes := first_shortages(rows, "short_of_casings", "tire_group"):
        return f"Casings run short {listed((f'from {month:%B %Y}{_for([size])}' for size, month, _ in sizes), NAMED)}"
    is_unknown = rows["collected"].isna() & (rows["demand"] > 0)
    return "Casings are taken to come as needed where your own tires cannot be their source" * bool(is_unknown.any())


def _short_of_capacity(rows: pd.DataFrame) -> str:
    for _, month, _ in first_shortages(rows.assign(whole=""), "short_of_capacity", "whole"):
        short = rows[pd.to_datetime(rows["month"]) >= month].groupby("tire_group")["short_of_capacity"].sum()
        return f"capacity runs short from {month:%B %Y}{_for([*short[short > 0].nlargest(len(short)).index])}"
    return ""


def _for(sizes: list[str]) -> str:
    named = [size for size in sizes if size not in ("all", "default")]
    return f" for {listed(named, NAMED)}" if named else ""


def _rows(run: RunTables) -> pd.DataFrame:
    return select(run.tables["plant"], scenario=run.own.decided) if run.own else pd.DataFrame()
