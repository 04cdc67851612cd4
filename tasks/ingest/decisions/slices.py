"""Slices: the names by which a row of decisions says which tires it is about. A null name means all."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...common.words import not_given, suggestion, word_key
from ...reading.problems import SHOWN_OF_A_KIND, Problems
from ..names import Names
from ..terms import TOTALS, keywords
from .rows import Line

SLICE = ["region", "tire_group", "item", "customer", "product", "channel"]
NAMED = SLICE[:4]  # the others hold keywords
SPLITS = ["item", "customer"]  # sales are summed over these, unless [sales] by has them
FINEST_FIRST = ["item", "customer", "tire_group", "region", "channel", "product"]
_MOST_SUGGESTIONS = 20 * SHOWN_OF_A_KIND  # each searches all the names, and few are shown


def means_all(text: str) -> bool:
    return not_given(text) or word_key(text) in TOTALS


class Slices:
    """Spells the names in rows of decisions as the other tables do."""

    def __init__(self, known: Mapping[str, Names], own_sales: pd.DataFrame, by: Collection[str]) -> None:
        self.by, self.has_own_sales = by, not own_sales.empty
        self.sold = own_sales[own_sales["tires"] > 0].reindex(columns=SLICE).drop_duplicates()
        self.known: dict[str, Names] = {}
        for column in NAMED:
            self.known[column] = known.get(column, Names())
            self.add(column, own_sales[column].dropna().unique().tolist() if column in own_sales else [])
        self._found: dict[tuple[str, str, str], str | None] = {}
        self._unknown = 0

    def add(self, column: str, names: Collection[str]) -> None:
        """Make these names known, such as those of a launch. One that is known already keeps its spelling."""
        known = self.known[column]
        self.known[column] = Names([*known.all, *(name for name in names if not known.has(name))])

    def is_new(self, column: str, text: str) -> bool:
        return not means_all(text) and self.known[column].find(text) is None

    def of(self, line: Line, columns: Collection[str] = SLICE) -> dict[str, str | None]:
        return {column: self.name(line, column) for column in columns}

    def name(self, line: Line, column: str) -> str | None:
        """Return a line's name or keyword in its known spelling, or None for all. Raise ValueError if it is unknown."""
        key = line.sheet.source.table, column, line.texts[column]
        if key not in self._found:
            self._found[key] = self._look_up(*key)
        return self._found[key]

    def was_sold(self, names: Mapping[str, Any]) -> bool:
        """Return whether the company has sold any tire of a slice."""
        return bool(meeting(self.sold, names).any())

    def _look_up(self, table: str, column: str, text: str) -> str | None:
        if words := keywords(table).get(column):
            found, choices = words.get(word_key(text)), list(dict.fromkeys(words.values()))
        else:
            found, choices = self.known[column].find(text) if text else None, self.known[column].all
        if found is None and (means_all(text) if column in SLICE else not_given(text)):
            return None
        if column in SPLITS and column not in self.by:
            by = ", ".join(f'"{name}"' for name in SPLITS if name == column or name in self.by)
            remedy = f"Set by = [{by}] under [sales] in tirecast.toml, or leave it empty"
            if not self.has_own_sales:
                remedy = f"That takes sales of your own, with by = [{by}] under [sales]. Leave it empty"
            raise ValueError(f"{column} is '{text}', but the forecast is not by {column}. {remedy}")
        if found is None:
            self._unknown += 1
            advice = f"{suggestion(text, choices)} " if choices and self._unknown <= _MOST_SUGGESTIONS else ""
            remedy = "Correct it, or leave it empty" if column != "event" else "Correct it"
            if column in NAMED and self.has_own_sales and table != "overrides":
                remedy = "Correct it, or give it a launch in sales_events if it is new"
            raise ValueError(f"there is no {column} '{text}'. {advice}{remedy}")
        return found


def meeting(rows: pd.DataFrame, names: Mapping[str, Any]) -> np.ndarray:
    """Mark the rows whose slices share some tires with the slice of these names."""
    marks = np.ones(len(rows), dtype=bool)
    for column in SLICE:
        if isinstance(name := names.get(column), str):
            marks &= (rows[column].isna() | (rows[column] == name)).to_numpy()
    return marks


def widest_first(rows: pd.DataFrame) -> pd.DataFrame:
    """Sort rows so that each holds over those before it, wherever they meet.

    A row comes after all whose slices contain its own. Of two that only cross, the one with the finer column is later.
    """
    rank = rows[FINEST_FIRST].notna().to_numpy() @ 2 ** np.arange(len(FINEST_FIRST))[::-1]
    return rows.iloc[np.argsort(rank, kind="stable")]


def check_one_row_each(rows: pd.DataFrame, key: list[str], what: str, problems: Problems) -> None:
    """Add a problem for each row that has the ``key`` of an earlier one."""
    firsts = rows.groupby(key, dropna=False)["place"].transform("first")
    for place, first in zip(rows["place"][rows.duplicated(key)], firsts[rows.duplicated(key)], strict=True):
        problems.add(f"{place}: this row and that of {first} give different {what}. Keep one.", what)
