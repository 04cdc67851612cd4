"""Events that the records imply and do not have: fits of tires found on a wheel, removals and exits."""

import datetime
from collections.abc import Iterator

from ...common.alerts import Alert
from ...common.words import counted
from ..database import Connection, run
from .cautions import lives_in_doubt
from .frames import DAYS_TO_ENTER
from .part_worn import YOUNG

LATE_PAPERWORK_DAYS = 90  # a scrap or a retread may be entered this long after the tire came off
STOCKTAKE_WEEKS = 6  # a stocktake reaches a fleet's vehicles within this long of its middle day


def add_implied(connection: Connection, end: datetime.date) -> None:
    """Add the events that the records imply to the table log, and list them in the tables implied and late_fits."""
    run(connection, "implied/table")
    if connection.execute("FROM log WHERE vehicle_id IS NOT NULL LIMIT 1").fetchall():
        run(connection, "implied/sightings", late=LATE_PAPERWORK_DAYS)
        run(connection, "implied/stocktake", days=DAYS_TO_ENTER, weeks=STOCKTAKE_WEEKS, young_km=YOUNG["km"])
        if connection.execute("FROM sightings LIMIT 1").fetchall():
            run(connection, "implied/fits")
    if connection.execute("FROM log WHERE wheel IS NOT NULL AND vehicle_id IS NOT NULL LIMIT 1").fetchall():
        run(connection, "implied/changes", late=LATE_PAPERWORK_DAYS)
    if connection.execute("FROM vehicles WHERE out_of_service <= ? LIMIT 1", [end]).fetchall():
        run(connection, "implied/exits", end=end)
    if connection.execute("FROM implied LIMIT 1").fetchall():
        run(connection, "implied/merge")


def implied_counts(connection: Connection) -> dict[str, int]:
    return dict(connection.execute("SELECT event, count(*) FROM implied WHERE NOT at_repair GROUP BY event").fetchall())


def stocktake_days(connection: Connection) -> tuple[datetime.date, ...]:
    query = "SELECT DISTINCT date FROM late_fits WHERE kind = 'stocktake' ORDER BY date"
    return tuple(day for (day,) in connection.execute(query).fetchall())


def late_fit_alerts(connection: Connection) -> Iterator[Alert]:
    """Yield one note on the tires that were found on a wheel with no record of being put there."""
    rows = connection.execute("SELECT kind, count(*), min(date) FROM late_fits GROUP BY kind").fetchall()
    counts, days, sentences = {row[0]: row[1] for row in rows}, {row[0]: row[2] for row in rows}, []
    if taken := counts.get("stocktake"):
        sentences.append(
            f"The {counted(taken, 'fit')} that open their vehicles' records, from {days['stocktake']}, are read as a "
            "stocktake."
        )
    if seen := counts.get("sighting", 0) + counts.get("used", 0):
        sentences.append(f"The records first meet {counted(seen, 'tire')} already in use.")
    if sentences:
        sentences.append(
            "Such a tire is not counted as bought. How far it had run is estimated from its tread depths, and with no "
            "depth its age is unknown."
        )
    if lost := counts.get("lost"):
        sentences.append(
            f"The job card seems to be missing for {counted(lost, 'tire')} found on a wheel. Each is counted as fitted "
            "between that day and the record before."
        )
    if sentences:
        yield Alert.note("follow_up_fits_implied", "tire_events", " ".join(sentences))


def implied_alerts(counts: dict[str, int], stays: int) -> Iterator[Alert]:
    if changed := sum(counts.values()) - counts.get("exit", 0):
        message = (
            f"The follow-up has no record of {counted(changed, 'tire')} coming off. Each is taken off when the next "
            f"tire is put on its vehicle and wheel. The {counts.get('scrap', 0):,} that are never fitted again are "
            "taken as worn out. Add remove, retread and scrap events to say where they went."
        )
        yield Alert.caution("follow_up_removals_implied", "tire_events", message).doubting(
            lives_in_doubt(changed, stays)
        )
    if left := counts.get("exit"):
        message = (
            f"The follow-up has {counted(left, 'tire')} last seen on a vehicle that has left the fleet. Each is taken "
            "to have left with it, on its out_of_service."
        )
        yield Alert.note("follow_up_exits_implied", "tire_events", message)
