"""Collect what screening finds in a table. Each kind of finding makes one alert, which lists its years."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import pandas as pd

from ...common.alerts import Alert
from ...common.words import listed

SeriesNames = tuple[str, ...]
"""The name in each dimension, and last the measure."""

GENERIC_NAMES = ("", "all", "market", "value")  # names that tell a reader nothing

# The kinds of finding. Findings.alerts gives each its subject, and puts the years and the series before its message.
TRUST = "If the figures are true, set trust_figures = true under [files.{table}] in tirecast.toml."
PARTIAL = Alert.caution(
    "year_partial", "", "the year is partial, so it is left out. Give all its months, or a figure for the whole year."
)
PART_MONTH = Alert.note(
    "month_partial", "", "the rows by day cover only part of the first or last month, so that month is left out."
)
FILLED_MONTH = Alert.note(
    "month_partial", "", "the weeks miss a few days of the first or last month, so it is scaled up to all its days."
)
NET_RETURNS = Alert.caution(
    "sales_year_negative",
    "",
    "more tires came back than were sold, so the year is not used as a whole. Check its rows.",
)
COLLAPSED = Alert.caution(
    "year_partial",
    "",
    "under half of any of the three years before, so it is taken for a partial year and left out. Give its months, "
    f"or check its digits. {TRUST}",
)
BY_MONTH = "If the year is partial, give it by month, or say which months it holds, as in '{year} (Jan-Aug)'."
LOW = Alert.caution("year_low", "", f"well below the years before, and used. {BY_MONTH} {TRUST}")
SHORT = Alert.caution("year_low", "", f"suddenly far below the years before, and used. {BY_MONTH} {TRUST}")
SHORT_START = Alert.caution(
    "year_partial", "", f"far below the years after it, so it is taken for a partial year and left out. {TRUST}"
)
SHORT_END = Alert.caution(
    "month_low",
    "",
    f"the last month or quarter is far below its usual size, and is used. If it is not over, delete it. {TRUST}",
)
SCALED = Alert.caution(
    "year_scaled", "", "only some months are given, so they are scaled to a whole year by the season of earlier years."
)
ENDED = Alert.caution(
    "year_low", "", f"the figures suddenly end in zeros, which are used. If they are unknown, delete them. {TRUST}"
)
NOT_COVERED = Alert.caution(
    "year_not_covered",
    "",
    f"zeros come before a sudden full figure, so they are taken for a time with no data, and left out. {TRUST}",
)
ZERO_UNKNOWN = Alert.caution(
    "year_zero", "", f"0 amid figures that are far from it is taken for unknown, and left out. {TRUST}"
)
ZERO_KEPT = Alert.caution(
    "year_zero", "", f"0 amid figures that are far from it is used. If it is unknown, empty the cell. {TRUST}"
)
UNIT_CHANGED = Alert.serious(
    "year_unit_changed",
    "",
    f"the figures step by about a thousand times or more, as if some were in thousands. Give all in one unit. {TRUST}",
)
DRIVER_BREAK = Alert.caution(
    "driver_break", "", f"the driver steps to another level. If it was rebased, put all years on one base. {TRUST}"
)
# These follow the place and the value of each figure.
CORRECTED = Alert.caution("figure_digits", "", f"Correct the digits. {TRUST}")
ODD_COUNT = Alert.caution("figure_out_of_line", "", f"Such a count is left out. Correct it. {TRUST}")
ODD = Alert.caution("figure_out_of_line", "", f"It is used, so check its digits. {TRUST}")
FAR_OUT = Alert.serious("figure_out_of_line", "", ODD.message)
MOST_FIGURES = 5  # that one alert lists
PLACEHOLDER = Alert.caution("year_placeholders", "", f"zeros are taken for placeholders, and left out. {TRUST}")
ZERO_PLAN = Alert.caution(
    "year_zero_plan", "", "the plan is zero, so no vehicles are added then. If the zeros are placeholders, delete them."
)
HOLES = Alert.caution(
    "year_months_missing",
    "",
    "some months or quarters have no figure, so the others are scaled to the year by its season.",
)
MISSING = Alert.caution(
    "fleet_year_missing", "", "missing, so it is estimated from the other figures. Add rows, with 0 if there were none."
)
CUMULATIVE = Alert.caution(
    "year_to_date", "", f"the figures grow through each year, so they are read as totals to date. {TRUST}"
)
RISING = Alert.caution(
    "year_to_date",
    "",
    f"each figure is above the last, and is used as it is. If they are totals to date, give each month's. {TRUST}",
)
UNEQUAL = Alert.caution(
    "year_not_its_sum",
    "",
    "the year's figure is not the sum of its months or quarters, and is used in their place.",
)
# A low last year of sales is serious: the forecast starts from it, or misses a slump. Vehicle sales do fall that far.
FOR_SALES = {
    PARTIAL: Alert.caution("sales_part_year", "", PARTIAL.message),
    SHORT_START: Alert.caution("sales_part_year", "", SHORT_START.message),
    COLLAPSED: Alert.serious("sales_part_year", "", COLLAPSED.message),
    SHORT: Alert.serious("sales_part_year", "", SHORT.message),
    LOW: Alert.caution("sales_part_year", "", LOW.message),
}


class Findings:
    def __init__(self) -> None:
        self._kinds: dict[Alert, dict[SeriesNames, set[int]]] = defaultdict(lambda: defaultdict(set))
        self._figures: dict[Alert, list[str]] = defaultdict(list)

    def add_figure(self, kind: Alert, description: str) -> None:
        self._figures[kind].append(description)

    def add(self, kind: Alert, series: SeriesNames, years: Iterable[int]) -> None:
        for year in years:
            self._kinds[kind][series].add(int(year))

    def add_rows(self, kind: Alert, rows: pd.DataFrame, keys: list[str]) -> None:
        for *series, year in rows[[*keys, "year"]].drop_duplicates().itertuples(index=False):
            self.add(kind, tuple(series), [year])

    def add_series(self, kind: Alert, rows: pd.DataFrame, names: pd.DataFrame) -> None:
        """Add rows that have a ``first`` month and a ``series``, which is a row of ``names``."""
        found = rows[["series"]].assign(year=rows["first"] // 12).drop_duplicates()
        for series, year in zip(names.loc[found["series"]].to_numpy().tolist(), found["year"], strict=True):
            self.add(kind, tuple(series), [year])

    def alerts(self, table: str) -> Iterator[Alert]:
        for kind, found in self._kinds.items():
            years, alert = set().union(*found.values()), FOR_SALES.get(kind, kind) if table == "tire_sales" else kind
            place = f"{table}, {spans(years)} ({listed(dict.fromkeys(map(series_name, found)), 3)})"
            yield alert._replace(
                subject=table, message=f"{place}: {alert.message.format(table=table, year=max(years))}"
            )
        for kind, figures in self._figures.items():
            more = [f"There are {len(figures) - MOST_FIGURES} more"] * (len(figures) > MOST_FIGURES)
            message = ". ".join([*figures[:MOST_FIGURES], *more, kind.message.format(table=table)])
            yield kind._replace(subject=table, message=message)


def series_name(series: SeriesNames) -> str:
    return " ".join(name for name in series if name not in GENERIC_NAMES)


def spans(years: set[int]) -> str:
    """Format years with consecutive ones as ranges, as in '1999, 2004-2006 and 2010'."""
    starts, ends = sorted(years - {year + 1 for year in years}), sorted(years - {year - 1 for year in years})
    return listed(str(start) if start == end else f"{start}-{end}" for start, end in zip(starts, ends, strict=True))
