"""Detect records that omit scraps or retreads, and so cannot give the share of tires that is retreaded."""

import numpy as np
import pandas as pd

from ...common.alerts import Alert

FEWEST = 30  # if a fifth of worn tires are scrapped, one set of this many in 800 has no scrap
# Wear by which some of FEWEST truck tires have always come off, if only by damage.
# A younger tire counts by the square of its share of this, as its chance of having come off does.
OLD = {"days": 550, "km": 150_000}
LONG_IN_PLANT_DAYS, LEAST_UNRETURNED = 180, 0.02  # this share of casings away for so long are unrecorded rejections
AS_LOG = " If it is a log of the tires put on, set columns.vehicle_id and columns.position under [files.tire_events]."
STATE_IT = "or state next for each axle under [tires] in tirecast.toml"


def screen_fates(stays: pd.DataFrame, implied_scraps: int) -> tuple[pd.DataFrame, list[Alert]]:
    """Return the usable stays and alerts. If scraps or retreads seem unrecorded, ``fate_known`` is set to false."""
    if stays.empty:
        return stays, []
    on_road, fate = stays["state"] != "retreading", stays["next_state"]
    by_unit = np.array([stays["n"] * (stays["unit"] == unit) for unit in OLD], float)

    def count(weights: pd.Series) -> int:
        return int(np.max(by_unit @ weights.fillna(0).to_numpy(float)))

    retreaded, scrapped = count(on_road & (fate == "retreading")), count(fate == "disposed")
    if not retreaded and implied_scraps > scrapped / 2 > 0:
        message = (
            "The follow-up does not say which worn tires were retreaded and which were scrapped, so that share is not "
            f"estimated from it. Add retread and scrap events, {STATE_IT}."
        )
        return stays.assign(fate_known=~on_road), [Alert.caution("follow_up_fates_unknown", "tire_events", message)]
    unreturned = count(~on_road & fate.isna() & (stays["exit"] > LONG_IN_PLANT_DAYS))
    if scrapped or unreturned > LEAST_UNRETURNED * retreaded:
        return stays, []
    old = count(on_road * ((stays["exit"] - stays["entry"]) / stays["unit"].map(OLD).astype(float)).clip(0, 1) ** 2)
    if (retreaded or old) < FEWEST:
        return stays, []
    seen = (
        f"{retreaded:,} treads that ended in a retread" if retreaded else f"{count(on_road):,} tires, many of them old,"
    )
    message = (
        f"The follow-up has {seen} and not one scrap, so it seems to list only the tires "
        "that are still in use. The share that is retreaded is not estimated from it, and lives only from the treads "
        f"that are worn out. Add the scrapped tires, {STATE_IT}."
        f"{'' if retreaded else AS_LOG}{_steady_share(stays[on_road & fate.isna()])}"
    )
    kept = stays.assign(fate_known=~on_road)[~on_road | fate.notna()].reset_index(drop=True)
    return kept, [Alert.serious("follow_up_survivors_only", "tire_events", message)]


def _steady_share(running: pd.DataFrame) -> str:
    """Return a sentence that estimates the share of new tires retreaded in a steady fleet, or '' with few tires.

    Tires enter each tread at their number in use over its mean life, and their mean wear so far is a measure of that.
    """
    running = running[running["unit"] == ("days" if (running["unit"] == "days").any() else "km")]
    new, once = (running[running["retreads"] == retreads] for retreads in (0, 1))
    if min(new["n"].sum(), once["n"].sum()) < FEWEST:
        return ""
    fitted = [tires["n"].sum() ** 2 / (tires["n"] @ tires["exit"]) for tires in (new, once)]
    share = min(fitted[1] / fitted[0], 1)
    return f" If the fleet's size is steady, its mix of treads suggests next.retreading = {share:.2f}."
