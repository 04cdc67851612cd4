"""Tread lives that began before the records saw them: add the wear that they had by then, or mark it as unknown."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ..database import Connection
from .wear_rates import share_worn, wear_before

YOUNG = {"km": 30_000, "days": 120}  # a vehicle with less wear than this nearly always has the tires that it came with
UNITS = list(YOUNG)


def with_earlier_wear(
    connection: Connection, stays: pd.DataFrame, details: Mapping[str, pd.DataFrame], factors: Sequence[str]
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Return the stays and the frames of single tires, with each part-worn tire's earlier wear added to its ages.

    Such a stay is left-truncated at that wear. If the wear is unknown, or the tire was first seen as it came off, the
    stay keeps only its destination, with a null exit.
    """
    query = """
        SELECT stay, retreads, nullif(odometer_km, 0)::DOUBLE AS km, (date - in_service)::DOUBLE AS days
        FROM part_worn LEFT JOIN vehicles USING (vehicle_id)
    """
    found = connection.execute(query).df().set_index("stay")
    if found.empty:
        return stays, dict(details)
    depths, mounted, off_road = details["depths"], details["mounted"], details["off_road"]
    lives = _lives(stays, details, factors)
    lives["part_worn"] = lives.index.isin(found.index)
    of_vehicle = found[UNITS].where(found[UNITS] >= 0)
    before = pd.DataFrame({unit: wear_before(depths, lives, unit, factors) for unit in UNITS}).reindex(found.index)
    # A tire has run no further than its vehicle, unless it is so much more worn that it came from another.
    before = before.mask((before > of_vehicle) & (before < 2 * of_vehicle), of_vehicle)
    is_young = (of_vehicle["km"] < YOUNG["km"]) | of_vehicle["km"].isna() & (of_vehicle["days"] < YOUNG["days"])
    before = before.fillna(of_vehicle[is_young & (found["retreads"] == 0)]).round()

    def added(life: pd.Series, unit: str) -> pd.Series:
        return life.map(before[unit]).where(life.isin(found.index), 0).astype(float)

    def aged(frame: pd.DataFrame) -> pd.DataFrame:
        km, days = (added(frame["tread_life"], unit) for unit in UNITS)
        km = km.where(days.notna(), km.fillna(0))  # a null km makes later steps go by the days
        return frame.assign(km=frame["km"] + km, days=frame["days"] + days.fillna(0).astype(int))

    def is_known(frame: pd.DataFrame) -> pd.Series:
        return added(frame["tread_life"], "days").notna() | added(frame["tread_life"], "km").notna()

    life = stays["tread_life" if "tread_life" in stays else "stay"]
    unwatched = life.isin(found.index) & (stays["exit"] == 0)
    shift = added(life, "km").where(stays["unit"] == "km", added(life, "days")).mask(unwatched)
    stays = stays.assign(entry=stays["entry"] + shift.fillna(0), exit=stays["exit"] + shift)
    known = is_known(mounted)
    shares = mounted["tread_life"].map(share_worn(depths, lives, factors)).mask(known).astype(float)
    return stays[shift.notna() | stays["next_state"].notna()], dict(details) | {
        "mounted": aged(mounted).assign(wear_known=known, share_worn=shares),
        "off_road": aged(off_road),
        "depths": aged(depths)[is_known(depths) & ~depths["tread_life"].isin(life[unwatched])].reset_index(drop=True),
    }


def _lives(stays: pd.DataFrame, details: Mapping[str, pd.DataFrame], factors: Sequence[str]) -> pd.DataFrame:
    """Return the kind, first vehicle and factors of each tread life that has a depth, indexed by tread_life."""
    lives = details["depths"].drop_duplicates("tread_life").set_index("tread_life")
    lives = lives[["axle", "tire_group", "vehicle_id"]].astype("str").assign(is_retread=lives["retreads"] > 0)
    if not factors:
        return lives
    levels = pd.concat([frame[["tread_life", *factors]] for frame in (stays, details["mounted"], details["off_road"])])
    return lives.join(levels.drop_duplicates("tread_life").set_index("tread_life"))
