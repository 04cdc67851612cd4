"""From follow-up files to the tables tire_events and tire_lives, accounting for every row."""

import datetime
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import pandas as pd

from ....sql import statement
from ...common.alerts import Alert
from ...common.errors import InputError
from ...common.words import names_a_size, not_given, quoted
from ...reading.header import label_keys
from ...reading.problems import Problems
from ...reading.sheet import Sheet
from ...settings.files import FollowUpSettings
from ..account import RowCounts
from ..classes import TIRES
from ..database import Connection, run
from ..ids import VehicleIds
from ..names import Names
from ..passed_over import state_alerts
from ..terms import SIZE_HEADERS
from .cells import load_cells
from .factors import Factors, factor_columns, has_factor
from .history import Days, FollowUp, build_histories
from .layout import ALL_FITS, DESCRIPTIONS, Layout, layout_of
from .odometers import unread_alerts
from .rejects import account_for_rows
from .stays import TYPES, undated_stays
from .wheels import Chassis
from .words import CellParser

MOST_KM_OF_A_TREAD = 3_000_000  # several times the longest real tread life, so more is an odometer reading or a slip
FEWEST_OF_A_SIZE = 4  # tires; a size that no class names and fewer tires have is taken for a slip
SAMPLE = 20_000  # the first rows, in which the columns that are not read are looked at
OPTIONAL = ("make", "price", "tread_mm", "tread_on", "tread_off")  # a forecast can be made without these columns


class Histories(NamedTuple):
    """The outcome of loading the tire records into the database: rejected rows, row counts, and the event dates."""

    line_prefixes: tuple[str, ...]
    rejected: pd.DataFrame
    accounts: list[RowCounts]
    days: Days
    end: datetime.date

    def follow_up(self, connection: Connection, settings: FollowUpSettings, factors: Factors) -> FollowUp:
        """Compute the stays, store them in the table stays, and return the FollowUp. Vehicles must be stored first."""
        follow_up = FollowUp(settings, self.line_prefixes, self.rejected, factors=factors.columns)
        follow_up = follow_up.with_stays(connection, self.days, undated_stays(connection, factors.columns))
        connection.append("stays", follow_up.stays[list(TYPES)])
        return follow_up


def load_histories(
    connection: Connection,
    sheets: Sequence[Sheet],
    groups: Names,
    classes: pd.DataFrame | None,
    factors: Factors,
    settings: FollowUpSettings,
) -> Histories:
    run(connection, "work_tables")
    listed = connection.execute("SELECT vehicle_id, vehicle_class FROM vehicles").fetchall()
    tires = {} if classes is None else {name: counts for name, *counts in classes[["vehicle_class", *TIRES]].to_numpy()}
    chassis = {vehicle: Chassis(name, tires.get(name)) for vehicle, name in listed}
    vehicles = VehicleIds(chassis)
    problems, counts, hints = Problems(), [], {}
    for source, sheet in enumerate(sheets):
        with problems.noting():
            words = CellParser(connection, sheet, _layout(sheet, factors.of_tires), groups, vehicles, chassis)
            counts.append(_load_sheet(connection, source, words))
            hints |= words.hints
    problems.stop_if_any()
    trusted = [source for source, sheet in enumerate(sheets) if sheet.settings.trust_figures]
    connection.execute("INSERT INTO work.trusted SELECT unnest(?::INTEGER[])", [trusted])
    days, end = build_histories(connection, settings)
    late = "the date is after follow_up.end" if settings.end else "the date is far in the future"
    run(connection, "set_aside", end=end, late=late, excused=bool(settings.end))
    run(connection, "odometers/undated")
    run(connection, "lives")
    accounts, rejected = account_for_rows(connection, sheets, counts, hints, settings.max_rejected_share)
    if days and settings.start and settings.start > end:
        raise InputError(
            f"tirecast.toml, follow_up.start: {settings.start} is after the last event ({end}). Correct it."
        )
    line_prefixes = tuple(f"{sheet.grid.name}, {sheet.grid.unit}" for sheet in sheets)
    return Histories(line_prefixes, rejected, accounts, days, end)


def use_size_column(sheet: Sheet, groups: Names, of_fleet: bool) -> None:
    """Take a column such as 'Size' for a missing tire_group, if its cells are tire groups or a fleet's sizes.

    A market that has one group, or the group 'default', needs no such column, and its tires stay together.
    """
    if sheet.has("tire_group") or not (of_fleet or (len(groups.all) > 1 and not groups.find("default"))):
        return
    for index in sheet.unknown_columns():
        if any(key in SIZE_HEADERS for key in label_keys(sheet.label(index))):
            cells = list(map(sheet.translation("tire_group"), sheet.first_cells(index)))
            if any(groups.find(cell) or (of_fleet and names_a_size(cell)) for cell in cells):
                sheet.columns["tire_group"] = [index]
                return


