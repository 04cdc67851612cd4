"""The workshop table: the tire changes, waiting and stock of the depot that [workshop] describes."""

import math
from collections.abc import Mapping, Sequence

import pandas as pd

from mrpmodel.streams.superposition import Superposition
from mrpmodel.tires.casing import Casing
from mrpmodel.tires.model import AXLES
from mrpmodel.tires.workshop import Workshop

from ..common.errors import InputError
from ..common.words import suggestion
from ..estimate.groups import TireGroup
from ..settings.workshop import HOURS_IN_A_WEEK, WorkshopSettings
from .life import TOLERANCE

DAYS_IN_A_YEAR = 365.25


def workshop(
    settings: WorkshopSettings, wheels: pd.DataFrame, groups: Sequence[TireGroup], casings: Mapping[str, Casing]
) -> pd.DataFrame:
    """Tabulate the depot's long-run tire changes, chance of a busy bay and stock, with a row for each tire group."""
    positions = _positions(settings.vehicles, wheels, list(casings))
    depots = [
        (group, Workshop(casings[group.name], positions[group.name])) for group in groups if group.name in positions
    ]
    all_changes = Superposition({stream: n for _, depot in depots for stream, n in depot.copies.items()})
    open_hours = 24 * DAYS_IN_A_YEAR * settings.open_hours_per_week / HOURS_IN_A_WEEK
    busy = all_changes.blocking(open_hours / settings.service_time_hours)
    return pd.DataFrame([_row(group, depot, settings) | {"busy_probability": busy} for group, depot in depots])


def _positions(vehicles: Mapping[str, int], wheels: pd.DataFrame, groups: list[str]) -> dict[str, dict[str, int]]:
    """Count the wheel positions by tire group and axle, rounded, since a class's tire counts can be fractions."""
    for name in vehicles:
        if name not in set(wheels["vehicle_class"]):
            remedy = suggestion(name, wheels["vehicle_class"])
            raise InputError(f"tirecast.toml, workshop.vehicles: {name!r} is not in vehicle_classes. {remedy}")
        for group in sorted(set(wheels["tire_group"][wheels["vehicle_class"] == name]) - set(groups)):
            raise InputError(
                f"tirecast.toml, workshop.vehicles: {name!r} runs on tire group {group!r}, which has no tire model "
                "because none of its classes is in registrations. Add rows for it there, or leave it out here."
            )
    tires = (wheels["tires"] * wheels["vehicle_class"].map(vehicles)).groupby([wheels["tire_group"], wheels["axle"]])
    whole = (tires.sum().unstack().reindex(columns=AXLES).fillna(0) + 0.5).astype(int)
    if not whole.any(axis=None):
        raise InputError("tirecast.toml, workshop.vehicles: these vehicles have no tires. Give a number above 0.")
    return {str(group): dict(zip(AXLES, row.tolist(), strict=True)) for group, row in whole.iterrows() if row.any()}


def _row(group: TireGroup, depot: Workshop, settings: WorkshopSettings) -> dict[str, object]:
    changes, positions = Superposition(depot.copies), sum(depot.positions.values())
    short_gap, long_gap = DAYS_IN_A_YEAR * changes.gap.ppf([0.1, 0.9])
    little_left, much_left = changes.remaining_life.ppf([0.1, 0.9])
    km_left = sum(
        depot.positions[axle] * stream.remaining_life.mean() * (group.annual_km or {}).get(axle, math.nan)
        for axle, stream in depot.streams.items()
    )
    return {
        "tire_group": group.name,
        "positions": float(positions),
        "changes_per_year": depot.fittings.sum(),
        "new_per_year": depot.fittings[0].sum(),
        "retread_per_year": depot.fittings[1:].sum(),
        "mean_gap_days": DAYS_IN_A_YEAR * changes.mean_gap,
        "sd_gap_days": DAYS_IN_A_YEAR * changes.gap.std(),
        "p10_gap_days": short_gap,
        "p90_gap_days": long_gap,
        "mean_remaining_years": changes.remaining_life.mean(),
        "p10_remaining_years": little_left,
        "p90_remaining_years": much_left,
        "mean_remaining_km": km_left / positions,
        "new_stock": _stock(group, depot, settings, retread=False),
        "retread_stock": _stock(group, depot, settings, retread=True),
    }


def _stock(group: TireGroup, depot: Workshop, settings: WorkshopSettings, retread: bool) -> int:
    """Return the stock of retreads, or of new tires, that covers the lead time at the service level."""
    try:
        return depot.stock(retread, settings.lead_time_days / DAYS_IN_A_YEAR, settings.service_level, TOLERANCE)
    except OverflowError as error:
        raise InputError(
            f"tirecast.toml, workshop.lead_time_days: {settings.lead_time_days:g} days is hundreds of lives of a tire "
            f"of group {group.name!r}. Shorten it, or check the unit of the group's sojourns."
        ) from error
