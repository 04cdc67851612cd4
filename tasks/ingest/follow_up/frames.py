"""The tables of single tires: which are mounted or off the road at the follow-up's end, and their history.

Dates are datetime64. ``days`` are days on a wheel. ``tread_life`` numbers each tread life and each visit to the plant,
and joins the frames to each other and to ``stays``, since a tire_id may be used again after a scrap. A factor's column
has the tread life's level, which a casing keeps until a later fit gives another, or its vehicle's; it is null where
none is given. A vehicle_id is null where the records give none, and may be missing from ``Inputs.vehicles``.
"""

import datetime
from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from ....sql import statement
from ..database import Connection, run
from .stays import LONG_AGO

DATE = "datetime64[s]"
LIFE = {"stay": "tread_life"}
DAYS_TO_ENTER = 14  # the tires that come with a vehicle are entered within two weeks of its first day


class Schema(NamedTuple):
    types: dict[str, Any]
    has_factors: bool = True

    def of(self, frame: pd.DataFrame, factors: Mapping[str, str]) -> pd.DataFrame:
        types = self.types | dict.fromkeys(factors if self.has_factors else (), "str")
        return frame.reindex(columns=list(types)).astype(types)

    def empty(self, factors: Mapping[str, str] = {}) -> pd.DataFrame:
        return self.of(pd.DataFrame(columns=list(self.types)), factors)


TIRE = {"tread_life": int, "tire_id": "str", "vehicle_id": "str", "tire_group": "str", "retreads": int}
WEAR = {"days": int, "km": float}

MOUNTED = Schema(
    TIRE
    | {"axle": "str", "first_axle": "str", "fitted": DATE}
    | WEAR
    | {"km_date": DATE, "odometer_km": float, "price": float, "wheel": "str", "last_inspection": DATE}
    | {"wear_known": bool, "share_worn": float}
)
"""One row per tire on a wheel at the end. ``vehicle_id``, ``axle`` and a vehicle's factors are where it is now.

The tread life began on ``first_axle`` on the day ``fitted``, and has run ``days`` by the end. It had run ``km`` on
``km_date``, its vehicle's last reading, which was ``odometer_km``: add the vehicle's pace from then on. These three are
null where nothing was read. ``wheel`` is the position code, and ``last_inspection`` the day of the last inspect event
or depth on this tread; either may be null.

For a tire that was part worn when first seen, ``fitted`` is that day, and the wear includes an estimate of what it had
run before. Where there is none, ``wear_known`` is false, the wear counts from that day, and ``share_worn`` is the share
of its tread that it had lost, if it has a depth.
"""

OFF_ROAD = Schema(TIRE | {"place": "str", "since": DATE, "first_axle": "str"} | WEAR | {"price": float})
"""One row per tire that is neither on a wheel nor gone at the end. ``vehicle_id`` is the one that it came off.

``place`` is ``plant`` (sent for retreading on the day ``since``), ``ready`` (back from there since that day, and not
fitted yet) or ``store`` (taken off unworn). ``retreads`` is the count on its last tread, so a casing at the plant or
ready goes on with one more, and its wear is 0. A tire in store has the ``days`` and ``km`` of its tread life so far.
Records without rejections leave the rejected casings at the plant for ever.
"""

NEVER_FITTED = Schema({"tire_id": "str", "tire_group": "str", "since": DATE, "retreads": int}, has_factors=False)
"""One row per tire that was put in the store and has been on no vehicle. ``since`` is its last record."""

_REPEATED = dict.fromkeys(["tire_id", "vehicle_id", "tire_group", "axle", "event"], "category")  # half the memory
DEPTHS = Schema(TIRE | _REPEATED | {"date": DATE} | WEAR | {"tread_mm": float}, has_factors=False)
"""One row per tread depth, in the order of each tire's history, those before follow_up.start included.

``days`` and ``km`` are the wear of the tread life by then; km is null if none of its events has a reading. A depth at
a ``retread``, ``scrap`` or ``exit`` is that of the tread that came off, and one at a ``fit`` of the tread put on.
"""

ODOMETERS = Schema({"vehicle_id": "str", "date": DATE, "km": float}, has_factors=False)
"""One row per vehicle and day with a reading that can be believed, in order. It is the median of that day's."""

