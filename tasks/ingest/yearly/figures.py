"""From a sheet of any layout to one row for each figure."""

import re
from collections.abc import Iterator
from itertools import chain

import numpy as np
import pandas as pd

from ...common.alerts import Alert
from ...common.errors import InputError
from ...common.limits import FIRST_YEAR, LAST_YEAR, MAX_COUNT, MAX_SMALL_TABLE_ROWS
from ...common.words import SPREADSHEET_ERROR, listed, quoted, tidy, word_key
from ...reading.columns import as_columns, by_text
from ...reading.grid import Row
from ...reading.numbers import signed
from ...reading.periods import Period, is_period, part_of_year, period, read_periods
from ...reading.problems import Problems
from ...reading.sheet import Sheet
from ..names import Names, says_total
from .layout import LEVELS, PERIOD_NAMES, Facets, Spec, default_measure, figure_columns, stray_columns, years_run_down
from .lines import credits_as_negative
from .sales_columns import fit_sales_columns
from .to_date import months_to_date
from .unit_column import unit_column

PERIOD = list(Period._fields)


def read_figures(yearly: Spec, sheet: Sheet, problems: Problems) -> pd.DataFrame:
    """Read a sheet into a row per figure: its line, column, period, names, measure and value (or NaN).

    ``row`` is the label of the figure's row in ``sheet.cells``.
    """
    columns = figure_columns(yearly, sheet)
    sheet.cells, rows = _data_rows(yearly, sheet, columns, problems)
    _check_strays(yearly, sheet, columns, problems)
    if yearly.table == "tire_sales":
        fit_sales_columns(yearly, sheet, columns)
    figures = _melted(yearly, sheet, columns, rows)
    figures = _with_measures(yearly, sheet, figures, problems)
    figures = _with_periods(sheet, figures, problems)
    parts = figures[["measure", "unit", "column", "line", "text"]].groupby(["measure", "unit"])
    values = [_values(sheet, part, figures, problems) for _, part in parts]
    figures["value"] = pd.concat(values) if values else 0.0
    if yearly.table == "tire_sales":
        figures["value"] = credits_as_negative(figures, sheet)
    return figures[["line", "row", "column", *PERIOD, *yearly.dimensions, "measure", "value"]]


def _split_number(sheet: Sheet, cells: list[str]) -> bool:
    """Return whether a number such as 1,200 seems to have been split at its comma into an empty next column."""
    return sheet.grid.separator == "," and bool(re.search(r"(^|,)\d{1,3},\d{3},+$", ",".join(cells)))


