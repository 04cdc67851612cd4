"""Casings that never come back from the plant, in records that have no row for a rejection."""

import numpy as np
import pandas as pd

FEWEST_DAYS = 90  # that a casing must have been away before any is given up
GOLDEN = (np.sqrt(5) - 1) / 2


def with_rejections(stays: pd.DataFrame) -> tuple[pd.DataFrame, int]:
    """The stays with those casings disposed of that were in all likelihood rejected, and their number."""
    parts, rejected = [stays[stays["state"] != "retreading"]], 0
    for _, plant in stays[stays["state"] == "retreading"].groupby("tire_group"):
        if _rejections_go_unrecorded(plant):
            plant = _resolved(plant[plant["entry"] == 0])  # of earlier casings, the rejected ones cannot be told apart
            rejected += int(plant.loc[plant["next_state"] == "disposed", "n"].sum())
        parts.append(plant)
    return pd.concat(parts, ignore_index=True), rejected


def _rejections_go_unrecorded(plant: pd.DataFrame) -> bool:
    whole = plant[plant["entry"] == 0]
    back, away = whole[whole["next_state"].notna()], whole[whole["next_state"].isna()]
    if not len(back) or not len(away) or (plant["next_state"] == "disposed").any():
        return False
    usual = np.quantile(back["exit"], 0.95, weights=back["n"], method="inverted_cdf")
    return away["exit"].max() > max(1.5 * usual, FEWEST_DAYS)


def _resolved(plant: pd.DataFrame) -> pd.DataFrame:
    """A share p is rejected, after a stay of the same law F as the rest. The Kaplan-Meier curve of not being back is

        K(t) = p + (1 - p) (1 - F(t)),

    so a casing that has been away for c days was rejected by now with probability p F(c) / K(c). Casings are allotted
    to the two fates, and to days, by evenly spread numbers and not by chance.
    """
    back, away = plant[plant["next_state"].notna()], plant[plant["next_state"].isna()].sort_values(["retreads", "exit"])
    returns = back.groupby("exit")["n"].sum()
    days, leaving = returns.index.to_numpy(), plant.groupby("exit")["n"].sum()
    at_risk = leaving[::-1].cumsum()[days].to_numpy()
    not_back = np.append(1, np.cumprod(1 - returns.to_numpy() / at_risk))
    share = not_back[-1]
    law = (1 - not_back) / (1 - share)

    casings = away.loc[away.index.repeat(away["n"])].assign(n=1)
    place = np.searchsorted(days, casings["exit"], side="right")
    chance = share * law[place] / np.maximum(not_back[place], 1e-300)
    rejected = np.diff(np.floor(np.cumsum(chance) + 0.5), prepend=0) > 0
    quantile = (0.5 + GOLDEN * np.arange(rejected.sum())) % 1 * law[place[rejected]]
    casings.loc[rejected, "exit"] = days[np.searchsorted(law[1:], quantile)]
    casings.loc[rejected, "next_state"] = "disposed"
    tied = casings.groupby([name for name in plant if name != "n"], dropna=False, as_index=False)["n"].sum()
    return pd.concat([back, tied], ignore_index=True)
