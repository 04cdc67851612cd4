"""From dated events to each tire's history and its stays, for the whole follow-up or for one cut at a day."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from ...common.alerts import Alert
from ...common.words import counted
from ...settings.files import FollowUpSettings
from ...settings.tires import MAX_RETREADS
from ..database import ROW_GROUP, Connection, open_inputs, run
from . import frames
from .cautions import cautions, lives_in_doubt
from .coarse import DatePrecision
from .fates import screen_fates
from .implied import STOCKTAKE_WEEKS, add_implied, implied_alerts, implied_counts, late_fit_alerts, stocktake_days
from .odometers import correct_readings, correction_alerts
from .part_worn import with_earlier_wear
from .rejects import NO_REJECTS, causes
from .stays import NO_STAYS, dated_stays, is_detailed, sorted_stays

Days = dict[datetime.date, int]
"""The number of events on each day that has any, in the order of the days."""

MOST_STRAY_SHARE = 0.05  # of the events; more than this in the future cannot be put down to mistyped years


@dataclass(frozen=True)
class FollowUp:
    """The checked tire records: stays, rejected rows, alerts and single tires. All are empty without tire_events.

    ``stays`` has the columns of sql/ingest/tables/stays.sql, and one for each factor. In one fleet, or with factors,
    prices or depths, the follow-up is detailed: every stay has its own row in each unit, under way or not, with its
    tire_id, price, factors, and the vehicle_id on which it began. Otherwise those columns are null, equal stays share
    a row, and the frames from ``mounted`` to ``endings`` have no rows. Their columns are described in frames.py.
    """

    settings: FollowUpSettings
    line_prefixes: tuple[str, ...] = ()  # for each file, the words before a line number in a message
    rejected: pd.DataFrame = field(default_factory=NO_REJECTS.copy)
    stays: pd.DataFrame = field(default_factory=NO_STAYS.copy)
    end: datetime.date | None = None  # the last day observed; None without dated events
    alerts: tuple[Alert, ...] = ()
    has_undated: bool = False  # whether any stay is from a record without dates
    factors: Mapping[str, str] = field(default_factory=dict)  # from a column, such as factor_make, to the user's name
    mounted: pd.DataFrame = field(default_factory=frames.MOUNTED.empty)
    off_road: pd.DataFrame = field(default_factory=frames.OFF_ROAD.empty)
    never_fitted: pd.DataFrame = field(default_factory=frames.NEVER_FITTED.empty)
    depths: pd.DataFrame = field(default_factory=frames.DEPTHS.empty)
    odometers: pd.DataFrame = field(default_factory=frames.ODOMETERS.empty)
    fits: pd.DataFrame = field(default_factory=frames.FITS.empty)
    endings: pd.DataFrame = field(default_factory=frames.ENDINGS.empty)
    first_fits: pd.DataFrame = field(default_factory=frames.FIRST_FITS.empty)  # filled whether detailed or not
    stocktake: tuple[datetime.date, ...] = ()  # the days on which a stocktake listed some vehicle's tires

    @property
    def whole_from(self) -> datetime.date | None:
        """Return the first day from which every fit is on record: the stated start, or else the first removal.

        If a stocktake was under way then, it is the day after its last.
        """
        if not self.end:
            return None
        day = datetime.timedelta(1)
        first = self.settings.start or (self.endings["date"].min().date() if len(self.endings) else self.end + day)
        return max([first, *(taken + day for taken in self.stocktake if (taken - first).days <= 14 * STOCKTAKE_WEEKS)])

    def with_stays(self, connection: Connection | None, days: Days, undated: pd.DataFrame = NO_STAYS) -> "FollowUp":
        """Return a copy with the stays and alerts computed from the histories in the database, plus the ``undated``."""
        stays, end, alerts = sorted_stays(undated, factors=self.factors), None, []
        details, implied, taken = frames.no_details(self.factors), {}, ()
        if connection and days:
            end = self.settings.end or max(days)
            detailed = is_detailed(connection, self.factors)
            precision = DatePrecision.of(connection, self.settings.removals_dated)
            dated, km_end = dated_stays(connection, self.settings, end, precision, detailed)
            alerts += cautions(connection, self.line_prefixes, self.settings, days, km_end)
            connection.execute("DROP TABLE IF EXISTS stretches")
            if detailed:
                dated, details = frames.with_details(connection, dated, self.factors, self.settings.start, end)
            dated, details = with_earlier_wear(connection, dated, details, list(self.factors))
            details["first_fits"] = frames.first_fits(connection, self.settings.start)
            stays = sorted_stays(undated, dated, factors=self.factors)
            implied, taken = implied_counts(connection), stocktake_days(connection)
            alerts += late_fit_alerts(connection)
            alerts += [*implied_alerts(implied, len(stays)), *correction_alerts(connection, self.line_prefixes)]
            alerts += precision.alerts()
        if len(self.rejected):
            message = f"{counted(len(self.rejected), 'follow-up row')} went to rejected_rows."
            alert = Alert.caution("follow_up_rejected", "tire_events", " ".join([message, *causes(self.rejected)]))
            alerts.insert(0, alert.doubting(lives_in_doubt(len(self.rejected), len(stays))))
        stays, about_fates = screen_fates(stays, implied.get("scrap", 0))
        alerts += about_fates
        if stays.empty:
            message = "tire_events gives no stay of any tire, so the run goes on without a follow-up."
            alerts.append(Alert.caution("follow_up_empty", "tire_events", message))
        details |= {"has_undated": len(undated) > 0, "stocktake": taken}
        return replace(self, stays=stays, end=end, alerts=tuple(alerts), **details)

    def until(self, day: datetime.date, database: Path) -> "FollowUp":
        """Return the follow-up rebuilt from only the events up to ``day``. Only ``Inputs.as_of`` calls this.

        The histories are worked out again, since the meaning of an event can depend on the next one.
        """
        start, end = self.settings.start, self.settings.end and min(self.settings.end, day)
        settings = self.settings.model_copy(update={"start": start if start and start <= day else None, "end": end})
        if not self.line_prefixes:
            return replace(self, settings=settings)
        rejected = self.rejected[~(self.rejected["date"] > pd.Timestamp(day))]
        cut = FollowUp(settings, self.line_prefixes, rejected, factors=self.factors)
        if not self.end or (self.settings.start and self.settings.start > day):
            cut = cut.with_stays(None, {})
        else:
            with open_inputs(database, read_only=True, fleet=not self.mounted.empty) as connection:
                run(connection, "cut", day=min(day, self.end), over=day >= self.end)
                days, last = build_histories(connection, settings)
                cut = cut.with_stays(connection, {} if self.settings.start and self.settings.start > last else days)
        if not self.has_undated:
            return cut
        message = f"The follow-up records that have no dates are left out, since they may be from after {day}."
        return replace(cut, alerts=(*cut.alerts, Alert.caution("follow_up_undated", "tire_events", message)))


def build_histories(connection: Connection, settings: FollowUpSettings) -> tuple[Days, datetime.date]:
    """Fill the table tire_events from the parsed events. Return the events per day, and the follow-up's end."""
    days = dict(run(connection, "days").fetchall())
    end = settings.end or _last_believable(days)
    if sum(days.values()) < ROW_GROUP:
        connection.execute("SET threads = 1")
    run(connection, "ties")
    run(connection, "log", end=end)
    add_implied(connection, end)
    run(connection, "walk", most_retreads=MAX_RETREADS)
    connection.execute("DROP TABLE log")
    run(connection, "doubtful")
    correct_readings(connection, settings.max_km_per_day)
    run(connection, "part_worn")
    return {day: count for day, count in days.items() if day <= end}, end


def _last_believable(days: Days) -> datetime.date:
    """Return the last event date, ignoring a few that are in the future and over a year after the rest.

    One mistyped year would otherwise make every running tire look years older.
    """
    dates, total = sorted(days), sum(days.values())
    last, later = dates[-1] if dates else datetime.date.min, 0
    for day, before in zip(dates[::-1], dates[-2::-1], strict=False):
        later += days[day]
        if day <= datetime.date.today() or later > max(1, MOST_STRAY_SHARE * total):
            break
        if (day - before).days > 366:
            last = before
    return last
