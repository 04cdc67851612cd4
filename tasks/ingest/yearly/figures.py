"""From a sheet of any layout to one row for each figure."""

import re

import numpy as np
import pandas as pd

from ...common.alerts import Alert
from ...common.limits import MAX_COUNT
from ...common.words import listed, quoted, tidy
from ...reading.columns import by_text
from ...reading.numbers import signed
from ...reading.periods import is_period
from ...reading.problems import Problems
from ...reading.sheet import Sheet
from ..names import Names
from ..passed_over import rival_alerts, state_alerts
from .calendars import PERIOD, is_fiscal, with_periods
from .layout import (
    FLOWS,
    LEVELS,
    PERIOD_NAMES,
    Facets,
    Spec,
    default_measure,
    figure_columns,
    stray_columns,
    years_run_down,
)
from .lines import credits_as_negative
from .rows import data_rows
from .sales_columns import fit_sales_columns
from .unit_column import PACK, pack_size, unit_column

MOST_VALUES = 10_000  # of an unread column that are looked at, the commonest first
ANNUAL_RATE = re.compile(
    r"(?i:annual[ _]rates?\b(?! of)|annuali[sz]ed|jahresrate|rythme annuel|[(_]saar\b)|\bSAAR\b|年率"
)


def read_figures(yearly: Spec, sheet: Sheet, problems: Problems) -> pd.DataFrame:
    """Read a sheet into a row per figure: its line, column, period, names, measure and value (or NaN).

    ``row`` is the label of the figure's row in ``sheet.cells``.
    """
    columns = figure_columns(yearly, sheet)
    sheet.also_read |= set(columns)
    sheet.cells, rows = data_rows(yearly, sheet, columns, problems)
    _check_strays(yearly, sheet, columns, problems)
    if yearly.table == "tire_sales":
        fit_sales_columns(yearly, sheet, columns)
    figures = _with_measures(yearly, sheet, _melted(yearly, sheet, columns, rows), problems)
    parts = figures[["measure", "unit", "column", "line", "text"]].groupby(["measure", "unit"])
    values = [_values(sheet, part, figures, problems) for _, part in parts]
    figures = with_periods(sheet, figures.assign(value=pd.concat(values) if values else 0.0), problems)
    figures["value"] = _without_annual_rates(sheet, figures, columns) * figures["pack"]
    if yearly.table == "tire_sales":
        figures["value"] = credits_as_negative(figures, sheet)
    sheet.alerts += state_alerts(sheet, lambda index: _counts(sheet.cells[index]))
    sheet.alerts += rival_alerts(sheet, yearly.form.names, (*yearly.measures, "value"))
    return figures[["line", "row", "column", *PERIOD, *yearly.dimensions, "measure", "value"]]


def _counts(texts: pd.Series) -> dict[str, int]:
    return dict(texts.value_counts().head(MOST_VALUES).items())  # pyright: ignore[reportReturnType]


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


def _dates_are_finer(sheet: Sheet) -> bool:
    """Return whether a column of dates, beside one of fiscal years, says when each row is. The years then do not."""
    if len(sheet.columns["date"]) > 1 or not is_fiscal(sheet, sheet.texts("year", sheet.cells.head(1))):
        return False
    dates = sheet.texts("date", sheet.cells).unique()
    return len(dates) > sheet.texts("year", sheet.cells).nunique() and all(map(is_period, dates))


def _melted(yearly: Spec, sheet: Sheet, columns: dict[int, Facets], rows: pd.DataFrame) -> pd.DataFrame:
    across, cells = not years_run_down(sheet), sheet.cells
    first, *finer = [name for name in PERIOD_NAMES if sheet.has(name) or (name == "year" and across)]
    part = next((name for name in finer if name != "date"), None) if first == "year" else None
    if first == "year" and not across and "date" in sheet.columns and _dates_are_finer(sheet):
        first, part = "date", None
    names = {"year": first, "month": part or ""} | {name: name for name in (*yearly.dimensions, "measure")}
    keys = pd.DataFrame({key: sheet.texts(name, cells) for key, name in names.items()})
    keys["line"], keys["row"] = rows["line"], rows.index
    index, units = unit_column(sheet, columns, lambda index: cells[index].unique())
    keys["unit"] = by_text(cells[index], units.get) if units else ""
    packs = {text: pack_size(text) for text, unit in units.items() if unit == PACK}
    keys["pack"] = by_text(cells[index], lambda text: packs.get(text, 1), int) if packs else 1
    if packs:
        message = (
            f"{sheet.grid.name}: the rows whose '{sheet.label(index)}' is {quoted(packs)} count "
            f"{listed(packs.values())} tires each. If their quantity is in tires already, remove that column."
        )
        sheet.alerts.append(Alert.caution("file_unit_packs", sheet.grid.name, message))
    if len(yearly.measures) > 1:
        keys["measure"] = keys["measure"].mask(keys["measure"] == "", rows["heading"])
    if part in ("quarter", "week"):
        keys["month"] = by_text(keys["month"], lambda text: part[0].upper() + text if text.isdigit() else text)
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


def _without_annual_rates(sheet: Sheet, figures: pd.DataFrame, columns: dict[int, Facets]) -> pd.Series:
    """Return the values, with those of months or quarters that are given at an annual rate scaled to their period."""
    rated = figures["column"].isin([index for index in columns if ANNUAL_RATE.search(sheet.label(index))])
    for index in sheet.unread_columns():
        if any(ANNUAL_RATE.search(text) for text in sheet.first_cells(index)):
            says = by_text(sheet.cells[index], lambda text: bool(ANNUAL_RATE.search(text)), bool)
            rated |= figures["row"].isin(says.index[says])
            sheet.also_read.add(index)
    if not rated.any() and any(ANNUAL_RATE.search(text) for text in sheet.titles + sheet.footnotes[:50]):
        rated = ~rated
    if not rated.any() or sheet.settings.trust_figures:
        return figures["value"]
    rated &= figures["measure"].isin(FLOWS) & figures["months"].between(1, 11) & (figures["day"] == 0)
    if rated.any():
        message = (
            f"{sheet.grid.name} says that its figures are at an annual rate, so a month counts a twelfth of its own. "
            f"If they are each period's own, set trust_figures = true {sheet.section}."
        )
        sheet.alerts.append(Alert.caution("file_annual_rate", sheet.grid.name, message))
    return figures["value"].mask(rated, figures["value"] * figures["months"] / 12)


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
