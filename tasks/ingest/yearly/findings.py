"""What the user is told of the years of a table, one warning to a kind of finding."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ...common.words import listed

Series = tuple[str, ...]
"""The names of the dimensions, and last the measure."""

TRUST = "If the figures are true, set trust_last_rows = true under [files.{table}] in tirecast.toml."
PARTIAL = "the year is partial, so it is left out. Give all its months, or a figure for the whole year."
PLACEHOLDER = f"zeros are taken for placeholders, and left out. {TRUST}"
LOW = f"under half of any of the three years before, so it is taken for a partial year and left out. {TRUST}"
LOWISH = "far below the years before. If the year is partial, delete its rows."
ZERO_PLAN = "the plan is zero, so no vehicles are added then. If the zeros are placeholders, delete them."
HOLES = "some months or quarters have no figure, and are taken at the mean of the year's others."
MISSING = "missing, so it is estimated from the other figures. Add rows, with 0 if there were none."
CUMULATIVE = "the figures grow through each year and then start again, so they are read as totals to date."
UNEQUAL = "the year's own figure is not the sum of its months or quarters, and is used in their place."


class Findings:
    def __init__(self) -> None:
        self._kinds: dict[str, dict[Series, set[int]]] = defaultdict(lambda: defaultdict(set))

    def add(self, kind: str, series: Series, years: Iterable[int]) -> None:
        for year in years:
            self._kinds[kind][series].add(int(year))

    def told(self, table: str) -> Iterator[str]:
        for kind, found in self._kinds.items():
            names = dict.fromkeys(" ".join(name for name in series if name and name != "all") for series in found)
            yield f"{table}, {spans(set().union(*found.values()))} ({listed(names, 3)}): {kind.format(table=table)}"


def spans(years: set[int]) -> str:
    """'1999, 2004-2006 and 2010'."""
    starts, ends = sorted(years - {year + 1 for year in years}), sorted(years - {year - 1 for year in years})
    return listed(str(start) if start == end else f"{start}-{end}" for start, end in zip(starts, ends, strict=True))
