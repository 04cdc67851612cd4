"""The alerts about the retread plant: from when it runs short, and what was assumed."""

from collections.abc import Iterator

import pandas as pd

from ...common.alerts import Alert
from ...common.words import counted, listed
from ...settings.plant import PlantSettings
from .stores import describe

NOTABLE = 0.01  # of the demand in the 12 months from a first shortage. A smaller one is within the forecast's error.
MUCH_ASSUMED = 0.25  # of the next year's casings, from tires sold before the first sales on record
_NAMED = 4  # sizes in one message


def not_used() -> Alert:
    message = (
        "[plant] and casings in stock are not used, since the plant is planned from a company's own sales, and "
        "tire_sales has none. One fleet's casings are followed in its records, and are in the table orders."
    )
    return Alert.caution("plant_not_planned", "plant", message)


def shortages(table: pd.DataFrame, stated: PlantSettings, has_stock: bool) -> Iterator[Alert]:
    """Yield an alert each for casings and for capacity, if they run short: from which month, and for which sizes."""
    if sizes := first_shortages(table, "short_of_casings", "tire_group"):
        cases = (
            f"for {_size(size)} from {month:%B %Y} ({counted(round(short), 'retread')} in the 12 months from then)"
            for size, month, short in sizes
        )
        remedy = "Collect more of them, buy some, or plan fewer retreads."
        if not has_stock:
            remedy += " No casings are given in stock, so add any that you hold."
        if stated.collected is None:
            remedy += " If more come in than you have needed so far, state collected under [plant]."
        message = f"Casings run short {listed(cases, _NAMED)}. {remedy}"
        yield Alert.caution("plant_short_of_casings", "plant", message)
    for _, month, short in first_shortages(table.assign(whole=""), "short_of_capacity", "whole"):
        by_size = table[table["month"] >= month].groupby("tire_group")["short_of_capacity"].sum()
        names = [_size(str(size)) for size in by_size[by_size > 0].sort_values(ascending=False).index]
        message = (
            f"The capacity of {stated.capacity:,.0f} retreads a month runs short from {month:%B %Y}, by {short:,.0f} "
            f"retreads in the 12 months from then, for {listed(names, _NAMED)}. Make some ahead, add a shift, or plan "
            "fewer retreads."
        )
        yield Alert.caution("plant_short_of_capacity", "plant", message)


def assumptions(table: pd.DataFrame, stated: PlantSettings, has_retreads: bool, assumed: float) -> Iterator[Alert]:
    """Yield alerts on what the casings rest on. ``assumed`` is their share that is from before the first sales."""
    year = table[table["month"] < table["month"].min() + pd.DateOffset(months=12)]
    known = year[(year["collected"] > 0) & (year["casings_in"] > 0)]
    if stated.collected is None and not has_retreads:
        message = (
            "collected is not stated, and no retread sales show it, so every casing of your tires that can be "
            "retreaded is taken to come to you. State the share under [plant] in tirecast.toml."
        )
        yield Alert.caution("plant_collected_assumed", "plant", message)
    elif stated.collected is None and len(known):
        share = known["casings_in"].sum() / (known["casings_in"] / known["collected"]).sum()
        message = (
            f"collected is estimated at {share:.0%}: the share of your own tires' retreadable casings that the last 12 "
            "months' retread sales needed. Each region and size has its own, in the table plant."
        )
        if share > 1:
            message += (
                " That is more than all, so you retread other makes too, or more of your tires are retreaded than the "
                "tire model says. All casings are taken to move as your own do."
            )
        yield Alert.note("plant_collected_estimated", "plant", message)
    if len(
        unknown := year.loc[year["collected"].isna() & (year["demand"] > 0), ["region", "tire_group"]].drop_duplicates()
    ):
        message = (
            f"Your own new tires give few or no casings for the retreads of {listed(describe(unknown), _NAMED)}. Their "
            "casings are taken to come as needed, so only capacity is checked for them."
        )
        yield Alert.caution("plant_casings_unknown", "plant", message)
    if assumed >= 0.005:
        message = (
            f"{assumed:.0%} of the next 12 months' casings are from tires sold before tire_sales begins. Those sales "
            "are taken to have been like its first 12 months. Add earlier sales, even by year, to replace that."
        )
        if assumed > MUCH_ASSUMED:
            yield Alert.caution("plant_early_sales_assumed", "plant", message)
        else:
            yield Alert.note("plant_early_sales_assumed", "plant", message)


def first_shortages(table: pd.DataFrame, column: str, by: str) -> list[tuple[str, pd.Timestamp, float]]:
    """Return each name in ``by`` with its first month of a notable shortage, and the retreads lacking in a year."""
    if table.empty:
        return []
    sums = table.groupby(["month", by])[[column, "demand"]].sum()
    short, demand = (sums[name].unstack(fill_value=0) for name in (column, "demand"))
    lacking, wanted = (values[::-1].rolling(12, min_periods=1).sum()[::-1] for values in (short, demand))
    begins = (short > 1e-6) & (lacking >= 1) & (lacking >= NOTABLE * wanted)
    firsts = begins.loc[:, begins.any()].idxmax()
    found = [(str(name), pd.Timestamp(month), float(lacking[name][month])) for name, month in firsts.items()]
    return sorted(found, key=lambda one: (one[1], -one[2]))


def _size(name: str) -> str:
    return "all sizes" if name in ("all", "default") else name
