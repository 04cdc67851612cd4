"""The vehicle lives that a run uses, and what a planner should know about its fleet."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mrpmodel.fleet.cohorts import unadjusted
from mrpmodel.fleet.life_fit import DEFAULT_MEAN_YEARS, DEFAULT_SHAPE
from mrpmodel.fleet.outlook import Outlook
from mrpmodel.fleet.vehicles import ratio

from ..common.results import Results
from .axes import Axes, some

_MISSING_FLEET = 0.02  # the share of the fleet that may be left out without a warning
_UNEXPLAINED = 0.3  # the share of the last count that may come from adjustments without one


def fleet_notes(outlook: Outlook, classes: pd.DataFrame, axes: Axes) -> Results:
    unstated = np.where([fit.estimated for fit in outlook.lives], "estimated", "default")
    lives = pd.DataFrame(
        {
            "vehicle_class": axes.classes,
            "mean_life_years": classes["mean_life_years"].fillna(_fitted(outlook, axes, 0)).to_numpy(),
            "life_shape": classes["life_shape"].fillna(_fitted(outlook, axes, 1)).to_numpy(),
            "source": np.where(classes["mean_life_years"].notna(), "stated", unstated[:, 0]),
            "shape_source": np.where(classes["life_shape"].notna(), "stated", unstated[:, 1]),
        }
    )
    warnings = (
        *_defaults(lives),
        *_short_history(outlook, axes),
        *_breaks(outlook, axes),
        *_unexplained(outlook, axes),
        *_projected(outlook, axes),
    )
    return Results({"vehicle_lives": lives}, warnings)


def _fitted(outlook: Outlook, axes: Axes, parameter: int) -> pd.Series:
    return pd.Series(np.exp([fit.values[parameter] for fit in outlook.lives]), axes.classes)


def _defaults(lives: pd.DataFrame) -> Iterator[str]:
    defaults = {"source": f"mean_life_years, {DEFAULT_MEAN_YEARS:g}", "shape_source": f"life_shape, {DEFAULT_SHAPE:g}"}
    leaning = {
        value: list(lives.loc[lives[source] == "default", "vehicle_class"]) for source, value in defaults.items()
    }
    if parts := [f"{value}, for {some(names)}" for value, names in leaning.items() if names]:
        yield (
            f"Vehicle life rests on the default {'; and '.join(parts)}. State it in vehicle_classes, or give more "
            "years of both new_registrations and in_use, from which it is estimated."
        )


def _series(axes: Axes, kind: int, region: int) -> str:
    return axes.classes[kind] + (f" in {axes.regions[region]}" if len(axes.regions) > 1 else "")


def _short_history(outlook: Outlook, axes: Axes) -> Iterator[str]:
    record = outlook.record
    surviving = outlook.expected.life.at_year_ends(len(axes.years) + 100)[:, :, 0, 0]
    older = np.cumsum(surviving[::-1], axis=0)[::-1] / surviving.sum(axis=0)
    history = np.maximum(axes.place(axes.first_year) + 1 - record.before.sum(axis=0)[:, 0], 0)
    uncounted = record.exists & np.isnan(record.in_use[:, :, 0]).all(axis=0)
    missing = np.take_along_axis(older.T, history, axis=1) * uncounted
    if short := [_series(axes, *at) for at in np.argwhere(missing > _MISSING_FLEET)]:
        yield (
            f"Registrations go back too few years for {some(short)}. "
            f"The fleet starts empty, so if there were vehicles before, up to {missing.max():.0%} of those in use in "
            f"{axes.first_year} are left out, and demand is too low and grows too fast. Add earlier years, or in_use."
        )


def _breaks(outlook: Outlook, axes: Axes) -> Iterator[str]:
    """A count that is far from what the year before leads to, against both chance and that series' usual misfit."""
    in_use, unexplained = outlook.record.in_use, outlook.cohorts.unexplained(outlook.expected.life)
    counted = ~np.isnan(in_use)
    derived = np.isnan(outlook.record.registrations) & counted  # here a jump hides in the registrations
    before = np.roll(outlook.cohorts.in_use, 1, axis=0)
    change = ratio(np.where(derived, np.nan_to_num(in_use) - before, unexplained), before, 0)
    compared = counted & (np.cumsum(counted, axis=0) > 1)
    found = []
    for kind, _, region in np.argwhere(compared.any(axis=0)):
        years = np.flatnonzero(compared[:, kind, 0, region])
        own, size = change[years, kind, 0, region], before[years, kind, 0, region]
        off = np.abs(own - np.median(own) * (len(years) > 2))
        limit = np.maximum(max(0.05, 8 * np.median(off) * (len(years) > 4)), 2 / np.sqrt(size + 1))
        jumps = zip(years[off > limit], own[off > limit], strict=True)
        found += [f"{_series(axes, kind, region)}, {axes.years[year]} ({jump:+.0%})" for year, jump in jumps]
    if found:
        yield (
            f"in_use has a break that registrations and ageing do not explain: {some(found)}. The fleet follows the "
            "counts. If the way of counting changed, give in_use from the break on only."
        )


def _unexplained(outlook: Outlook, axes: Axes) -> Iterator[str]:
    """Counts that no scaling of older cohorts can meet, and fleets that are mostly made by that scaling."""
    vehicles, counts = outlook.expected, np.nan_to_num(outlook.record.in_use[:, :, 0])
    counted, slack = ~np.isnan(outlook.record.in_use[:, :, 0]), 3 * np.sqrt(counts) + 1
    unmet = counted & (np.abs(outlook.cohorts.in_use[:, :, 0] - counts) > slack)
    if found := [f"{_series(axes, *at)} in {axes.years[unmet[:, *at]][0]}" for at in np.argwhere(unmet.sum(axis=0))]:
        yield (
            f"The fleet cannot follow in_use for {some(found)}: it is below that year's registrations, or there are "
            "no older vehicles to make it up. Count used imports in new_registrations, or leave those empty."
        )
    alone = unadjusted(vehicles.registrations, vehicles.life)[:, :, 0]
    last = counted & (np.cumsum(counted[::-1], axis=0)[::-1] == 1)
    far = last & ~unmet & (np.abs(alone - counts) > _UNEXPLAINED * counts + slack)
    if found := [f"{_series(axes, *at[1:])} ({alone[*at]:,.0f} against {counts[*at]:,.0f})" for at in np.argwhere(far)]:
        yield (
            f"Registrations and vehicle life lead to a fleet far from the last in_use: {some(found)}. The forecast "
            "starts from the count, but its course is uncertain. Check the vehicle life, and count used imports as "
            "registrations."
        )


def _projected(outlook: Outlook, axes: Axes) -> Iterator[str]:
    after = outlook.record.after
    if not after.any():
        return
    starts = np.where(after.any(axis=0), after.argmax(axis=0), len(after))[:, 0]
    latest = starts[outlook.record.exists].max()
    early = [f"{_series(axes, *at)} ({axes.years[starts[*at] - 1]})" for at in np.argwhere(starts < latest)]
    if early:
        yield (
            f"Registrations end earlier than the rest for {some(early)}, and are projected from there. If no more are "
            "registered, add rows with 0."
        )
    if latest < len(after):
        yield (
            f"Registrations from {axes.years[latest]} on are projected from their recent level. To use your own plan, "
            "add rows for those years."
        )
