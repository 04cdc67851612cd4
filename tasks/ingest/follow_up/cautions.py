"""Alerts about a follow-up that could bias the tire model."""

import datetime
from collections.abc import Iterator, Sequence

import numpy as np

from ...common.alerts import Alert, Doubt
from ...common.words import counted, listed
from ...settings.files import FollowUpSettings
from ..database import Connection, run
from .stays import LONG_AGO

SAMPLE = 50_000  # tires that are enough to tell whether a file is cut
MANY_RUNNING = 20  # with fewer tires on wheels, months without an event are no surprise
MOST_ESTIMATED = 0.05  # the share of the distance that may be estimated without an alert
PACE_ERROR = 0.1  # of the distances that are estimated from days. An assumption, which only ranks alerts.
SECTION = "under [follow_up] in tirecast.toml"


def lives_in_doubt(count: int, among: int) -> Doubt:
    """Return the doubt about the mean life if so many of the records are wholly wrong."""
    return Doubt("tire_life", count / max(among, count, 1))


def cautions(
    connection: Connection,
    line_prefixes: Sequence[str],
    settings: FollowUpSettings,
    days: dict[datetime.date, int],
    km_end: datetime.date | None,
) -> Iterator[Alert]:
    """Yield alerts about flaws in the tire records that could bias the fitted lives.

    ``days`` has the number of events on each day, and ``line_prefixes`` each file's words before a line number.
    """
    end = settings.end or max(days)
    unsent, uncounted, gone_early, unfitted, tires, running = run(
        connection, "oddities", start=settings.start or LONG_AGO
    ).fetchall()[0]
    if not settings.start:
        yield from _truncation_alerts(connection, end, tires, unfitted)
    if gone_early:
        yield Alert.caution(
            "follow_up_before_start",
            "tire_events",
            f"The follow-up has {counted(gone_early, 'tire')} gone before follow_up.start "
            f"({settings.start}), and nothing "
            "that ended before that day is fitted. If the file is whole from an earlier day, set start to that day.",
        )
    if unsent:
        yield Alert.caution(
            "follow_up_retread_missing",
            "tire_events",
            f"In {counted(unsent, 'fit')} of the follow-up the retreads go up with no retread event before "
            "it. The earlier "
            "life is taken to have ended in a retread at its last removal, or else at that fit.",
        ).doubting(lives_in_doubt(unsent, tires))
    if uncounted:
        yield Alert.caution(
            "follow_up_retreads_constant",
            "tire_events",
            f"In {counted(uncounted, 'fit')} of the follow-up the retreads do not go up after a retread event. The "
            "column should hold the count at each event, not the tire's latest. If it does not, leave it out.",
        )
    if running >= MANY_RUNNING:
        yield from _early_end_alerts(days, end)
    if km_end:
        yield from _odometer_alerts(connection, line_prefixes, settings, km_end, end, tires)


def _truncation_alerts(connection: Connection, end: datetime.date, tires: int, unfitted: int) -> Iterator[Alert]:
    """Yield an alert if the records seem left-truncated: the tires that were gone before some day are missing.

    The hazard of scrapping by age, taken from the later records, gives the number of scrappings to expect before the
    first 1% of them. The file looks cut if that is over five times the number seen, or if over a tenth of the tires
    have an end and no fit.
    """
    spans = run(connection, "tire_spans", end=end, every=tires // SAMPLE + 1).fetchnumpy()
    born, last, scrapped = (np.asarray(spans[name]) for name in ("born", "last_seen", "scrapped"))
    if scrapped.sum() >= 5:
        first = np.quantile(last[scrapped], 0.01, method="lower")
        ages = (last - born)[scrapped & (last >= first)]
        before = _count_at_least(np.minimum(last, first - 1) - born, ages)
        expected = np.sum(before / (_count_at_least(last - born, ages) - before))
        if expected > 5 * (np.sum(last[scrapped] < first) + 2):
            day = datetime.date(1970, 1, 1) + datetime.timedelta(int(first))
            yield Alert.serious(
                "follow_up_looks_cut",
                "tire_events",
                f"The follow-up looks cut: it has hardly a tire scrapped before {day}, though many were old enough. If "
                f"tires gone before some day are not in the file, tire lives come out too long. Set follow_up.start to "
                f"that day (start {SECTION}).",
            )
            return
    if unfitted > max(5, tires / 10):
        yield Alert.serious(
            "follow_up_looks_cut",
            "tire_events",
            f"The follow-up looks cut: {counted(unfitted, 'tire')} leave a wheel that they were never fitted to, so a "
            "retread or a move may be taken for a new tire. Export the running tires' earlier fits too, "
            "with the column "
            f"retreads, and set follow_up.start (start {SECTION}).",
        )


def _count_at_least(values: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    return len(values) - np.searchsorted(np.sort(values), bounds)


def _early_end_alerts(days: dict[datetime.date, int], end: datetime.date) -> Iterator[Alert]:
    """Yield an alert if the events all but stop long before ``end``, which makes running tires look too old.

    It is silent if the last 0.5% of its events span over 90 days, at under 1/20 of the previous half year's rate.
    """
    dates, counts = list(days), np.array(list(days.values()))
    busy = dates[int(np.searchsorted(np.cumsum(counts), 0.995 * counts.sum()))]
    gap, after = (end - busy).days, sum(count for day, count in days.items() if day > busy)
    rate = sum(count for day, count in days.items() if 0 <= (busy - day).days < 180) / 180
    if gap > 90 and rate * gap > 20 * (after + 1):
        yield Alert.serious(
            "follow_up_ends_early",
            "tire_events",
            f"The follow-up has next to no event after {busy}, but running tires are counted until {end}, which makes "
            f"lives too long. If the records stop earlier, set end {SECTION}.",
        )


def _odometer_alerts(
    connection: Connection,
    line_prefixes: Sequence[str],
    settings: FollowUpSettings,
    km_end: datetime.date,
    end: datetime.date,
    tires: int,
) -> Iterator[Alert]:
    faulty, first, estimated = run(connection, "km_quality", end=km_end).fetchall()[0]
    if faulty:
        lines = listed(f"{line_prefixes[source]} {line}" for source, line in first)
        yield Alert.caution(
            "follow_up_odometer_faults",
            "tire_events",
            f"At {counted(faulty, 'reading')} an odometer runs backwards, gains over {settings.max_km_per_day:,g} km "
            f"a day, or is far from the usual pace (first at {lines}). "
            "Those tread lives are not fitted by distance. Correct the readings, or give "
            "vehicle_id or a remove event where a tire changed vehicles.",
        ).doubting(lives_in_doubt(faulty, tires))
    if (end - km_end).days > 31:
        yield Alert.note(
            "follow_up_odometers_old",
            "tire_events",
            f"Running tires' odometers were mostly last read on {km_end}, so distances after that day are not fitted.",
        )
    if estimated and estimated > MOST_ESTIMATED:
        yield Alert.caution(
            "follow_up_distance_estimated",
            "tire_events",
            f"{estimated:.0%} of the follow-up's distance has no odometer reading, and is estimated from the days run. "
            "Add an inspect event with a reading for each running tire.",
        ).doubting(Doubt("tire_life", estimated * PACE_ERROR))
