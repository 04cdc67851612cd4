"""The figures of a table by month, quarter or year as they were read, deduplicated and with standard names."""

import datetime
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...common.alerts import Alert
from ...common.errors import InputError
from ...reading.problems import Problems
from ...reading.sheet import Sheet
from ...settings.files import FileSettings
from .amounts import MONEY, with_amounts
from .copies import deduplicated
from .figures import read_figures
from .layout import DETAILS, Spec
from .naming import with_standard_names

SALES = Spec(
    "tire_sales", ("scope", "region", "tire_group", *DETAILS, "product", "channel"), ("tires",), ("product", "channel")
)
YEARLY = (
    Spec("registrations", ("region", "vehicle_class"), ("new_registrations", "in_use"), ("vehicle_class",)),
    SALES,
    Spec("activity", ("region", "vehicle_class", "vehicle_id"), ("index",), ()),
    Spec("drivers", ("driver", "region"), ("value",), ("driver",)),
)
KEPT = ("sheet", "line", "months", "day", "days", "closing", "last_day", "value", "trusted", "scope_stated")
MOST_INDEX = 10  # no fleet drives ten times its normal distance, so a larger index is in another unit


class DatedFigures(NamedTuple):
    """A table's figures before screening, a row each, with their file and line and their period's ``last_day``."""

    yearly: Spec
    files: tuple[str, ...] = ()  # none if the table was left out, and then the frames have no columns
    rows: pd.DataFrame = pd.DataFrame()  # with the number of each one's ``series``, and its ``first`` month
    names: pd.DataFrame = pd.DataFrame()  # by series: its dimensions and its measure
    unmatched_totals: pd.DataFrame = pd.DataFrame()  # totals that were dropped, though they exceed their parts
    settings: tuple[FileSettings, ...] = ()  # of each file
    line_words: tuple[str, ...] = ()  # what each file's rows are called

    def at(self, label: int) -> str:
        """Return the file and line of the row with this label, for a message."""
        sheet, line = (int(self.rows[name][label]) for name in ("sheet", "line"))
        return f"{self.files[sheet]}, {self.line_words[sheet]} {line}"

    def named(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Return rows that have a ``series`` with its names added."""
        series = rows["series"].to_numpy()
        return rows.assign(**{name: self.names[name].array.take(series) for name in self.names.columns})

    def of_series(self, rows: pd.DataFrame, name: str, values: Collection[str]) -> np.ndarray:
        """Return whether each row's series has one of these values in the dimension ``name``, or as its measure."""
        if name not in self.names:
            return np.zeros(len(rows), bool)
        return self.names[name].isin(values).to_numpy()[rows["series"].to_numpy()]

    def states(self, setting: str) -> bool:
        """Return whether this setting is set for any of the table's files."""
        return any(getattr(settings, setting) for settings in self.settings)

    def is_trusted(self, labels: pd.Series) -> np.ndarray:
        """Return whether each of these rows is from a file that has trust_figures set."""
        sheets = [number for number, settings in enumerate(self.settings) if settings.trust_figures]
        return labels.isin(self.rows.index[self.rows["sheet"].isin(sheets)] if sheets else []).to_numpy()

    def until(self, day: datetime.date) -> "DatedFigures":
        """Return the figures without the periods that end after ``day``. Only ``Inputs.as_of`` calls this."""
        if not self.files:
            return self
        rows, totals = (frame[frame["last_day"] <= pd.Timestamp(day)] for frame in (self.rows, self.unmatched_totals))
        return self._replace(rows=rows, unmatched_totals=totals)


def read_dated(yearly: Spec, sheets: Sequence[Sheet]) -> tuple[DatedFigures, pd.DataFrame]:
    """Read a table's sheets. Return its deduplicated figures, and all figures as read, totals and copies included.

    ``merged_into`` is the label of the figure into which one of the latter was added, or else its own.
    """
    problems, parts = Problems(), []
    for number, sheet in enumerate(sheets):
        with problems.noting():
            figures = read_figures(yearly, sheet, problems)
            trusted = sheet.settings.trust_last_rows or sheet.settings.trust_figures or yearly.of_one_fleet
            parts.append(figures.assign(sheet=number, trusted=trusted))
    if not parts:
        problems.stop_if_any()
    read = pd.concat(parts, ignore_index=True)
    rows, read = read[read["year"] > 0].assign(last_day=_last_days), read[["sheet", "line", "year", "value"]]
    del parts[:]
    rows, unmatched = with_standard_names(yearly, rows, sheets, problems)
    if yearly.of_one_fleet:  # a vehicle's row holds wherever it is based, and whatever its class
        rows.loc[rows["vehicle_id"] != "", ["region", "vehicle_class"]] = ""
    if yearly.table == "tire_sales":
        rows = with_amounts(rows, sheets)
    keys = [*yearly.dimensions, "measure"]
    rows, merged_into = deduplicated(rows, keys, sheets, problems)
    for sheet in sheets:
        sheet.cells = pd.DataFrame()
    read = read.assign(merged_into=merged_into.reindex(read.index).fillna(read.index.to_series()))
    if yearly.table == "tire_sales":
        negative = rows[(rows["value"] < 0) & (rows["months"] == 12)]
        for row in negative[(negative[list(DETAILS)] == "").all(axis=1)].head(50).to_dict("records"):
            cause = f"the tires of {row['year']} are negative. Give the year's sales net of returns"
            problems.add(f"{sheets[row['sheet']].grid.at(row['line'])}: {cause}.", "negative")
    problems.stop_if_any()
    if yearly.table == "activity":
        rows = rows.assign(value=_as_factors(rows, sheets))
    elif yearly.table == "tire_sales":
        rows = _retreads_as_replacements(rows, sheets[0])
    series = rows.groupby(keys).ngroup()
    names = rows.loc[series.drop_duplicates().sort_values().index, keys].astype("str").reset_index(drop=True)
    rows = rows.filter([*KEPT, *MONEY]).assign(series=series, first=12 * rows["year"] + rows["month"] - 1)
    files, settings, words = zip(*((sheet.grid.name, sheet.settings, sheet.grid.unit) for sheet in sheets), strict=True)
    return DatedFigures(yearly, files, rows, names, unmatched, settings, words), read


def _retreads_as_replacements(sales: pd.DataFrame, sheet: Sheet) -> pd.DataFrame:
    retreads = sales["product"] == "retread"
    original = retreads & (sales["channel"] == "original")
    if (years := sales.loc[original & (sales["value"] > 0), "year"]).size:
        raise InputError(
            f"{sheet.grid.name}, {years.min()}: retreads are sold in the channel original, but new vehicles come "
            "with new tires. Count them as replacement."
        )
    return sales.assign(channel=sales["channel"].mask(retreads, "replacement"))[~original]


def _last_days(figures: pd.DataFrame) -> np.ndarray:
    """Return the last day of each figure's period. A year to date with no stated end gets 31 December."""
    year, month, months, day, days = figures[["year", "month", "months", "day", "days"]].to_numpy(int).T
    first = np.datetime64("0000-01") + (12 * year + month - 1)
    ends = (first + np.where(months, months, 12)).astype("datetime64[D]") - 1
    return np.where(day, first.astype("datetime64[D]") + (day - 1 + np.maximum(days - 1, 0)), ends)


def _as_factors(figures: pd.DataFrame, sheets: Sequence[Sheet]) -> pd.Series:
    """Return the activity index with 1 as normal, dividing by 100 if it lies around 100. Refuse one over MOST_INDEX."""
    index, sheet = figures["value"], sheets[0]
    given = index[index > 0]
    if "index" not in sheet.settings.units and given.min() > 2 * MOST_INDEX and 50 <= given.median() <= 200:
        index = index / 100
        message = (
            f"{sheet.grid.name}: the index is read with 100 as normal. "
            f'Set units.index = "percent" {sheet.section} to confirm.'
        )
        sheet.alerts.append(Alert.note("file_index_base_100", sheet.grid.name, message))
    if index.max() > MOST_INDEX:
        row = figures.iloc[int(index.argmax())]
        raise InputError(
            f"{sheets[row['sheet']].grid.at(row['line'])}: an index of {index.max():g} is over {MOST_INDEX}. "
            "Give it as a multiple of the normal distance, such as 0.9. A published index belongs in the table drivers."
        )
    return index
