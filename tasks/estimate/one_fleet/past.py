"""Holding a fleet's forecast to its own recorded fits."""

import calendar
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from mrpmodel.demand.cells import Cells
from mrpmodel.demand.known.solver import replay
from mrpmodel.demand.known.state import KnownFleet
from mrpmodel.distributions import Array
from mrpmodel.fleet.vehicles import VehicleLife
from mrpmodel.sales.adjustment import Fits
from mrpmodel.sales.replay import level_errors, removal_seasons, tuned_seasons, without_floods, years_early
from mrpmodel.tires.remaining import Mounted

from ...common.alerts import Alert
from ...common.words import listed
from .state import MUCH_UNRECORDED, GroupState

_NOTED, _FAR = 0.05, 0.3  # log corrections of the level: one that is worth a caution, and one that is serious
_MONTHS, _FEWEST_MONTHS = 36, 6  # of the latest records that are compared with the model
_FEW_WHEELS = 0.1  # of the fleet's wheels: to lack more is serious, and a rare size that lacks no more keeps its fits


def learn_from_fits(
    states: Sequence[GroupState], fleets: Sequence[KnownFleet], life: VehicleLife
) -> tuple[Array, Array]:
    """Return the season of removals as [class, month of the year], and the errors of the model's level.

    The errors are [mean or variance, kind, group], in logs, and the kinds are original, new and retread. Both come from
    comparing the recorded fits with the model's replay of those months, in the groups whose records are complete.
    """
    months, levels = states[0].listed.recorded[-_MONTHS:], np.zeros((2, 3, len(states)))
    no_season = np.ones((len(states[0].axes.classes), 12))
    fits = states[0].follow_up.fits.query("channel == 'replacement'").groupby(["date", "vehicle_id"]).size()
    complete = {index: state for index, state in enumerate(states) if state.complete}
    if len(months) < _FEWEST_MONTHS or fits.empty or not complete:  # with no replacement, records only list tires
        return no_season, levels
    batch = float((fits**2).sum() / fits.sum())

    def replayed(state: GroupState, fleet: KnownFleet) -> Array:
        return replay(state.group, fleet, life.of_classes(state.group.classes), months) * (1 - state.unrecorded_share)

    def by_class(by_group: Mapping[int, Array]) -> Array:
        """Turn each group's [month, product, class of its own] into one [month, class]."""
        of_class = np.eye(len(no_season))
        return np.sum([tires.sum(axis=1) @ of_class[states[i].group.classes] for i, tires in by_group.items()], axis=0)

    model = {index: replayed(state, fleets[index]) for index, state in complete.items()}
    recorded = {
        index: without_floods(np.sum([one.record.fits[months] for one in fleets[index].depots], axis=(0, 3)), tires)
        for index, tires in model.items()
    }
    seasons = removal_seasons(months, by_class(recorded), plain := by_class(model), batch)
    if (seasons != 1).any():
        model = {index: replayed(state, with_season(state, seasons)) for index, state in complete.items()}
        seasons = tuned_seasons(months, seasons, plain, by_class(model))
    for index, state in complete.items():
        allowed = state.effects.mix_change if state.effects else 0
        levels[:, 1:, index] = level_errors(recorded[index].sum(axis=2), model[index].sum(axis=2), batch, allowed)
    return seasons, levels


def recorded_fits(states: Sequence[GroupState], fleets: Sequence[KnownFleet], levels: Array) -> Fits:
    """Return the fits by month and cell, with the ``levels``. A group whose records lack much has no recorded month."""
    axes = states[0].axes
    cells, months = (
        Cells.of(len(states), len(axes.regions)),
        np.isin(range(len(axes.months)), states[0].listed.recorded),
    )
    lacking, recorded = _wheels(states)
    most = np.maximum(MUCH_UNRECORDED * (lacking + recorded), _FEW_WHEELS * np.sum(lacking + recorded) * (recorded > 0))
    counted = (lacking <= most)[cells.group]
    fits = np.array([[depot.record.fits.sum(axis=(2, 3)) for depot in fleet.depots] for fleet in fleets])
    tires = np.where(cells.is_original, np.nan, fits[cells.group, cells.region, :, cells.kind - 1].T)
    return Fits(np.outer(months, counted), tires, *levels[:, cells.kind, cells.group])


