"""The tire model of each size that a company sells, with or without any vehicles."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mrpmodel.distributions import mean_of
from mrpmodel.supply.returns import SoldTire
from mrpmodel.tires.model import AXLES, TireModel

from ..common.alerts import Alert
from ..ingest.inputs import Inputs
from ..ingest.sizes import inheriting
from ..settings.tires import TireSettings
from .groups import TireGroup
from .tires import TireEstimate, estimate_tires, tire_tables
from .tires.borrowing import PooledTire, with_clock_of
from .tires.clock import choose_clock

DEFAULT = "default"
# With no vehicles, the tires run on a tractor and its semi-trailer. Both figures are assumptions.
POSITIONS = {"steer": 2, "drive": 4, "trailer": 6}
ANNUAL_KM = 100_000


def on_vehicles(group: TireGroup, lost_a_year: float) -> SoldTire:
    """Return the tire of a group whose vehicles are known."""
    return _sold(group.model.in_years(group.annual_km or {}), dict(group.axle_shares), lost_a_year)


def without_vehicles(inputs: Inputs, sizes: Sequence[str]) -> tuple[dict[str, SoldTire], list[Alert]]:
    """Return each size's tire, and the alerts about them. Sizes with no settings or follow-up of their own share one.

    A value is the size's stated one, else that of [tires.default], else the follow-up's, else the default tire's.
    """
    stated, stays = inputs.settings.tires, inputs.stays
    usual, followed = stated.get(DEFAULT, TireSettings()), set(stays["tire_group"])
    tire, whole, usual_alerts = _estimate(DEFAULT, stays, usual, None)
    tires, alerts = dict.fromkeys(sizes, tire), []
    own = [size for size in sizes if size != DEFAULT and (size in stated or size in followed)]
    for size in own:
        settings, pooled = inheriting(usual, stated.get(size, TireSettings())), whole.pooled
        tires[size], _, found = _estimate(
            size, stays[stays["tire_group"] == size], settings, pooled if followed - {size} else None
        )
        alerts += found
    return tires, alerts + (usual_alerts if len(own) < len(sizes) else [])


def _estimate(
    name: str, stays: pd.DataFrame, stated: TireSettings, pooled: PooledTire | None
) -> tuple[SoldTire, TireEstimate, list[Alert]]:
    stated = with_clock_of(pooled, stays, stated) if pooled else stated
    named = [axle for axle in AXLES if stated.states[axle].sojourn or (stays["state"] == axle).any()] or AXLES
    positions = np.array([POSITIONS[axle] * (axle in named) for axle in AXLES])
    shares, annual_km = dict(zip(AXLES, positions / positions.sum(), strict=True)), dict.fromkeys(AXLES, ANNUAL_KM)
    if stated.clock is None and _is_dated(stays) and choose_clock(name, stays[:0], stated, annual_km).unit == "years":
        stated = stated.model_copy(update={"clock": "years"})  # the dates need no assumed mileage
    estimate = estimate_tires(name, stays, stated, shares, annual_km, pooled)
    alerts = list(tire_tables(estimate, estimate.model, set()).alerts) + list(estimate.alerts)
    if estimate.model.unit == "km":
        message = (
            f"Tire group {name!r} wears by distance, and no vehicles are given, so its tires are taken to run "
            f"{ANNUAL_KM:,} km a year. State their lives in years, or add registrations and vehicle_classes."
        )
        alerts.append(Alert.caution("plant_mileage_assumed", name, message))
    return _sold(estimate.model.in_years(annual_km), shares, 0), estimate, alerts


def _is_dated(stays: pd.DataFrame) -> bool:
    return bool((stays["unit"] == "days").any())


def _sold(model: TireModel, positions: dict[str, float], lost_a_year: float) -> SoldTire:
    """Return the tire with its sales by axle: an axle on which tires last half as long takes twice as many."""
    sales = {axle: share / mean_of(model.stay(axle, 0).sojourn) for axle, share in positions.items()}
    return SoldTire(model, {axle: rate / sum(sales.values()) for axle, rate in sales.items()}, lost_a_year)
