"""What screening finds in the years of a table. Each kind of finding makes one alert, which lists its years."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import pandas as pd

from ...common.alerts import Alert
from ...common.words import listed

SeriesNames = tuple[str, ...]
"""The name in each dimension, and last the measure."""

UNSAID = ("", "all", "market", "value")  # names that tell a reader nothing

# The kinds of finding. Findings.alerts gives each its subject, and puts the years and the series before its message.
TRUST = "If the figures are true, set trust_last_rows = true under [files.{table}] in tirecast.toml."
PARTIAL = Alert.caution(
    "year_partial", "", "the year is partial, so it is left out. Give all its months, or a figure for the whole year."
)
PART_MONTH = Alert.note(
    "month_partial", "", "the rows by day cover only part of the first or last month, so that month is left out."
)
NET_RETURNS = Alert.caution(
    "sales_year_negative",
    "",
    "more tires came back than were sold, so the year is not used as a whole. Check its rows.",
)
COLLAPSED = Alert.caution(
    "year_partial",
    "",
    f"under half of any of the three years before, so it is taken for a partial year and left out. {TRUST}",
)
LOW = Alert.caution("year_low", "", "far below the years before. If the year is partial, delete its rows.")
PLACEHOLDER = Alert.caution("year_placeholders", "", f"zeros are taken for placeholders, and left out. {TRUST}")
ZERO_PLAN = Alert.caution(
    "year_zero_plan", "", "the plan is zero, so no vehicles are added then. If the zeros are placeholders, delete them."
)
HOLES = Alert.caution(
    "year_months_missing", "", "some months or quarters have no figure, and are taken at the mean of the year's others."
)
MISSING = Alert.caution(
    "fleet_year_missing", "", "missing, so it is estimated from the other figures. Add rows, with 0 if there were none."
)
CUMULATIVE = Alert.note(
    "year_to_date", "", "the figures grow through each year and then start again, so they are read as totals to date."
)
UNEQUAL = Alert.caution(
    "year_not_its_sum",
    "",
    "the year's figure is not the sum of its months or quarters, and is used in their place.",
)
# A low last year of sales is serious: it is kept, and the forecast starts from it. Vehicle sales do fall that far.
FOR_SALES = {
    PARTIAL: Alert.caution("sales_part_year", "", PARTIAL.message),
    COLLAPSED: Alert.caution("sales_part_year", "", COLLAPSED.message),
    LOW: Alert.serious("sales_part_year", "", LOW.message),
}


class Findings:
    def __init__(self) -> None:
        self._kinds: dict[Alert, dict[SeriesNames, set[int]]] = defaultdict(lambda: defaultdict(set))

    def add(self, kind: Alert, series: SeriesNames, years: Iterable[int]) -> None:
        for year in years:
            self._kinds[kind][series].add(int(year))

    def add_rows(self, kind: Alert, rows: pd.DataFrame, keys: list[str]) -> None:
        for *series, year in rows[[*keys, "year"]].drop_duplicates().itertuples(index=False):
            self.add(kind, tuple(series), [year])

    def alerts(self, table: str) -> Iterator[Alert]:
        for kind, found in self._kinds.items():
            names = dict.fromkeys(" ".join(name for name in series if name not in UNSAID) for series in found)
            place = f"{table}, {spans(set().union(*found.values()))} ({listed(names, 3)})"
            alert = FOR_SALES.get(kind, kind) if table == "tire_sales" else kind
            yield alert._replace(subject=table, message=f"{place}: {alert.message.format(table=table)}")


def spans(years: set[int]) -> str:
    """The years with their runs joined, as in '1999, 2004-2006 and 2010'."""
    starts, ends = sorted(years - {year + 1 for year in years}), sorted(years - {year - 1 for year in years})
    return listed(str(start) if start == end else f"{start}-{end}" for start, end in zip(starts, ends, strict=True))