def _wheels(states: Sequence[GroupState]) -> Array:
    """Return the wheel positions in use, as [without or with a recorded tire, group]."""
    in_use = [state.vehicles["in_use"].to_numpy(bool) for state in states]
    return np.transpose([(s.unrecorded[on].sum(), s.recorded[on].sum()) for s, on in zip(states, in_use, strict=True)])


def early_by_class(state: GroupState, seasons: Array) -> Array:
    """Return ``Clocks.early`` for each class of the fleet, as [class, month edge], with 0 at the present."""
    early = np.array([years_early(season, state.listed.months) for season in seasons])
    return early - _early_now(state, seasons)[:, None]


def mounted_in_season(state: GroupState, seasons: Array) -> Mounted:
    """Return a group's mounted tires, with their wear moved by what the season of removals has brought forward.

    After a month of early removals, those still on their wheels are known to have had that much more in them.
    """
    tires, rows = state.wheels.tires, state.wheels.rows
    now = dict(zip(state.axes.classes, _early_now(state, seasons), strict=True))
    years = rows["vehicle_id"].map(state.listed.vehicles["vehicle_class"].map(now)).to_numpy(float, na_value=0)
    return replace(tires, worn=np.maximum(tires.worn + years * rows["pace"].to_numpy(), 0))


def with_season(state: GroupState, seasons: Array) -> KnownFleet:
    """Return a group's input for the solver, in which removals follow the factors ``seasons[class, month of year]``."""
    early, fleet = early_by_class(state, seasons)[state.group.classes], state.known(mounted_in_season(state, seasons))
    depots = (replace(one, clocks=one.clocks._replace(early=early[one.clocks.class_index])) for one in fleet.depots)
    return replace(fleet, depots=tuple(depots))


def _early_now(state: GroupState, seasons: Array) -> Array:
    months = state.listed.months
    return np.array([np.interp(0, months, years_early(season, months)) for season in seasons])


def past_alerts(states: Sequence[GroupState], seasons: Array, levels: Array) -> Iterator[Alert]:
    """Say what was learned from the fits, and warn if much of the fleet has no recorded tire to learn from."""
    if (seasons != 1).any():
        month = int(seasons.max(axis=0).argmax())
        message = (
            f"More tires come off in some months than the distance driven explains: up to {seasons.max():.1f} times as "
            f"many in {calendar.month_name[month + 1]}. The forecast keeps that season."
        )
        yield Alert.note("fits_have_season", "tire_events", message)
    errors = {
        f"{product} of {state.estimate.group} by {np.expm1(error):+.0%}": error
        for state, by_product in zip(states, levels[0, 1:].T, strict=True)
        for product, error in zip(("new tires", "retreads"), by_product, strict=True)
        if abs(error) > _NOTED
    }
    if errors:
        message = (
            f"The fleet's recorded fits differ from what its tires' lives lead to, so the forecast is moved toward "
            f"them: {listed(errors, 4)}. Check that every fit is recorded once, and that the vehicles are all listed."
        )
        if max(map(abs, errors.values())) > _FAR:
            yield Alert.serious("fits_far_from_model", "tire_events", message)
        else:
            yield Alert.caution("fits_far_from_model", "tire_events", message)
    lacking, recorded = _wheels(states).sum(axis=1)
    if lacking > _FEW_WHEELS * (lacking + recorded):
        message = (
            f"No tire is recorded on {lacking / (lacking + recorded):.0%} of the fleet's wheels, so their wear is a "
            "guess from the vehicles' ages, and the next months may be far out. In tire_events, give a fit or an "
            "inspection for each tire now on a wheel, with its vehicle_id."
        )
        yield Alert.serious("fleet_wheels_unrecorded", "tire_events", message)