FITS = Schema(TIRE | {"date": DATE, "axle": "str", "price": float, "channel": "str", "is_bought": bool})
"""One row per fit that began a tread life, and so was demand, in the order of dates. Moves are not in it.

Nor are the tires that a stocktake or a first sighting found on a wheel.
It begins at follow_up.start, since earlier fits are only the survivors'. ``channel`` is ``original`` for a tire that
came with its vehicle, and else ``replacement``. The product is a retread where ``retreads`` is over 0. ``is_bought``
says that the fit is the casing's first record: a new tire, or a retread from a dealer's stock.
"""

FIRST_FITS = Schema(
    {"tire_group": "str", "axle": "str", "month": DATE, "is_retread": bool, "n": int}, has_factors=False
)
"""The number of casings whose first record is a fit, since follow_up.start, less those that came with a vehicle."""

ENDINGS = Schema(
    {"date": DATE, "vehicle_id": "str", "tire_group": "str", "outcome": "str", "n": int}, has_factors=False
)
"""The tires that were ``sent`` for retreading, ``disposed`` of or ``rejected`` at the plant, since follow_up.start."""

FRAMES = {
    "mounted": MOUNTED,
    "off_road": OFF_ROAD,
    "never_fitted": NEVER_FITTED,
    "depths": DEPTHS,
    "odometers": ODOMETERS,
    "fits": FITS,
    "endings": ENDINGS,
}


def no_details(factors: Mapping[str, str]) -> dict[str, Any]:
    return {name: frame.empty(factors) for name, frame in FRAMES.items()}


def first_fits(connection: Connection, start: datetime.date | None) -> pd.DataFrame:
    return FIRST_FITS.of(run(connection, "first_fits", start=start or LONG_AGO, days=DAYS_TO_ENTER).df(), {})


def with_details(
    connection: Connection,
    stays: pd.DataFrame,
    factors: Mapping[str, str],
    start: datetime.date | None,
    end: datetime.date,
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Return the stays with their tire, vehicle, price and factors added, and the tables of FRAMES by name."""
    if not connection.execute("FROM duckdb_tables() WHERE table_name = 'runs'").fetchall():
        run(connection, "fleet/no_runs")
    run(connection, "fleet/placed", end=end)
    run(connection, "fleet/tables")
    connection.execute("DROP TABLE runs")
    of_stays, of_vehicles = {}, {}
    for column, factor in factors.items():
        query = "SELECT vehicle_id, level FROM factor_levels WHERE factor = ? AND vehicle_id IS NOT NULL"
        if len(levels := connection.execute(query, [factor]).df()):
            of_vehicles[column] = levels.set_index("vehicle_id")["level"]
        else:
            of_stays[column] = run(connection, "fleet/levels", factor=factor).df().set_index("stay")["level"]

    def with_levels(frame: pd.DataFrame) -> pd.DataFrame:
        levels = {column: frame["stay"].map(levels) for column, levels in of_stays.items()}
        levels |= {column: frame["vehicle_id"].map(levels) for column, levels in of_vehicles.items()}
        return frame.assign(**levels).rename(columns=LIFE)

    since = {"start": start or LONG_AGO}
    parameters = {"fits": since | {"days": DAYS_TO_ENTER}, "endings": since}
    found = {}
    for name, frame in FRAMES.items():
        rows = _fetched(connection, statement(f"ingest/fleet/{name}"), parameters.get(name))
        found[name] = frame.of(with_levels(rows) if frame.has_factors else rows.rename(columns=LIFE), factors)
    facts = _fetched(connection, "SELECT stay, tire_id, vehicle_id, price FROM each_stay")
    connection.execute("DROP TABLE placed; DROP TABLE worn")
    return with_levels(stays.merge(facts, how="left", on="stay")), found


def _fetched(connection: Connection, query: str, parameters: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """Run the query and return a DataFrame, by way of Arrow, which avoids a Python object for each id."""
    table = connection.sql(query, params=parameters).to_arrow_table()
    return table.to_pandas(date_as_object=False, self_destruct=True, split_blocks=True)
