"""Read what is known of single vehicles and tires: the follow-up and, for one fleet, its vehicles."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import pandas as pd

from ...sql import names
from ..common.alerts import Alert
from ..common.errors import InputError
from ..reading.problems import Problems
from ..reading.sheet import Sheet
from ..settings.files import FollowUpSettings
from .account import RowCounts
from .database import Connection, run
from .finder import TableFinder
from .follow_up import layout
from .follow_up.factors import PREFIX, find_factors, respell
from .follow_up.history import FollowUp
from .follow_up.load import groups_named, load_histories, use_size_column
from .names import Names
from .vehicles import listed
from .vehicles.fleet import NO_FLEET, Fleet
from .vehicles.inferred import infer_classes, infer_vehicles, seen_vehicles


class Records(NamedTuple):
    classes: pd.DataFrame | None  # as they were given, with any that are inferred
    follow_up: FollowUp
    fleet: Fleet = NO_FLEET
    accounts: Sequence[RowCounts] = ()
    alerts: Sequence[Alert] = ()


def read_records(
    connection: Connection,
    finder: TableFinder,
    basis: str,
    classes: pd.DataFrame | None,
    sizes: Iterable[str],
    settings: FollowUpSettings,
) -> Records:
    """Read the vehicle list and the tire records into new database tables, and return them as Records.

    ``basis`` is the table that gives the vehicles. Without ``classes``, they are inferred from the follow-up.
    ``sizes`` are the tire groups of size_mix, and with no vehicles those of the sales.
    """
    problems, lists, events = Problems(), list[Sheet](), list[Sheet]()
    with problems.noting():
        lists = finder.sheets("vehicles", listed.FORM) if basis == "vehicles" else []
    with problems.noting():
        events = finder.sheets("tire_events", layout.FORM)
    problems.stop_if_any()
    if (basis == "vehicles" and not lists) or (not events and (classes is None or basis == "tire_events")):
        raise InputError(" ".join([*(alert.message for alert in finder.blank), "The run needs it. Export it again."]))
    factors = find_factors(settings.factors, events, lists)
    groups = Names([] if classes is None else [*classes["tire_group"], *sizes])
    for sheet in events:
        use_size_column(sheet, groups, of_fleet=basis != "registrations")
    if basis == "tire_sales":  # a study may be of any tires, whether they are sold or not
        named = groups_named(connection, events, Names()).all
        groups = Names([*groups.all, *(name for name in [*named, "default"] if not groups.find(name))])
    elif basis != "registrations":
        groups = groups_named(connection, events, groups)
    _create_tables(connection, groups)
    fleet, accounts, alerts = NO_FLEET, [], []
    if lists:
        known = None if classes is None else Names(classes["vehicle_class"])
        vehicles, accounts = listed.read_vehicles(lists, known, factors.of_vehicles)
        fleet = Fleet(vehicles)
        _store(connection, vehicles, factors.of_vehicles)
    if not events:
        return Records(classes, FollowUp(settings, factors=factors.columns), fleet, accounts)
    histories = load_histories(connection, events, groups, classes, factors, settings)
    for factor in factors.of_tires:
        respell(connection, factor)
    if basis == "tire_events":
        vehicles, classes, alert = infer_vehicles(seen_vehicles(connection, histories.end), classes, histories.end)
        fleet, alerts = Fleet(vehicles, inferred=True), [alert]
        _store(connection, vehicles)
    elif classes is None:
        classes, alert = infer_classes(seen_vehicles(connection, histories.end), fleet.vehicles)
        alerts = [alert]
    follow_up = histories.follow_up(connection, settings, factors)
    return Records(classes, follow_up, fleet, [*accounts, *histories.accounts], alerts)


def _create_tables(connection: Connection, groups: Names) -> None:
    connection.register("known_groups", pd.DataFrame({"tire_group": groups.all}))
    connection.begin()  # or each comment is flushed to the disk
    run(connection, "types")
    for table in names("ingest/tables"):
        run(connection, f"tables/{table}")
    connection.commit()


def _store(connection: Connection, vehicles: pd.DataFrame, factors: Sequence[str] = ()) -> None:
    connection.append("vehicles", vehicles[list(listed.TYPES)], by_name=True)
    for factor in factors:
        levels = vehicles[["vehicle_id"]].assign(factor=factor, level=vehicles[PREFIX + factor])
        connection.append("factor_levels", levels.dropna(), by_name=True)
