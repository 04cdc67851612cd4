"""registrations, tire_sales and activity: what each needs, and what is particular to it."""

from collections.abc import Mapping

import pandas as pd

from ..common.errors import InputError
from ..reading.sheet import Sheet
from .names import Names
from .yearly.layout import Yearly

MOST_INDEX = 10


def yearly_tables(known: Mapping[str, Names]) -> dict[str, Yearly]:
    """``known`` has the classes, the tire groups and the regions, as far as they have been read."""
    classes = {name: names for name, names in known.items() if name == "vehicle_class"}
    tables = [
        Yearly(
            "registrations", ("region", "vehicle_class"), ("new_registrations", "in_use"), ("vehicle_class",), classes
        ),
        Yearly("tire_sales", ("region", "tire_group", "product", "channel"), ("tires",), ("product", "channel"), known),
        Yearly("activity", ("region", "vehicle_class"), ("index",), (), known),
    ]
    return {yearly.table: yearly for yearly in tables}


def finished(table: str, frame: pd.DataFrame, sheets: list[Sheet]) -> pd.DataFrame:
    if table == "registrations":
        return frame.fillna({"region": "all"})
    if not len(frame):
        return frame
    return _sales(frame, sheets[0]) if table == "tire_sales" else _activity(frame, sheets[0])


def _sales(sales: pd.DataFrame, sheet: Sheet) -> pd.DataFrame:
    """Retreads are replacements by definition."""
    retreads = sales["product"] == "retread"
    original = retreads & (sales["channel"] == "original")
    if (years := sales.loc[original & (sales["tires"] > 0), "year"]).size:
        raise InputError(
            f"{sheet.grid.name}, {years.iloc[0]}: retreads are sold in the channel original, but new vehicles come "
            "with new tires. Count them as replacement."
        )
    return sales.assign(channel=sales["channel"].mask(retreads, "replacement"))[~original].reset_index(drop=True)


def _activity(activity: pd.DataFrame, sheet: Sheet) -> pd.DataFrame:
    index = activity["index"]
    if "index" not in sheet.settings.units and index.min() > 2 * MOST_INDEX and 50 <= index.median() <= 200:
        index = index / 100
        sheet.warnings.append(
            f"{sheet.grid.name}: the index is read with 100 as normal. "
            f'Set units.index = "percent" {sheet.section} to confirm.'
        )
    if index.max() > MOST_INDEX:
        raise InputError(
            f"{sheet.grid.name}, {activity['year'].iloc[int(index.argmax())]}: an index of {index.max():g} "
            f"is over {MOST_INDEX}. "
            "Give each year as a multiple of a normal one, such as 0.9."
        )
    return activity.assign(index=index)
