"""Warnings about a follow-up that could bias the tire model."""

import datetime
from collections.abc import Iterator, Sequence

import numpy as np

from ...common.words import counted, listed
from ...settings.files import FollowUpSettings
from ..database import Connection, run
from .stays import LONG_AGO

SAMPLE = 50_000  # tires that are enough to tell whether a file is cut
SECTION = "under [follow_up] in tirecast.toml"


def cautions(
    connection: Connection,
    places: Sequence[str],
    settings: FollowUpSettings,
    days: dict[datetime.date, int],
    km_end: datetime.date | None,
) -> Iterator[str]:
    """``days`` has the number of events on each day."""
    end = settings.end or max(days)
    unsent, uncounted, gone_early, unfitted, tires, running = run(
        connection, "oddities", start=settings.start or LONG_AGO
    ).fetchall()[0]
    if not settings.start:
        yield from _looks_cut(connection, end, tires, unfitted)
    if gone_early:
        yield (
            f"The follow-up has {counted(gone_early, 'tire')} gone before follow_up.start "
            f"({settings.start}), and nothing "
            "that ended before that day is fitted. If the file is whole from an earlier day, set start to that day."
        )
    if unsent:
        yield (
            f"In {counted(unsent, 'fit')} of the follow-up the retreads go up with no retread event before "
            "it. The earlier "
            "life is taken to have ended in a retread at its last removal, or else at that fit."
        )
    if uncounted:
        yield (
            f"In {counted(uncounted, 'fit')} of the follow-up the retreads do not go up after a retread event. The "
            "column should hold the count at each event, not the tire's latest. If it does not, leave it out."
        )
    if running >= 20:
        yield from _ends_quietly(days, end)
    if km_end:
        yield from _odometers(connection, places, settings, km_end, end)


def _looks_cut(connection: Connection, end: datetime.date, tires: int, unfitted: int) -> Iterator[str]:
    """Before the first scrapping, tires passed the ages at which they were later scrapped, and far too few went."""
    spans = run(connection, "tire_spans", end=end, every=tires // SAMPLE + 1).fetchnumpy()
    born, last, scrapped = (np.asarray(spans[name]) for name in ("born", "last_seen", "scrapped"))
    if scrapped.sum() >= 5:
        first = np.quantile(last[scrapped], 0.01, method="lower")
        ages = (last - born)[scrapped & (last >= first)]
        before = _at_least(np.minimum(last, first - 1) - born, ages)
        expected = np.sum(before / (_at_least(last - born, ages) - before))
        if expected > 5 * (np.sum(last[scrapped] < first) + 2):
            day = datetime.date(1970, 1, 1) + datetime.timedelta(int(first))
            yield (
                f"The follow-up looks cut: it has hardly a tire scrapped before {day}, though many were old enough. If "
                f"tires gone before some day are not in the file, tire lives come out too long. Set follow_up.start to "
                f"that day (start {SECTION})."
            )
            return
    if unfitted > max(5, tires / 10):
        yield (
            f"The follow-up looks cut: {counted(unfitted, 'tire')} leave a wheel that they were never fitted to, so a "
            "retread or a move may be taken for a new tire. Export the running tires' earlier fits too, "
            "with the column "
            f"retreads, and set follow_up.start (start {SECTION})."
        )


def _at_least(values: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    return len(values) - np.searchsorted(np.sort(values), bounds)


def _ends_quietly(days: dict[datetime.date, int], end: datetime.date) -> Iterator[str]:
    """A busy file that falls silent long before its end makes the running tires look older than they were seen."""
    dates, counts = list(days), np.array(list(days.values()))
    busy = dates[int(np.searchsorted(np.cumsum(counts), 0.995 * counts.sum()))]
    gap, after = (end - busy).days, sum(count for day, count in days.items() if day > busy)
    rate = sum(count for day, count in days.items() if 0 <= (busy - day).days < 180) / 180
    if gap > 90 and rate * gap > 20 * (after + 1):
        yield (
            f"The follow-up has next to no event after {busy}, but running tires are counted until {end}, which makes "
            f"lives too long. If the records stop earlier, set end {SECTION}."
        )


def _odometers(
    connection: Connection,
    places: Sequence[str],
    settings: FollowUpSettings,
    km_end: datetime.date,
    end: datetime.date,
) -> Iterator[str]:
    faulty, first, estimated = run(connection, "km_quality", end=km_end).fetchall()[0]
    if faulty:
        lines = listed(f"{places[source]} {line}" for source, line in first)
        yield (
            f"At {counted(faulty, 'reading')} an odometer runs backwards, or jumps by more than "
            f"{settings.max_km_per_day:,g} km "
            f"a day (first at {lines}). Those tread lives are not fitted by distance. Correct the readings, or give "
            "vehicle_id or a remove event where a tire changed vehicles."
        )
    if (end - km_end).days > 31:
        yield f"Running tires' odometers were mostly last read on {km_end}, so distances after that day are not fitted."
    if estimated and estimated > 0.05:
        yield (
            f"{estimated:.0%} of the follow-up's distance has no odometer reading, and is estimated from the days run. "
            "Add an inspect event with a reading for each running tire."
        )
