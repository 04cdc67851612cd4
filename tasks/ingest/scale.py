"""Compare the input tables with each other, to detect a wrong unit, or own sales given as the market's."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
import pandas as pd

from mrpmodel.fleet.life_fit import DEFAULT_MEAN_YEARS, DEFAULT_SHAPE
from mrpmodel.fleet.vehicles import VehicleLife

from ..common.alerts import Alert
from ..common.words import listed
from .yearly.findings import series_name

# Replacement tires a year for each wheel position, as rules of thumb. Many markets take more, and few take half.
HEAVY_RATE, LIGHT_RATE = 0.35, 0.2  # the second is for vehicles with four tires or fewer
LEAST_SHARE, MOST_SHARE = 0.5, 30  # of that, for a market's sales
LEAST_OF_RETREADS = 0.15  # the same where only retreads are given
LEAST_OF_ORIGINAL = 0.35  # of the positions on new vehicles, some of which are imported with their tires
WORN_AFTER = 2  # years; younger vehicles need few replacements
FEWEST_TIRES = 200  # a smaller market can be far off by chance
SERIES = ["scope", "region", "tire_group", "product", "channel"]
SALES = "under [files.tire_sales] in tirecast.toml"
CAUSES = {
    "thousands": f'If the figures are in thousands, set units.tires = "thousands" {SALES}.',
    "millions": f'If the figures are in millions, set units.tires = "millions" {SALES}.',
    "scope": "If they are one company's sales, set scope = \"own\" under [sales]. If they are the whole market's, set "
    'scope = "market" there.',
    "many": "If registrations are in thousands, set their units under [files.registrations] in tirecast.toml. Sales "
    "must count single tires, not their weight or value.",
}


def yearly_rates(sales: pd.DataFrame, sizes: Collection[str]) -> pd.DataFrame:
    """Return each sales series' last twelve months as tires a year. ``sales`` is by period, of both scopes.

    Where classes are split over ``sizes``, only the sum over all of them is known to match the fleet.
    """
    own = sales["scope"] == "own"  # judged in total, since any one size or region of a company may be small
    totals = sales[own].groupby(["year", "month", "months", *SERIES[:1], *SERIES[3:]], dropna=False)["tires"].sum()
    sales = pd.concat([sales[~own], totals.reset_index()], ignore_index=True)
    ends = 12 * sales["year"] + sales["month"] + sales["months"]
    recent = sales[ends > ends.groupby([sales[name] for name in SERIES], dropna=False).transform("max") - 12]
    series = recent.groupby(SERIES, dropna=False).agg({"tires": "sum", "months": "sum", "year": "max"})
    series = series.reset_index().assign(tires=lambda rows: rows["tires"] * 12 / rows["months"])
    if not sizes:
        return series
    summed = series.groupby([name for name in SERIES if name != "tire_group"], dropna=False, as_index=False)
    summed = summed.agg(tires=("tires", "sum"), year=("year", "max"), sizes=("tire_group", "count"))
    return pd.concat([series[series["tire_group"].isna()], summed[summed["sizes"] == len(sizes)]], ignore_index=True)


def sales_out_of_scale(
    series: pd.DataFrame, registrations: pd.DataFrame, classes: pd.DataFrame, scope_stated: bool, unit_stated: bool
) -> Iterator[Alert]:
    """Yield alerts where yearly sales (from ``yearly_rates``) are far from what a fleet of this size needs."""
    demand, found = _rough_demand(registrations, classes), defaultdict(list)
    for row in series[series["tires"] > 0].to_dict("records"):
        names = {name: row[name] for name in ("region", "tire_group") if isinstance(row[name], str)}
        original = row["channel"] == "original"
        taken = demand[(demand[list(names)] == pd.Series(names)).all(axis=1) & (demand["year"] <= row["year"])]
        usual = taken.groupby("year")["original" if original else "replacement"].sum().tail(2).min()
        alike = series[(series[SERIES[:3]].fillna("") == pd.Series(row)[SERIES[:3]].fillna("")).all(axis=1)]
        with_new = (alike["product"] == "new") & (alike["channel"] != "original")
        if row["product"] == "retread" and with_new.any() and not original:
            continue  # a market may have few retreads, so its new tires tell its scale
        tires = row["tires"] if original else alike.loc[alike["channel"] != "original", "tires"].sum()
        if causes := _causes(row, tires, usual, scope_stated, unit_stated):
            name = series_name(tuple(row[name] for name in SERIES if isinstance(row[name], str)))
            rough = float(f"{usual:.1g}")
            found[causes].append(f"{row['tires']:,.0f} a year in {row['year']} ({name}), against about {rough:,.0f}")
    for causes, texts in found.items():
        message = (
            f"tire_sales is far from what a fleet of this size takes: {listed(texts, 3)}. "
            f"{' '.join(CAUSES[cause] for cause in causes)}"
        )
        if causes == ("scope",):
            yield Alert.serious("sales_scope_unstated", "tire_sales", message)
        else:
            yield Alert.serious("sales_out_of_scale", "tire_sales", message)


def _causes(row: dict[Any, Any], tires: float, usual: float, scope_stated: bool, unit_stated: bool) -> tuple[str, ...]:
    if not usual > 0:
        return ()
    share = tires / usual
    if share > MOST_SHARE and tires >= FEWEST_TIRES:
        return ("many",)
    replacing = LEAST_OF_RETREADS if row["product"] == "retread" else LEAST_SHARE
    if usual < FEWEST_TIRES or share >= (LEAST_OF_ORIGINAL if row["channel"] == "original" else replacing):
        return ()
    unit = "millions" if share < 5e-6 else "thousands" if share < 5e-3 else ""
    if row["scope"] == "own":  # a small dealer is as likely as a unit, unless the figures are small too
        return ("thousands",) if unit and not unit_stated and tires < FEWEST_TIRES else ()
    return (unit,) * bool(unit and not unit_stated) + ("scope",) * (not scope_stated)


def _rough_demand(registrations: pd.DataFrame, classes: pd.DataFrame) -> pd.DataFrame:
    """Estimate original and replacement tires by year, region and class from rules of thumb, with no tire model."""
    table = registrations.pivot(index="year", columns=["vehicle_class", "region"])
    table = table.reindex(range(table.index[0], table.index[-1] + 1))
    new, counts = table["new_registrations"].interpolate(limit_area="inside").ffill(), table["in_use"].ffill()
    kinds = classes.set_index("vehicle_class").loc[new.columns.get_level_values("vehicle_class")]
    mean, shape = kinds["mean_life_years"].fillna(DEFAULT_MEAN_YEARS), kinds["life_shape"].fillna(DEFAULT_SHAPE)
    life = VehicleLife(mean.to_numpy(float)[:, None], shape.to_numpy(float)[:, None])
    surviving = life.at_year_ends(len(new)).reshape(len(new), -1) * (np.arange(len(new)) >= WORN_AFTER)[:, None]
    aged = [np.convolve(one, two)[: len(new)] for one, two in zip(new.fillna(0).T.to_numpy(), surviving.T, strict=True)]
    young = new.fillna(0).rolling(WORN_AFTER, min_periods=1).sum()
    worn = (counts - young).clip(lower=0).fillna(pd.DataFrame(np.transpose(aged), new.index, new.columns))
    tires = kinds[["steer_tires", "drive_tires", "trailer_tires"]].sum(axis=1).to_numpy()
    channels = {"original": new * tires, "replacement": worn * tires * np.where(tires > 4, HEAVY_RATE, LIGHT_RATE)}
    demand = pd.concat({name: by_year.unstack() for name, by_year in channels.items()}, axis=1).reset_index()
    return demand.merge(classes[["vehicle_class", "tire_group"]])


def counts_out_of_scale(registrations: pd.DataFrame, unit_stated: bool) -> Iterator[Alert]:
    """Yield an alert if registrations seem to be in thousands.

    The signs are counts with fractions, or far too many or too few new vehicles for those in use.
    """
    section = "under [files.registrations] in tirecast.toml"
    both = registrations.dropna().groupby(["vehicle_class", "region"])[["new_registrations", "in_use"]].median()
    renewed = (both["new_registrations"] / both["in_use"])[both.min(axis=1) > 0]
    for measure, small in (("new_registrations", renewed < 1 / 2000), ("in_use", renewed > 10)):
        if small.sum() > len(small) / 2:
            message = (
                f"registrations: a year's new vehicles are about {renewed[small].median():.2g} times those in use. "
                f'If {measure} is in thousands, set units.{measure} = "thousands" {section}.'
            )
            yield Alert.serious("fleet_out_of_scale", "registrations", message)
            return
    for measure in () if unit_stated else ("new_registrations", "in_use"):
        counts = registrations[measure].dropna()
        if counts.max() < 1000 and (counts % 1 > 0).mean() > 0.5 and (counts.round(3) == counts).all():
            message = (
                f"registrations: {measure} has fractions, such as {counts[counts % 1 > 0].iloc[-1]:g}. If it is in "
                f'thousands, set units.{measure} = "thousands" {section}. If not, set it to "ones".'
            )
            yield Alert.caution("fleet_out_of_scale", "registrations", message)
