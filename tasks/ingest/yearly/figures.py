"""From a sheet of any layout to one row for each figure."""

import re
from collections.abc import Iterator
from itertools import pairwise

import pandas as pd

from ...common.alerts import Alert
from ...common.errors import InputError
from ...common.limits import FIRST_YEAR, LAST_YEAR, MAX_COUNT, MAX_SMALL_TABLE_ROWS
from ...common.words import SPREADSHEET_ERROR, listed, quoted, tidy, word_key
from ...reading.grid import Row
from ...reading.periods import Period, is_period, part_of_year, period, read_periods
from ...reading.problems import Problems
from ...reading.sheet import Sheet
from ..names import Names, says_total
from .layout import LEVELS, PERIOD_NAMES, Facets, Spec, default_measure, figure_columns, stray_columns, years_run_down
from .lines import credits_as_negative
from .to_date import months_to_date
from .unit_column import row_units

PERIOD = list(Period._fields)


def read_figures(yearly: Spec, sheet: Sheet, problems: Problems) -> pd.DataFrame:
    """Read a sheet into a row per figure: its line, cells, column, period, names, measure and value (or NaN)."""
    columns = figure_columns(yearly, sheet)
    rows = list(_data_rows(yearly, sheet, columns, problems))
    _check_strays(yearly, sheet, columns, rows, problems)
    figures = _melted(yearly, sheet, columns, rows)
    figures = _with_measures(yearly, sheet, figures, problems)
    figures = _with_periods(sheet, figures, problems)
    values = [_values(sheet, part, figures, problems) for _, part in figures.groupby(["measure", "unit"])]
    figures["value"] = pd.concat(values) if values else 0.0
    if yearly.table == "tire_sales":
        figures["value"] = credits_as_negative(figures, sheet)
    return figures[["line", "cells", "column", *PERIOD, *yearly.dimensions, "measure", "value"]]


def _split_number(sheet: Sheet, cells: list[str]) -> bool:
    """Return whether a number such as 1,200 seems to have been split at its comma into an empty next column."""
    return sheet.grid.separator == "," and bool(re.search(r"(^|,)\d{1,3},\d{3},+$", ",".join(cells)))


def _data_rows(yearly: Spec, sheet: Sheet, columns: dict[int, Facets], problems: Problems) -> Iterator[Row]:
    """Return the rows that hold figures, each with an added last cell: the measure in the heading above it, if any."""
    when = next((sheet.getter(name) for name in PERIOD_NAMES if name in sheet.columns and years_run_down(sheet)), None)
    rows, heading = [], ""
    widths = [len(cells) for line, cells in sheet.grid.head if line > sheet.header[0]]
    narrowest = min((width for width in widths if width >= len(sheet.labels)), default=len(sheet.labels))
    for line, cells in sheet.rows():
        figures = [tidy(cells[index]) for index in columns]
        if (len(rows) + 1) * max(len(columns), 1) > MAX_SMALL_TABLE_ROWS:
            raise InputError(f"{sheet.grid.name} has over {MAX_SMALL_TABLE_ROWS:,} figures, the limit. Sum it by year.")
        if columns and not any(map(_is_figure, figures)) and not (when and is_period(when(cells))):
            sheet.add_footnote(cells)
            if rows and sum(word_key(cell) in yearly.form.names for cell in cells) > 1:
                raise InputError(
                    f"{sheet.grid.at(line)}: another table begins here, with other columns. "
                    f"Give it a file or a sheet of its own, and list both under [[files.{yearly.table}]]."
                )
            heading = yearly.name("measure", " ".join(cells)) or heading if len(yearly.measures) > 1 else ""
        elif sheet.overflows(cells) or (len(cells) > narrowest and _split_number(sheet, cells)):
            cause = "the row has more cells than the header. Put quotes around a value with a separator in it"
            problems.add(f"{sheet.grid.at(line)}: {cause}.", (sheet.grid.name, "wide"))
        else:
            rows.append((line, [*cells[: len(sheet.labels)], heading]))
    _fill_down(yearly, sheet, rows)
    return (row for row in rows if sheet.picked(row[1]))


def _is_figure(text: str) -> bool:
    """Return whether a cell was meant as a number: it has a digit and few letters, or is a formula's error."""
    if SPREADSHEET_ERROR.fullmatch(text):
        return True
    return text.isdigit() or (bool(re.search(r"\d", text)) and len(re.findall(r"[^\W\d]", text)) < 9)


