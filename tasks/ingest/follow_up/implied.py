"""Events that the records imply and do not have: a tire came off when another took its wheel, or its vehicle left."""

import datetime
from collections.abc import Iterator

from ...common.alerts import Alert
from ...common.words import counted
from ..database import Connection, run

LATE_PAPERWORK_DAYS = 90  # a scrap or a retread may be entered this long after the tire came off


def add_implied(connection: Connection, end: datetime.date) -> None:
    """Add the removals and exits that the records imply to the table log, and list them in the table implied."""
    run(connection, "implied/table")
    if connection.execute("FROM log WHERE wheel IS NOT NULL AND vehicle_id IS NOT NULL LIMIT 1").fetchall():
        run(connection, "implied/changes", late=LATE_PAPERWORK_DAYS)
    if connection.execute("FROM vehicles WHERE out_of_service <= ? LIMIT 1", [end]).fetchall():
        run(connection, "implied/exits", end=end)
    if implied_counts(connection):
        run(connection, "implied/merge")


def implied_counts(connection: Connection) -> dict[str, int]:
    return dict(connection.execute("SELECT event, count(*) FROM implied GROUP BY event").fetchall())


def implied_alerts(counts: dict[str, int]) -> Iterator[Alert]:
    if changed := sum(counts.values()) - counts.get("exit", 0):
        message = (
            f"The follow-up has no record of {counted(changed, 'tire')} coming off. Each is taken off when the next "
            f"tire is put on its vehicle and wheel. The {counts.get('scrap', 0):,} that are never fitted again are "
            "taken as worn out. Add remove, retread and scrap events to say where they went."
        )
        yield Alert.caution("follow_up_removals_implied", "tire_events", message)
    if left := counts.get("exit"):
        message = (
            f"The follow-up has {counted(left, 'tire')} last seen on a vehicle that has left the fleet. Each is taken "
            "to have left with it, on its out_of_service."
        )
        yield Alert.note("follow_up_exits_implied", "tire_events", message)
