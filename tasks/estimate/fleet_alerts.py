"""The vehicle lives that a run uses, and what a planner should know about its fleet."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mrpmodel.arrays import ratio
from mrpmodel.fleet.cohorts import unadjusted
from mrpmodel.fleet.life_fit import DEFAULT_MEAN_YEARS, DEFAULT_SHAPE
from mrpmodel.fleet.outlook import Outlook

from ..common.alerts import Alert, Doubt
from ..common.results import Results
from .axes import Axes, some

_MISSING_FLEET = 0.02  # the share of the fleet that may be left out without an alert
_MUCH_MISSING = 0.1  # the share at which that alert is serious
_UNEXPLAINED = 0.3  # the share of the last count that may come from adjustments without one
# How far a default mean life may be out, as trucks live 12 to 20 years, and what a wrong shape amounts to in mean life.
_DEFAULT_ERRORS = {"source": 0.25, "shape_source": 0.05}


def fleet_results(outlook: Outlook, stated: pd.DataFrame, axes: Axes) -> Results:
    """Return the table vehicle_lives and the alerts on a market's vehicles. ``stated`` has the ``LIFE`` columns."""
    fitted = pd.DataFrame(np.exp([fit.values[:2] for fit in outlook.lives]), stated.index, stated.columns)
    sources = np.select([stated.notna(), [fit.estimated for fit in outlook.lives]], ["stated", "estimated"], "default")
    lives = stated.fillna(fitted).reset_index().assign(source=sources[:, 0], shape_source=sources[:, 1])
    found = (alert for check in (_short_history, _breaks, _unexplained, _projected) for alert in check(outlook, axes))
    return Results({"vehicle_lives": lives}, (*_defaults(lives), *found))


def _defaults(lives: pd.DataFrame) -> Iterator[Alert]:
    defaults = {"source": f"mean_life_years, {DEFAULT_MEAN_YEARS:g}", "shape_source": f"life_shape, {DEFAULT_SHAPE:g}"}
    leaning = {
        value: list(lives.loc[lives[source] == "default", "vehicle_class"]) for source, value in defaults.items()
    }
    if parts := [f"{value}, for {some(names)}" for value, names in leaning.items() if names]:
        message = (
            f"Vehicle life rests on the default {'; and '.join(parts)}. State it in vehicle_classes, or give more "
            "years of both new_registrations and in_use, from which it is estimated."
        )
        error = sum(error * (lives[source] == "default").mean() for source, error in _DEFAULT_ERRORS.items())
        yield Alert.caution("fleet_life_default", "vehicle_classes", message).doubting(Doubt("vehicle_life", error))


def _label(axes: Axes, index: int, region: int) -> str:
    return axes.classes[index] + (f" in {axes.regions[region]}" if len(axes.regions) > 1 else "")


def _short_history(outlook: Outlook, axes: Axes) -> Iterator[Alert]:
    record = outlook.record
    surviving = outlook.expected.life.at_year_ends(len(axes.years) + 100)[:, :, 0, 0]
    older = np.cumsum(surviving[::-1], axis=0)[::-1] / surviving.sum(axis=0)
    history = np.maximum(axes.index(axes.first_year) + 1 - record.before.sum(axis=0)[:, 0], 0)
    uncounted = record.exists & np.isnan(record.in_use[:, :, 0]).all(axis=0)
    missing = np.take_along_axis(older.T, history, axis=1) * uncounted
    if short := [_label(axes, *at) for at in np.argwhere(missing > _MISSING_FLEET)]:
        message = (
            f"Registrations go back too few years for {some(short)}. "
            f"The fleet starts empty, so if there were vehicles before, up to {missing.max():.0%} of those in use in "
            f"{axes.first_year} are left out, and demand is too low and grows too fast. Add earlier years, or in_use."
        )
        if missing.max() > _MUCH_MISSING:
            yield Alert.serious("fleet_starts_empty", "registrations", message)
        else:
            yield Alert.caution("fleet_starts_empty", "registrations", message)


