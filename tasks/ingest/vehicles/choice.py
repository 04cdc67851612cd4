"""Decide whether a run is of a market, which has registrations, or of one fleet, which has vehicles."""

from ...common.alerts import Alert
from ...common.errors import InputError
from ...reading.sources import find_files, unread_files
from ..finder import TableFinder

BY_NAME, BY_SETTING, AS_FRAME = 1, 2, 3


def how_given(finder: TableFinder, table: str) -> int:
    """Return how explicitly a table was given: 0 not at all, 1 by file name, 2 by a setting, 3 as a DataFrame."""
    if table in finder.frames:
        return AS_FRAME
    sources = getattr(finder.files, table)
    if any(source.model_fields_set for source in sources):
        return BY_SETTING
    return BY_NAME if finder.folder and find_files(finder.folder, table, sources[0]) else 0


def fleet_table(finder: TableFinder) -> tuple[str, tuple[Alert, ...]]:
    """Choose the table that gives the vehicles: registrations, vehicles, or else tire_events. Alert if two do."""
    market, fleet = how_given(finder, "registrations"), how_given(finder, "vehicles")
    if not (market or fleet):
        misnamed = finder.folder and any(unread_files(finder.folder, finder.read, ["registrations"]))
        return "tire_events" if how_given(finder, "tire_events") and not misnamed else "registrations", ()
    if not (market and fleet):
        return "vehicles" if fleet else "registrations", ()
    if market == fleet > BY_NAME:
        raise InputError(
            "Both registrations and vehicles are given. Keep registrations for a market, or vehicles for one fleet."
        )
    used, unused = ("vehicles", "registrations") if fleet > market else ("registrations", "vehicles")
    files = find_files(finder.folder, unused, getattr(finder.files, unused)[0]) if finder.folder else []
    finder.read += files
    if files and files == find_files(finder.folder, used, getattr(finder.files, used)[0]):  # pyright: ignore[reportArgumentType]
        return used, ()  # the settings read one table from a file that has the other's name
    message = (
        f"There are both registrations and vehicles, and only {used} is read. "
        "Keep registrations for a market, or vehicles for one fleet."
    )
    return used, (Alert.caution("vehicles_and_registrations", unused, message),)
