"""Decide whether a run is of a market, which has registrations, of one fleet, or of a company's sales alone."""

from ...common.alerts import Alert
from ...common.errors import InputError
from ...reading.sources import find_files, unread_files
from ..finder import TableFinder
from ..yearly.dated import SALES

BY_NAME, BY_SETTING, AS_FRAME = 1, 2, 3


def how_given(finder: TableFinder, table: str) -> int:
    """Return how explicitly a table was given: 0 not at all, 1 by file name, 2 by a setting, 3 as a DataFrame."""
    if table in finder.frames:
        return AS_FRAME
    sources = getattr(finder.files, table)
    if any(source.model_fields_set for source in sources):
        return BY_SETTING
    return BY_NAME if finder.folder and find_files(finder.folder, table, sources[0]) else 0


def fleet_table(finder: TableFinder, scope: str | None) -> tuple[str, tuple[Alert, ...]]:
    """Choose the table that gives the vehicles: registrations, vehicles, or else tire_events. Alert if two do.

    It is tire_sales where there are no vehicles, but only a company's sales. ``scope`` is that of [sales].
    """
    market, fleet = how_given(finder, "registrations"), how_given(finder, "vehicles")
    if not (market or fleet):
        misnamed = finder.folder and any(unread_files(finder.folder, finder.read, ["registrations"]))
        events, sales = (how_given(finder, table) and not misnamed for table in ("tire_events", "tire_sales"))
        if sales and (not events or _states_own_sales(finder, scope)):
            return "tire_sales", ()
        return "tire_events" if events else "registrations", ()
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


def _states_own_sales(finder: TableFinder, scope: str | None) -> bool:
    if scope == "own":
        return True
    for sheet in finder.sheets("tire_sales", SALES._replace(scope="own").form):
        texts = set(map(sheet.getter("scope"), (cells for _, cells in sheet.rows()))) if sheet.has("scope") else ()
        if any(SALES.name("scope", text) == "own" for text in texts):
            return True
    return False
