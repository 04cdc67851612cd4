"""The vehicles that are due in the shop."""

from dataclasses import replace

import pandas as pd

from ...common.words import counted, listed
from ..blocks import COUNT, DAY, TENTHS, Block, Column, Fold, Heading, Table
from ..run_tables import RunTables

LIKELY = 0.5  # a tire is due if it is more likely than this to come off in 90 days
SHOWN, MOST = 10, 300  # vehicles in sight, and in all


def vehicles_due(due: pd.DataFrame) -> pd.DataFrame:
    """Return one row for each vehicle with a tire that is soon to come off, the soonest first."""
    rows = due[due["p_off_90_days"] > LIKELY].sort_values(["expected_off", "vehicle_id"])
    sums = {"day": ("expected_off", "first"), "tires": ("tire_id", "size"), "tread_mm": ("tread_mm", "min")}
    return rows.groupby("vehicle_id", sort=False).agg(
        axles=("axle", lambda axles: listed(sorted(set(axles.dropna())))), **sums
    )


def shop_sentence(due: pd.DataFrame) -> str:
    vehicles = vehicles_due(due)
    expected = due["p_off_90_days"].sum()
    text = f"Of the {counted(len(due), 'tire')} now on a wheel, about {expected:,.0f} will come off in 90 days."
    if vehicles.empty:
        return f"{text} No single tire is more likely than not to be among them."
    return f"{text} The likeliest {vehicles['tires'].sum():,} are on {counted(len(vehicles), 'vehicle')}."


def shop_table(vehicles: pd.DataFrame) -> Table:
    columns = [
        Column("Vehicle", vehicles.index),
        Column("From about", vehicles["day"], DAY),
        Column("Tires", vehicles["tires"], COUNT),
        Column("Axle", vehicles["axles"]),
        Column("Least tread, mm", vehicles["tread_mm"], TENTHS),
    ]
    note = "Tires that are more likely than not to come off in 90 days. The workbook's sheet Due has each tire."
    return Table("Vehicles due in the shop", columns, note)


def shop(run: RunTables) -> list[Block]:
    due = run.tables["due"]
    if due.empty:
        return []
    vehicles = vehicles_due(due)
    blocks: list[Block] = [Heading("Vehicles due in the shop"), shop_sentence(due)]
    if len(vehicles):
        blocks.append(replace(shop_table(vehicles[:SHOWN]), title="", id="shop"))
    if len(later := vehicles[SHOWN:MOST]):
        blocks.append(
            Fold(f"The next {counted(len(later), 'vehicle')}", [replace(shop_table(later), title="", note="")])
        )
    return blocks