def _fill_down(yearly: Spec, sheet: Sheet, rows: list[Row]) -> None:
    """Fill empty key cells from above in columns that look merged: a third empty, and no name twice in a row."""
    optional = ["region", "measure"] if yearly.table == "registrations" else []
    indices = [index for name in ("year", *yearly.needed, *optional) for index in sheet.columns.get(name, [])]
    full = [index for indices in sheet.columns.values() for index in indices if all(c[index].strip() for _, c in rows)]
    for index in indices if rows and full else []:
        texts = [cells[index].strip() for _, cells in rows]
        blank = texts.count("")
        if not texts[0] or blank < max(2, len(texts) / 3) or any(one and one == two for one, two in pairwise(texts)):
            continue
        for (_, above), (_, cells) in pairwise(rows):
            cells[index] = cells[index].strip() or above[index]
        sheet.notes.append(f"an empty '{sheet.label(index)}' is the one above it")


def _check_strays(yearly: Spec, sheet: Sheet, columns: dict[int, Facets], rows: list[Row], problems: Problems) -> None:
    """Report unread columns of numbers where classes or years run across, since their header may be misspelt."""
    across = {name for facets in columns.values() for name in facets} - {"measure", "value"}
    if not across:
        return
    sheet.notes.append(f"the header gives {listed(sorted(across))}")
    strays = [p for p in stray_columns(sheet, columns) if any(tidy(cells[p])[-1:].isdigit() for _, cells in rows)]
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


def _melted(yearly: Spec, sheet: Sheet, columns: dict[int, Facets], rows: list[Row]) -> pd.DataFrame:
    across = not years_run_down(sheet)
    first, *finer = [name for name in PERIOD_NAMES if sheet.has(name) or (name == "year" and across)]
    part = next((name for name in finer if name != "date"), None) if first == "year" else None
    getters = {"year": sheet.getter(first), "month": sheet.getter(part or "")}
    getters |= {name: sheet.getter(name) for name in (*yearly.dimensions, "measure")}
    keys = pd.DataFrame({name: [get(cells) for _, cells in rows] for name, get in getters.items()}, dtype=object)
    keys["line"], keys["cells"] = [line for line, _ in rows], pd.Series([cells for _, cells in rows], dtype=object)
    keys["unit"] = row_units(sheet, columns, rows)
    keys["measure"] = [stated or cells[-1] for stated, (_, cells) in zip(keys["measure"], rows, strict=True)]
    if part == "quarter":
        keys["month"] = [f"Q{text}" if text.isdigit() else text for text in keys["month"]]
    for name in yearly.needed:
        if not sheet.has(name) and not any(name in facets for facets in columns.values()):
            keys[name] = yearly.known[name].all[0]
            sheet.notes.append(f"every row is of '{yearly.known[name].all[0]}', the only {name}")
    parts = [
        keys.assign(column=index, text=[tidy(cells[index]) for _, cells in rows], **facets)
        for index, facets in columns.items()
    ]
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
    return figures.assign(measure=figures["measure"].map(meanings)).dropna(subset="measure")


def _with_periods(sheet: Sheet, figures: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """Parse the figures' year and month texts into the columns of Period. A total over all years gets year 0."""
    with sheet.locating_ambiguity():
        years = read_periods(set(figures["year"]), sheet.date_order)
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
    texts = part["text"].map({text: _signed(meaning(text), measure) for text in part["text"].unique()})
    if measure == "value":  # a driver keeps its own unit. Its mark is a decimal one, unless the separator says not.
        grouping = {",": ",", ";": "."}.get(sheet.grid.separator or "")
        kind = "count" if grouping and grouping in "".join(texts) else "small"
        unit = row_unit if row_unit in ("thousands", "millions") else "ones"
    else:
        kind, units = ("small", ["percent"]) if measure == "index" else ("count", ["thousands", "millions"])
        own_unit = row_unit in ("ones", *units) and measure not in sheet.settings.units
        unit = row_unit if own_unit else sheet.unit(measure, indices, units, titles=kind == "count") or "ones"
    beside = figures.loc[figures["measure"] != measure, "text"].unique()
    numbers = sheet.numbers(measure, set(texts), kind, unit, beside)
    for line, text in zip(part["line"], texts, strict=True):
        value = numbers[text]
        if value is None or (measure not in LEVELS and text.endswith("%")):
            cause = "is not a number"
        elif value < 0 and measure not in ("tires", "value"):
            cause = "is negative"
        elif abs(value) > MAX_COUNT and measure != "value":
            cause = "is too large"
        else:
            continue
        remedy = "Correct it, or leave the cell empty if the figure is unknown"
        problems.add(f"{sheet.grid.at(line)}: {measure} '{text}' {cause}. {remedy}.", (sheet.grid.name, measure))
    return texts.map(numbers).astype(float)


def _signed(text: str, measure: str) -> str:
    """Rewrite an accountant's negative count of tires, (120) or 120-, as -120. Other text is unchanged."""
    found = re.fullmatch(r"\((\d[\d., ]*)\)|(\d[\d., ]*)-", text)
    return f"-{found[1] or found[2]}" if found and measure == "tires" else text
