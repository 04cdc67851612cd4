"""The columns of tire_sales that are read in one way for own sales, and in another for the market's."""

from collections.abc import Sequence

import pandas as pd

from ...common.alerts import Alert
from ...common.words import not_given, quoted, word_key
from ...reading.columns import by_text
from ...reading.header import label_keys
from ...reading.problems import Problems
from ...reading.sheet import Sheet
from ..names import says_total
from ..terms import SIZE_HEADERS, TOTALS
from .layout import DETAILS, OWN_DEFAULTS, Facets, Spec

SLICES = ("region", "tire_group", *DETAILS)
OTHER = "other"  # the name of own sales that have none, beside some that do


def fit_sales_columns(yearly: Spec, sheet: Sheet, columns: dict[int, Facets]) -> None:
    """Take a column 'Size' for tire_group. In own sales, drop a 'Product' or 'Channel' that means something else."""
    sizes = [index for index in sheet.unknown_columns() if _is_size(sheet, index)]
    if sizes and not sheet.has("tire_group") and not any("tire_group" in facets for facets in columns.values()):
        sheet.columns["tire_group"] = sizes[:1]
    for name in OWN_DEFAULTS if yearly.scope == "own" else ():
        stated = name in sheet.settings.columns or name in sheet.settings.values
        if stated or len(sheet.columns.get(name, [])) != 1:
            continue
        index = sheet.columns[name][0]
        texts = [text for text in sheet.cells[index].unique() if not not_given(text)]
        if texts and not any(yearly.name(name, text) for text in texts):
            del sheet.columns[name]
            if name == "product" and "product" in label_keys(sheet.label(index)):
                sheet.columns.setdefault("item", [index])
            message = (
                f"{sheet.grid.name}: '{sheet.label(index)}' has {quoted(texts, 3)}, and no {name} that is known, so "
                f"all rows are taken as {OWN_DEFAULTS[name]}. Translate it with values.{name}, or confirm with "
                f'constants.{name} = "{OWN_DEFAULTS[name]}", {sheet.section}.'
            )
            if name not in sheet.settings.constants:
                sheet.alerts.append(Alert.caution("file_column_ignored", sheet.grid.name, message))


def _is_size(sheet: Sheet, index: int) -> bool:
    return "tire_group" not in sheet.settings.columns and any(
        key in SIZE_HEADERS for key in label_keys(sheet.label(index))
    )


def _has_size_column(sheet: Sheet) -> bool:
    return any(_is_size(sheet, index) for index in sheet.columns.get("tire_group", []))


def as_market_rows(yearly: Spec, figures: pd.DataFrame, sheets: Sequence[Sheet]) -> pd.DataFrame:
    """Return the market's rows without items and customers, and without a 'Size' that is no known tire group."""
    figures = figures.assign(**dict.fromkeys(DETAILS, ""))
    for number, sheet in enumerate(sheets):
        rows = figures["sheet"] == number
        sizes = figures.loc[rows, "tire_group"].unique() if _has_size_column(sheet) else []
        if "tire_group" in yearly.known and not all(yearly.name("tire_group", s) or says_total(s) for s in sizes):
            figures = figures.assign(tire_group=figures["tire_group"].mask(rows, ""))
            sheet.notes.append("the market's sizes are summed, since vehicle_classes does not have them all")
    return figures


def as_own_rows(yearly: Spec, figures: pd.DataFrame, sheets: Sequence[Sheet], problems: Problems) -> pd.DataFrame:
    """Return the rows of own sales with a product and a channel, and with items and customers as [sales] by says."""
    if yearly.by and figures.empty:
        problems.add(
            f"tirecast.toml, sales.by: only your own sales are forecast by {yearly.by[0]}, and {sheets[0].grid.name} "
            'has none. Set scope = "own" under [sales], or remove by.'
        )
    parts = [
        _of_one_sheet(yearly, rows, sheets[rows["sheet"].iloc[0]], problems) for _, rows in figures.groupby("sheet")
    ]
    return pd.concat(parts) if parts else figures


def _of_one_sheet(yearly: Spec, figures: pd.DataFrame, sheet: Sheet, problems: Problems) -> pd.DataFrame:
    figures = _without_subtotals(figures, sheet)
    for name in DETAILS:
        if name not in yearly.by:
            figures[name] = ""
        elif not sheet.has(name):
            problems.add(
                f"{sheet.grid.at(sheet.header[0])}: no column for {name}, which [sales] by asks for. The columns are "
                f"{quoted(map(sheet.label, range(len(sheet.labels))), 12)}. Say which it is with "
                f'columns.{name} = "..." {sheet.section}, or remove {name} from by.'
            )
    invoices = bool(figures["day"].any())  # each is a sale, so one with an empty name is no total
    for name in (*yearly.by, *["region"] * invoices, *["tire_group"] * (invoices or _has_size_column(sheet))):
        empty = by_text(figures[name], lambda text: not_given(text) and not text.isalpha(), bool)
        if empty.any() and not empty.all():
            figures[name] = figures[name].mask(empty, "").mask(empty & ~_total_lines(figures), OTHER)
    assumed = {name: text for name, text in OWN_DEFAULTS.items() if not (sheet.has(name) or figures[name].any())}
    if "channel" not in assumed and not sheet.has("channel") and not (figures["channel"] == "original").any():
        assumed["channel"] = OWN_DEFAULTS["channel"]  # only the retreads had one, from their header
    for name, text in assumed.items():
        message = (
            f"{sheet.grid.name} has no column {name}, so all of its sales are taken as {text}. Add the column, or "
            f'set constants.{name} = "{text}" {sheet.section} to confirm.'
        )
        sheet.alerts.append(Alert.note("sales_default_used", sheet.grid.name, message))
    return figures.assign(**assumed)


def _without_subtotals(figures: pd.DataFrame, sheet: Sheet) -> pd.DataFrame:
    """Drop the rows that a pivot table adds, such as 'North Total' beside 'North'. 'Total Haulage' may be a name."""
    for name in SLICES if sheet.settings.totals is None else ():
        keys = {text: word_key(text) for text in figures[name].unique() if text}
        made = {total for key in keys.values() for total in (f"{key}total", f"{key}subtotal", f"total{key}")}
        if subtotals := [text for text, key in keys.items() if key in made]:
            sheet.notes.append(f"{name} {quoted(subtotals)} is a total")
            figures = figures[~figures[name].isin(subtotals)]
    return figures


def _total_lines(figures: pd.DataFrame) -> pd.Series:
    """Return the mask of the rows with a name such as 'Total', whose other names are empty for that reason."""
    return pd.concat(
        [by_text(figures[name], lambda text: word_key(text) in TOTALS, bool) for name in SLICES], axis=1
    ).any(axis=1)
