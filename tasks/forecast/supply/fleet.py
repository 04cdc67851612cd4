"""What is particular to one fleet's purchases: its own casings, its records, and axles that are changed whole."""

import numpy as np
import pandas as pd

from mrpmodel.arrays import ratio
from mrpmodel.demand.known.solver import FleetSolver
from mrpmodel.demand.market import by_month
from mrpmodel.distributions import Array

from ...estimate.cells import named
from ...estimate.one_fleet.pace import YEAR
from ...estimate.one_fleet.state import FORGOTTEN_YEARS
from ...ingest.decisions.stock import STOCK
from ...ingest.follow_up.history import FollowUp
from ..forecast import Baseline, Outcome
from .stores import matches

RECORDS = "tire_events"  # the place of the stock that the records show
_RECENT = pd.DateOffset(years=2)  # of the fits that show how many tires are changed at once


def share_to_buy(baseline: Baseline, outcome: Outcome) -> tuple[Array, Array]:
    """Return the shares of a fleet's fits that it must still buy, and that are still to come, as [month, cell].

    Fits that the records already have are neither. A retread is bought only if none of the fleet's own casings is back
    in time, as far as the records show that it then buys one. Otherwise that position gets a new tire.
    """
    demand, axes = outcome.demand, baseline.axes
    assert demand
    solver, model = demand.market.solver, np.concatenate(by_month(demand.flows))
    assert isinstance(solver, FleetSolver)
    to_buy, to_come = np.zeros(model.shape), np.zeros(model.shape)
    for name, flows, fleet in zip(axes.groups, demand.flows, solver.fleets, strict=True):
        assert flows.casings_by_month is not None
        new, retread = (
            named(axes.cells, {"tire_group": name, "channel": "replacement", "product": product})
            for product in ("new", "retread")
        )
        records = [depot.record for depot in fleet.depots]
        fitted = np.stack([record.fits.sum(axis=(2, 3)) for record in records], axis=-1)
        to_come[:, new], to_come[:, retread] = model[:, new] - fitted[:, 0], model[:, retread] - fitted[:, 1]
        bought = np.concatenate(flows.casings_by_month)[:, 3, 0] - np.stack([r.casings[:, 3] for r in records], axis=-1)
        to_buy[:, new], to_buy[:, retread] = to_come[:, new], bought
    return np.clip(ratio(to_buy, model, 0), 0, 1), np.clip(ratio(to_come, model, 0), 0, 1)


def batches(follow_up: FollowUp, stores: pd.DataFrame) -> Array:
    """Return for each store how many of its tires a vehicle gets on one day, as a mean over the tires fitted.

    That is the factor by which the variance of demand exceeds that of tires changed one by one.
    """
    fits = follow_up.fits[follow_up.fits["channel"] == "replacement"]
    fits = fits[fits["date"] > fits["date"].max() - _RECENT] if len(fits) else fits
    fits = fits.assign(product=np.where(fits["retreads"] > 0, "retread", "new"))
    together = fits.groupby(["tire_group", "product", "vehicle_id", "date"])["date"].transform("size")
    means = together.groupby([fits["tire_group"], fits["product"]]).mean().rename("batch")
    return stores.join(means, on=["tire_group", "product"])["batch"].fillna(1).to_numpy(float)


def removal_season(baseline: Baseline) -> Array:
    """Return the factor by which the season of removals moves each cell's fits, as [cell, month of the year]."""
    assert baseline.estimate
    start, cells = baseline.estimate.start, baseline.axes.cells
    factors = np.ones((len(cells), 12))
    for state in start.states if start.seasons is not None else ():
        positions = np.bincount(state.vehicles["class_index"], state.positions.sum(axis=1), len(state.group.classes))
        mix = (positions + 1e-9) / (positions + 1e-9).sum()
        factors[named(cells, {"tire_group": state.estimate.group})] = (
            mix @ np.asarray(start.seasons)[state.group.classes]
        )
    return factors


def with_recorded_stock(lots: pd.DataFrame, follow_up: FollowUp, first: pd.Timestamp) -> pd.DataFrame:
    """Return the rows of stock, and the unused tires that the records show in the store.

    Where stock has a count of a size and product in the store, that count holds, so that no tire counts twice.
    """
    unused = follow_up.never_fitted
    unused = unused[(first - unused["since"]) / YEAR <= FORGOTTEN_YEARS]
    unused = unused.assign(product=np.where(unused["retreads"] > 0, "retread", "new"))
    counts = unused.groupby(["tire_group", "product"]).size().rename("tires").reset_index()
    counted = matches(lots[lots["due"].isna()], counts[["tire_group", "product"]])["place"].unique()
    found = STOCK.frame(counts.drop(index=counted).assign(place=RECORDS).to_dict("records"))
    return pd.concat([lots, found], ignore_index=True)


def used_in_store(baseline: Baseline) -> int:
    """Count the used tires that are in the store or back from the plant, which the forecast itself counts on."""
    assert baseline.estimate
    away = [state.off_road for state in baseline.estimate.start.states]
    return sum(int((rows["counted"] & (rows["place"] != "plant")).sum()) for rows in away)
