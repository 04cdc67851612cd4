"""Correct mistyped or missing odometer readings, and find the odometer columns."""

import re
from collections.abc import Iterator, Sequence

from ...common.alerts import Alert
from ...common.words import counted, fold, listed, quoted
from ...reading.sheet import Sheet
from ..database import Connection, run

PAIR = ("odometer_on", "odometer_off")
METER = re.compile(r"(?<![a-z])(?:h?odo|hubo)|kilometerstand|km.?stand|tacho|compteur")
DISTANCE = re.compile(rf"{METER.pattern}|(?<![a-z])(?:kms?|miles)(?![a-z])|mileage|kilomet|quilomet")


def correct_readings(connection: Connection, most_km_per_day: float) -> None:
    """Correct implausible odometer readings in tire_events, and create the tables mended and tire_distances."""
    run(connection, "odometers/tables")
    if has_readings(connection):
        run(connection, "odometers/gauged")
        if run(connection, "odometers/wrong", most_km=most_km_per_day).execute("FROM wrong LIMIT 1").fetchall():
            run(connection, "odometers/mended")
        connection.execute("DROP TABLE wrong; DROP VIEW meters; DROP TABLE gauged")


def has_readings(connection: Connection) -> bool:
    return bool(connection.execute("FROM tire_events WHERE odometer_km > 0 LIMIT 1").fetchall())


def correction_alerts(connection: Connection, line_prefixes: Sequence[str]) -> Iterator[Alert]:
    query = "SELECT was = 0, count(*), min((source, line), 3) FROM mended GROUP BY ALL ORDER BY ALL"
    for zero, count, first in connection.execute(query).fetchall():
        lines = listed(dict.fromkeys(f"{line_prefixes[source]} {line}" for source, line in first))
        start = f"At {counted(count, 'reading')} (first at {lines}) an odometer"
        if zero:
            message = (
                f"{start} is 0 or another placeholder on a vehicle that is not new, and counts as not read. Leave such "
                "a cell empty, or give vehicle_id so that the vehicle's other readings can fill it."
            )
            yield Alert.caution("follow_up_odometer_zeros", "tire_events", message)
        else:
            message = f"{start} lies outside those before and after it, and is put between them. Correct the readings."
            yield Alert.caution("follow_up_odometer_mended", "tire_events", message)


def complete_pair(sheet: Sheet) -> None:
    """If the sheet has just one of odometer_on and odometer_off, map the other to its only unused odometer column."""
    lacking = [name for name in PAIR if not sheet.has(name)]
    if len(lacking) != 1 or sheet.has("distance_km") or (sheet.has("date") and not sheet.has("date_off")):
        return
    others = [*sheet.unknown_columns(), *sheet.columns.get("odometer_km", [])]
    if len(meters := [index for index in others if METER.search(fold(sheet.label(index)))]) == 1:
        sheet.columns[lacking[0]] = meters


def unread_alerts(sheet: Sheet, used: Sequence[str]) -> Iterator[Alert]:
    """Yield an alert if an odometer column is missing while its partner, or a column that looks like it, is there."""
    others = sheet.unknown_columns() + ([] if "odometer_km" in used else sheet.columns.get("odometer_km", []))
    alike = [index for index in others if DISTANCE.search(fold(sheet.label(index)))]
    wanted = [name for name in used if name in (*PAIR, "odometer_km")]
    lacking = [name for name in wanted if not sheet.has(name)]
    if lacking and (alike or len(lacking) < len(wanted)):
        labels = [sheet.label(index) for index in alike or others]
        advice = f"If one of {quoted(labels, 12)} is meant," if len(labels) > 1 else f"If {quoted(labels)} is meant,"
        settings = listed(f"columns.{name}" for name in lacking)
        message = f"{sheet.grid.name} has no column {listed(lacking)}, so its odometers give no distance. " + (
            f"{advice} set {settings} {sheet.section}." if labels else "Add it."
        )
        yield Alert.caution("follow_up_odometer_column", sheet.grid.name, message)