def _breaks(outlook: Outlook, axes: Axes) -> Iterator[Alert]:
    """Warn of jumps in the count in use that are too large for chance and for that series' usual residual."""
    in_use, unexplained = outlook.record.in_use, outlook.cohorts.unexplained(outlook.expected.life)
    counted = ~np.isnan(in_use)
    derived = np.isnan(outlook.record.registrations) & counted  # here a jump hides in the registrations
    before = np.roll(outlook.cohorts.in_use, 1, axis=0)
    change = ratio(np.where(derived, np.nan_to_num(in_use) - before, unexplained), before, 0)
    compared = counted & (np.cumsum(counted, axis=0) > 1)
    found = []
    for index, _, region in np.argwhere(compared.any(axis=0)):
        years = np.flatnonzero(compared[:, index, 0, region])
        steps, size = change[years, index, 0, region], before[years, index, 0, region]
        off = np.abs(steps - np.median(steps) * (len(years) > 2))
        limit = np.maximum(max(0.05, 8 * np.median(off) * (len(years) > 4)), 2 / np.sqrt(size + 1))
        jumps = zip(years[off > limit], steps[off > limit], strict=True)
        found += [f"{_label(axes, index, region)}, {axes.years[year]} ({jump:+.0%})" for year, jump in jumps]
    if found:
        message = (
            f"in_use has a break that registrations and ageing do not explain: {some(found)}. The fleet follows the "
            "counts. If the way of counting changed, give in_use from the break on only."
        )
        yield Alert.caution("fleet_count_break", "registrations", message)


def _unexplained(outlook: Outlook, axes: Axes) -> Iterator[Alert]:
    """Warn of counts in use that the model cannot match, or that are far from what registrations and life imply."""
    vehicles, counts = outlook.expected, np.nan_to_num(outlook.record.in_use[:, :, 0])
    counted, slack = ~np.isnan(outlook.record.in_use[:, :, 0]), 3 * np.sqrt(counts) + 1
    unmet = counted & (np.abs(outlook.cohorts.in_use[:, :, 0] - counts) > slack)
    if found := [f"{_label(axes, *at)} in {axes.years[unmet[:, *at]][0]}" for at in np.argwhere(unmet.sum(axis=0))]:
        message = (
            f"The fleet cannot follow in_use for {some(found)}: it is below that year's registrations, or there are "
            "no older vehicles to make it up. Count used imports in new_registrations, or leave those empty."
        )
        yield Alert.caution("fleet_count_unmet", "registrations", message)
    alone = unadjusted(vehicles.registrations, vehicles.life)[:, :, 0]
    last = counted & (np.cumsum(counted[::-1], axis=0)[::-1] == 1)
    far = last & ~unmet & (np.abs(alone - counts) > _UNEXPLAINED * counts + slack)
    if found := [f"{_label(axes, *at[1:])} ({alone[*at]:,.0f} against {counts[*at]:,.0f})" for at in np.argwhere(far)]:
        message = (
            f"Registrations and vehicle life lead to a fleet far from the last in_use: {some(found)}. The forecast "
            "starts from the count, but its course is uncertain. Check the vehicle life, and count used imports as "
            "registrations."
        )
        yield Alert.caution("fleet_count_unexplained", "registrations", message)


def _projected(outlook: Outlook, axes: Axes) -> Iterator[Alert]:
    after = outlook.record.after
    if not after.any():
        return
    starts = np.where(after.any(axis=0), after.argmax(axis=0), len(after))[:, 0]
    latest = starts[outlook.record.exists].max()
    early = [f"{_label(axes, *at)} ({axes.years[starts[*at] - 1]})" for at in np.argwhere(starts < latest)]
    if early:
        message = (
            f"Registrations end earlier than the rest for {some(early)}, and are projected from there. If no more are "
            "registered, add rows with 0."
        )
        yield Alert.caution("registrations_end_early", "registrations", message)
    if latest < len(after):
        message = (
            f"Registrations from {axes.years[latest]} on are projected from the years before. To use your own plan, "
            "add rows for those years."
        )
        yield Alert.note("registrations_projected", "registrations", message)