def _data_rows(
    yearly: Spec, sheet: Sheet, columns: dict[int, Facets], problems: Problems
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the cells of the rows that hold figures, and for each its ``line`` and any ``heading`` above it."""
    too_wide = dict[int, list[str]]()
    lines, cells = as_columns(_rows(sheet, len(columns), too_wide), len(sheet.labels))
    remark = pd.Series(bool(columns), cells.index)
    for index in columns:
        remark &= ~by_text(cells[index], lambda cell: _is_figure(tidy(cell)), bool)
    if when := next((name for name in PERIOD_NAMES if name in sheet.columns and years_run_down(sheet)), None):
        remark &= ~by_text(sheet.texts(when, cells[remark]), is_period, bool).reindex(cells.index, fill_value=False)
    data, headings = ~remark & ~lines.isin(list(too_wide)), {}
    begun = data.cummax()
    for row, texts in zip(cells.index[remark], cells[remark].to_numpy().tolist(), strict=True):
        sheet.add_footnote(texts := too_wide.pop(lines[row], texts))
        if begun[row] and sum(word_key(cell) in yearly.form.names for cell in texts) > 1:
            raise InputError(
                f"{sheet.grid.at(lines[row])}: another table begins here, with other columns. "
                f"Give it a file or a sheet of its own, and list both under [[files.{yearly.table}]]."
            )
        if len(yearly.measures) > 1 and (measure := yearly.name("measure", " ".join(texts))):
            headings[row] = measure
    for line in too_wide:
        cause = "the row has more cells than the header. Put quotes around a value with a separator in it"
        problems.add(f"{sheet.grid.at(line)}: {cause}.", (sheet.grid.name, "wide"))
    heading = pd.Series(headings, dtype=object).reindex(cells.index, method="ffill", fill_value="") if headings else ""
    cells = _filled_down(yearly, sheet, cells[data])
    cells = cells[sheet.picked_rows(cells)]
    return cells, pd.DataFrame({"line": lines, "heading": heading}).loc[cells.index]


def _rows(sheet: Sheet, figures_in_a_row: int, too_wide: dict[int, list[str]]) -> Iterator[Row]:
    """Yield the sheet's rows, and put those with more cells than the header into ``too_wide`` as well, by line."""
    width, most = len(sheet.labels), MAX_SMALL_TABLE_ROWS // max(figures_in_a_row, 1)
    widths = [len(cells) for line, cells in sheet.grid.head if line > sheet.header[0]]
    narrowest = min((other for other in widths if other >= width), default=width)
    for count, (line, cells) in enumerate(sheet.rows()):
        if count == most:
            raise InputError(
                f"{sheet.grid.name} has over {MAX_SMALL_TABLE_ROWS:,} figures, the limit. Sum it by month or year."
            )
        if len(cells) > width and (sheet.overflows(cells) or (len(cells) > narrowest and _split_number(sheet, cells))):
            too_wide[line] = cells
        yield line, cells


def _is_figure(text: str) -> bool:
    """Return whether a cell was meant as a number: it has a digit and few letters, or is a formula's error."""
    if SPREADSHEET_ERROR.fullmatch(text):
        return True
    return text.isdigit() or (bool(re.search(r"\d", text)) and len(re.findall(r"[^\W\d]", text)) < 9)


def _filled_down(yearly: Spec, sheet: Sheet, cells: pd.DataFrame) -> pd.DataFrame:
    """Fill empty key cells from above in columns that look merged: a third empty, and no name twice in a row."""
    optional = ["region", "measure"] if yearly.table == "registrations" else []
    indices = [index for name in ("year", *yearly.needed, *optional) for index in sheet.columns.get(name, [])]
    full = (all(map(str.strip, cells[index].unique())) for index in chain(*sheet.columns.values()))
    for index in indices if len(cells) and any(full) else []:
        texts = by_text(cells[index], str.strip)
        blank = texts == ""
        if blank.iloc[0] or blank.sum() < max(2, len(texts) / 3) or ((texts == texts.shift()) & ~blank).any():
            continue
        cells[index] = texts.mask(blank).ffill()
        sheet.notes.append(f"an empty '{sheet.label(index)}' is the one above it")
    return cells


def _check_strays(yearly: Spec, sheet: Sheet, columns: dict[int, Facets], problems: Problems) -> None:
    """Report unread columns of numbers where classes or years run across, since their header may be misspelt."""
    across = {name for facets in columns.values() for name in facets} - {"measure", "value"}
    if not across:
        return
    sheet.notes.append(f"the header gives {listed(sorted(across))}")
    strays = [p for p in stray_columns(sheet, columns) if any(tidy(cell)[-1:].isdigit() for cell in sheet.cells[p])]
    labels = quoted(dict.fromkeys(sheet.label(index) for index in strays))
    start = f"{sheet.grid.at(sheet.header[0])}: the figures under {labels}"
    named = {facets.get("vehicle_class") for facets in columns.values()}
    unseen = [name for name in yearly.known.get("vehicle_class", Names()).all if name not in named]
    if not strays or any(
        name in sheet.settings.values or name in sheet.settings.columns for name in (*across, *yearly.measures)
    ):
        return
    if "vehicle_class" in across and unseen and yearly.table == "registrations":
        problems.add(
            f"{start} are of no known class, and {quoted(unseen)} has no column. Correct the header, "
            f"or name the columns that you want with values.vehicle_class {sheet.section}."
        )
    elif any(_like_a_year(sheet.labels[index]) and min(columns) < index < max(columns) for index in strays):
        problems.add(f"{start} stand among those of {listed(sorted(across))}. Correct their header, or delete them.")
    else:
        message = f"{start} are not read, since that is no {listed(sorted(across))} of this input."
        sheet.alerts.append(Alert.caution("file_figures_ignored", sheet.grid.name, message))


def _like_a_year(label: tuple[str, ...]) -> bool:
    """Return whether a header may be a mistyped year, or is empty as under a merged cell."""
    return not label or bool(re.fullmatch(r"(?=(.*\d){3})\w{3,5}", label[-1]))


def _melted(yearly: Spec, sheet: Sheet, columns: dict[int, Facets], rows: pd.DataFrame) -> pd.DataFrame:
    across, cells = not years_run_down(sheet), sheet.cells
    first, *finer = [name for name in PERIOD_NAMES if sheet.has(name) or (name == "year" and across)]
    part = next((name for name in finer if name != "date"), None) if first == "year" else None
    names = {"year": first, "month": part or ""} | {name: name for name in (*yearly.dimensions, "measure")}
    keys = pd.DataFrame({key: sheet.texts(name, cells) for key, name in names.items()})
    keys["line"], keys["row"] = rows["line"], rows.index
    index, units = unit_column(sheet, columns, lambda index: cells[index].unique())
    keys["unit"] = by_text(cells[index], units.get) if units else ""
    if len(yearly.measures) > 1:
        keys["measure"] = keys["measure"].mask(keys["measure"] == "", rows["heading"])
    if part == "quarter":
        keys["month"] = by_text(keys["month"], lambda text: f"Q{text}" if text.isdigit() else text)
    for name in yearly.needed:
        if name in yearly.known and not sheet.has(name) and not any(name in facets for facets in columns.values()):
            keys[name] = yearly.known[name].all[0]
            sheet.notes.append(f"every row is of '{yearly.known[name].all[0]}', the only {name}")
    parts = [keys.assign(column=index, text=by_text(cells[index], tidy), **facets) for index, facets in columns.items()]
    constants = [(name, text) for name, text in sheet.settings.constants.items() if name in yearly.measures]
    parts += [keys.assign(column=-1, text=text, measure=name) for name, text in constants]
    return pd.concat(parts, ignore_index=True)


def _with_measures(yearly: Spec, sheet: Sheet, figures: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    meanings = {}
    for line, text in figures.drop_duplicates("measure")[["line", "measure"]].itertuples(index=False):
        meanings[text] = text if text in yearly.measures else yearly.name("measure", text)
        if not text:
            meanings[text] = default_measure(yearly, sheet)
        elif meanings[text] is None:
            problems.add(
                f"{sheet.grid.at(line)}: '{text}' is neither new_registrations nor in_use. Say which it is with "
                f"values.measure, or leave its rows out with rows, {sheet.section}."
            )
    return figures.assign(measure=by_text(figures["measure"], meanings.get)).dropna(subset="measure")


def _with_periods(sheet: Sheet, figures: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """Parse the figures' year and month texts into the columns of Period. A total over all years gets year 0."""
    with sheet.locating_ambiguity():
        years = read_periods(set(figures["year"].unique()), sheet.date_order)
    periods = []
    distinct = figures.drop_duplicates(["year", "month"])
    for line, year, month in distinct[["line", "year", "month"]].itertuples(index=False):
        found = years[year] or (Period(0) if says_total(year) else None)
        if found and month and not says_total(month):
            plain = f"{float(month):g}" if re.fullmatch(r"\d\.\d+[eE]\+?0?[01]", month) else month  # as in 1.0E+01
            part = part_of_year(plain) or (period(month) or read_periods([month], sheet.date_order)[month] or ())[1:3]
            found = Period(found.year, *part) if part else months_to_date(found.year, month)
        if found and not found.months:
            found = months_to_date(found.year, f"{year} {month}".strip()) or found
        if found and (found.year == 0 or FIRST_YEAR <= found.year <= LAST_YEAR):
            periods.append((year, month, *found))
            continue
        text = f"{year} {month}".strip()
        cause = f"'{text}' is not a year, a quarter or a month from {FIRST_YEAR} to {LAST_YEAR}" if text else "no year"
        problems.add(
            f"{sheet.grid.at(line)}: {cause}. Write it as 2025, 2025-Q3 or 2025-07.", (sheet.grid.name, "year")
        )
    lookup = pd.DataFrame(periods, columns=["year_text", "month_text", *PERIOD]).astype(dict.fromkeys(PERIOD, int))
    texts = figures.rename(columns={"year": "year_text", "month": "month_text"})
    as_text = {"year_text": object, "month_text": object}
    return texts.astype(as_text).merge(lookup.astype(as_text))


def _values(sheet: Sheet, part: pd.DataFrame, figures: pd.DataFrame, problems: Problems) -> pd.Series:
    """Parse the texts of ``part``, which has one measure and unit, as numbers. Bad ones go to ``problems``."""
    measure, row_unit = part[["measure", "unit"]].iloc[0]
    indices = [index for index in part["column"].unique() if index >= 0]
    meaning = sheet.translation(measure)
    texts = by_text(part["text"], lambda text: signed(meaning(text)) if measure == "tires" else meaning(text))
    if measure == "value":  # a driver keeps its own unit. Its mark is a decimal one, unless the separator says not.
        grouping = {",": ",", ";": "."}.get(sheet.grid.separator or "")
        kind = "count" if grouping and grouping in "".join(texts) else "small"
        unit = row_unit if row_unit in ("thousands", "millions") else "ones"
    else:
        kind, units = ("small", ["percent"]) if measure == "index" else ("count", ["thousands", "millions"])
        own_unit = row_unit in ("ones", *units) and measure not in sheet.settings.units
        unit = row_unit if own_unit else sheet.unit(measure, indices, units, titles=kind == "count") or "ones"
    beside = figures.loc[figures["measure"] != measure, "text"].unique()
    numbers = sheet.numbers(measure, set(texts.unique()), kind, unit, beside)
    faults = {}
    for text, value in numbers.items():
        if value is None or (measure not in LEVELS and text.endswith("%")):
            faults[text] = "is not a number"
        elif value < 0 and measure not in ("tires", "value"):
            faults[text] = "is negative"
        elif abs(value) > MAX_COUNT and measure != "value":
            faults[text] = "is too large"
    bad = texts.isin(list(faults))
    for line, text in zip(part.loc[bad, "line"], texts[bad], strict=True):
        remedy = "Correct it, or leave the cell empty if the figure is unknown"
        if not re.search(r"\d", text):
            remedy += f', or set values.{measure} = {{ "{text}" = "" }} {sheet.section} if that is what it means'
        problems.add(f"{sheet.grid.at(line)}: {measure} '{text}' {faults[text]}. {remedy}.", (sheet.grid.name, measure))
    return by_text(texts, lambda text: np.nan if numbers[text] is None else numbers[text], float)