def groups_named(connection: Connection, sheets: Sequence[Sheet], stated: Names) -> Names:
    """Return one fleet's tire groups: those ``stated``, and each other size that the files give to several tires.

    With none stated, they are all that the files name, or only 'default'.
    """
    names = Counter[str]()
    for sheet in [sheet for sheet in sheets if sheet.has("tire_group")]:
        load_cells(connection, sheet, _layout(replace(sheet, columns=dict(sheet.columns), notes=[], alerts=[]), ()))
        meaning, constant = sheet.translation("tire_group"), sheet.settings.constants.get("tire_group", "")
        query = "SELECT tire_group, count(DISTINCT if(tire_id = '', line::VARCHAR, tire_id)) FROM cells GROUP BY ALL"
        for text, count in connection.execute(query).fetchall():
            if not not_given(name := meaning(text) or constant):
                names[name] += count
    if not stated.all:
        return Names(names or ["default"])
    sizes = {name: tires for name, tires in names.items() if names_a_size(name) and not stated.find(name)}
    spelling, tires = Names(sizes), Counter[str | None]()
    for name, count in sizes.items():
        tires[spelling.find(name)] += count
    return Names([*stated.all, *(name for name in spelling.all if tires[name] >= FEWEST_OF_A_SIZE)])


def _layout(sheet: Sheet, factors: Sequence[str]) -> Layout:
    """Return the sheet's layout with a role for each factor, and drop the unused columns from ``sheet.columns``."""
    if "vehicle_id" not in sheet.settings.columns and any(map(sheet.holds_units, sheet.columns.get("vehicle_id", []))):
        sheet.columns["vehicle_id"] = []
    for name in (*OPTIONAL, "position") if sheet.has("axle") else OPTIONAL:
        if len(indices := sheet.columns.get(name, [])) > 1:
            message = (
                f"{sheet.grid.name}: the columns {quoted(map(sheet.label, indices))} could each be {name}, and none is "
                f"used. Set columns.{name} {sheet.section} to the name or the number of the right one."
            )
            sheet.alerts.append(Alert.caution("follow_up_cells_unread", sheet.grid.name, message))
            sheet.columns[name] = []
    sheet.columns = {name: indices for name, indices in sheet.columns.items() if indices}
    layout = layout_of(sheet)[0]
    sheet.alerts += unread_alerts(sheet, layout.columns())
    roles = {name: f"factor_{number}" for number, name in enumerate(factors) if has_factor(sheet, name)}
    parts = {part: columns | {role: name for name, role in roles.items()} for part, columns in layout.parts.items()}
    layout = replace(layout, parts=parts, factors=roles)
    columns = sheet.columns | {name: factor_columns(sheet, name) for name in roles}
    sheet.columns = {name: indices for name, indices in columns.items() if indices and name in layout.columns()}
    sheet.notes.append("one row per tire put on" if ALL_FITS in layout.columns() else DESCRIPTIONS[layout.kind])
    return layout


def _load_sheet(connection: Connection, source: int, words: CellParser) -> int:
    """Parse one sheet into the database's tables of events or lives, and return its number of data rows."""
    sheet, layout = words.sheet, words.layout
    count, overflowing = load_cells(connection, sheet, layout)
    words.read()
    sample = (
        [cells for _, cells in islice(replace(sheet, passed_over=Counter(), footnotes=[]).rows(), SAMPLE)]
        if sheet.unread_columns()
        else []
    )
    sheet.alerts += state_alerts(sheet, lambda index: Counter(cells[index] for cells in sample))
    connection.execute("SET VARIABLE source = ?", [source])
    connection.execute("SET VARIABLE km_per_unit = ?", [words.km_per_unit])
    run(connection, "parsed")
    if layout.dated:
        run(connection, f"from_{layout.kind}")
    else:
        across, named = layout.kind == "tires", sheet.has("tire_id")
        readings = "odometer_on" in layout.columns()
        run(connection, "from_lives", across=across, named=named, readings=readings, most_km=MOST_KM_OF_A_TREAD)
    for factor, role in layout.factors.items():
        words.levels(role)
        connection.execute(statement("ingest/levels").format(role=role), {"factor": factor})
    too_wide = "INSERT INTO set_aside SELECT ?, unnest(?::BIGINT[]), 'the row has more cells than the header', false"
    connection.execute(too_wide, [source, overflowing])
    connection.execute("DROP TABLE raw")
    return count + len(overflowing)
