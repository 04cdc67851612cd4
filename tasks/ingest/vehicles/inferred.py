"""Infer a fleet's vehicles and classes from its tire records, where those tables are not given."""

import datetime

import numpy as np
import pandas as pd

from ...common.alerts import Alert
from ...common.errors import InputError
from ...common.words import counted, listed, quoted
from ..classes import RANGES, TIRES
from ..database import Connection, run
from ..follow_up.frames import DAYS_TO_ENTER
from .listed import TYPES

LATE_ENTRY_DAYS = 14  # a removal may be entered this long after the fit of the next tire
DELIVERY_KM = 2_000  # a new vehicle may have been driven this far before its first day
MOST_EARLIER_DAYS = 30 * 365  # an odometer cannot date a vehicle further back than a truck lasts
USUAL_SHARE = 0.1  # a set of positions that fewer vehicles have is taken for a larger one, not wholly recorded
FEWEST_ALIKE = 3  # unless this many vehicles have it, in pairs, and few records are missing
FITMENT = ["tire_group", *TIRES]


def seen_vehicles(connection: Connection, end: datetime.date) -> pd.DataFrame:
    """Return a row for each vehicle named in the tire records, with its tire counts, dates and odometer."""
    run(connection, "fleet/placed", end=end)
    seen = run(connection, "fleet/seen_vehicles", end=end, overlap=LATE_ENTRY_DAYS).df()
    return seen.astype({"tire_group": "str"} | dict.fromkeys([*TIRES, "first_km", "km_per_day"], float))


def infer_vehicles(
    seen: pd.DataFrame, classes: pd.DataFrame | None, end: datetime.date
) -> tuple[pd.DataFrame, pd.DataFrame, Alert]:
    """Infer the vehicle list from those ``seen``. Return it, the classes with any that it needs added, and an alert."""
    if seen.empty:
        raise InputError(
            "There is no table registrations or vehicles, and no dated fit in tire_events names its vehicle. "
            "Add registrations for a market, or vehicles for one fleet."
        )
    classes = _with_rows(pd.DataFrame(), pd.DataFrame()) if classes is None else classes
    stated, names = len(classes), {}
    in_pairs = (seen[TIRES] % 2).any(axis=1).mean() < USUAL_SHARE  # a missing record leaves an odd number of tires
    for shape, count in seen[FITMENT].value_counts().sort_index(ascending=False).items():
        group, *tires = shape  # pyright: ignore[reportGeneralTypeIssues]
        is_class = count >= USUAL_SHARE * len(seen) or (
            in_pairs and count >= FEWEST_ALIKE and not np.mod(tires, 2).any()
        )
        room = classes[classes["tire_group"] == group] if stated or not is_class else classes[:0]
        if (given := classes[:stated])[TIRES].eq(tires).all(axis=1).any() and not room[TIRES].eq(tires).all(
            axis=1
        ).any():
            room = given  # a class with just these positions, whose vehicles differ in size
        spare = np.ceil(room[TIRES].to_numpy(float)) - tires
        fitting = np.asarray((spare >= 0).all(axis=1))
        if fitting.any():
            names[shape] = room["vehicle_class"][fitting].iloc[spare[fitting].sum(axis=1).argmin()]
        else:
            axles = ", ".join(
                f"{n:.0f} {column.removesuffix('_tires')}" for n, column in zip(tires, TIRES, strict=True) if n
            )
            names[shape] = axles + (f" on {group}" if seen["tire_group"].nunique() > 1 else "")
            row = pd.DataFrame([[names[shape], group, *tires]], columns=["vehicle_class", *FITMENT])
            classes = _with_rows(classes, row)
    left = seen["emptied"].where(seen["emptied"] < pd.Timestamp(end))
    kinds = [names[shape] for shape in seen[FITMENT].itertuples(index=False, name=None)]
    vehicles = seen.assign(vehicle_class=kinds, region="all", in_service=_in_service_dates(seen), out_of_service=left)
    message = (
        f"There is no table vehicles, so the list is inferred from tire_events: {counted(len(seen), 'vehicle')}, of "
        f"which {left.isna().sum():,} still have tires on. Vehicles with no record, and planned purchases and "
        "disposals, are not known. Add the table vehicles to give them."
    )
    if added := list(classes["vehicle_class"][stated:]):
        message += f" From the positions seen, the classes {quoted(added)} are inferred too."
    return vehicles[list(TYPES)].astype(TYPES), classes, Alert.caution("vehicles_inferred", "vehicles", message)


def infer_classes(seen: pd.DataFrame, vehicles: pd.DataFrame) -> tuple[pd.DataFrame, Alert]:
    """Infer vehicle_classes, giving each class its vehicles' commonest tire counts. Return it with an alert."""
    shapes = vehicles[["vehicle_id", "vehicle_class"]].merge(seen).groupby(["vehicle_class", *FITMENT]).size()
    usual = shapes.sort_values(kind="stable").reset_index().drop_duplicates("vehicle_class", keep="last")
    if unseen := sorted(set(vehicles["vehicle_class"]) - set(usual["vehicle_class"])):
        raise InputError(
            f"There is no table vehicle_classes, and tire_events has no fit on a vehicle of {quoted(unseen)}. "
            "Add vehicle_classes, with the steer, drive and trailer tires of each class."
        )
    classes = _with_rows(pd.DataFrame(), usual.sort_values("vehicle_class"))
    rows = classes[["vehicle_class", *TIRES]].to_numpy()
    message = (
        "There is no table vehicle_classes, so the steer, drive and trailer tires of each class are inferred from the "
        f"positions seen: {listed(f'{name} {s:.0f}+{d:.0f}+{t:.0f}' for name, s, d, t in rows)}. "
        "Add the table if that is wrong."
    )
    return classes, Alert.caution("vehicles_classes_inferred", "vehicle_classes", message)


def _with_rows(classes: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    types = {"vehicle_class": "str", "tire_group": "str"} | dict.fromkeys(RANGES, float)
    return pd.concat([frame.reindex(columns=list(types)).astype(types) for frame in (classes, rows)], ignore_index=True)


def _in_service_dates(seen: pd.DataFrame) -> pd.Series:
    """Estimate each vehicle's in-service date: its first record if it was new then, else when its odometer was 0.

    Without readings, one that did not get all its tires on its first day is older than the records.
    """
    pace = seen["km_per_day"].where(seen["km_per_day"] > 0)
    age = (seen["first_km"] / pace.fillna(pace.median())).where(seen["first_km"] > DELIVERY_KM, 0)
    by_odometer = seen["first_read"] - pd.to_timedelta(age.clip(upper=MOST_EARLIER_DAYS).round(), "D")
    whole = (seen["first_tires"] >= seen[TIRES].sum(axis=1)) & ~(seen["first_km"] > DELIVERY_KM)
    by_tires = seen["first_seen"].where(whole, seen["first_seen"].min() - pd.Timedelta(days=DAYS_TO_ENTER + 1))
    return by_odometer.clip(upper=seen["first_seen"]).fillna(by_tires)
