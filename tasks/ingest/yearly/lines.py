"""Rows that are parts of one figure, such as the invoices and credit notes of a day."""

import re
from collections.abc import Sequence
from itertools import chain

import pandas as pd

from ...common.alerts import Alert
from ...common.words import counted, fold, quoted
from ...reading.columns import by_text
from ...reading.sheet import Sheet
from .layout import DETAILS, FLOWS

DOCUMENT = re.compile(r"invoice|order|document|\bdoc\b|voucher|transaction|receipt|beleg|rechnung|fa[ck]?tur|\bvin\b")
NUMBER = re.compile(r"(\b|_)(id|no|nr|number|ref|reference)\b")
# Rows that differ in such a column, or by such a word, are versions of one figure.
VERSION_LABEL = re.compile(r"version|revision|vintage|edition|scenario|source|export|extract|\bunit$|measure|currency")
TRAIT_LABEL = re.compile(r"source|currency")  # in a list of numbered rows, these describe each sale
CREDIT_NOTE = re.compile(
    r"(\w+[ _-])?(credit[ _]?(note|memo)s?|returns?|refund(s|ed)?)( order| receipt| invoice)?|gutschrift|retoure|"
    r"(rück)?erstattung|avoir|remboursement|nota d[ei] cr[eé]dito|devolu(ção|ción)|reembolso|返品|返金"
)
VERSION_WORD = re.compile(r"\b(actuals?|budget|forecast|plan|target|estimated?|provisional|preliminary|revised)\b")
BROKEN_DOWN = 1 / 3  # the share of its figures that must have several rows, for a file to be a breakdown
FEW_NAMES = 5  # a column with no more names than this may hold rival figures, so its sum gets a caution


def rows_to_add(figures: pd.DataFrame, sheets: Sequence[Sheet]) -> tuple[pd.Series, pd.Series]:
    """Return two masks: the rows to add up with others of their ``cell``, as invoices are, and the repeats of those.

    The sheets have the same columns. ``cell`` numbers each series and period.
    """
    none, sheet = pd.Series(False, figures.index), sheets[figures["sheet"].iloc[0]]
    given = figures[figures["measure"].isin(FLOWS) & figures["value"].notna()]
    figure = given["cell"]
    shared = given[figure.duplicated(keep=False) & ~given.duplicated(["cell", "sheet", "line"], keep=False)]
    if shared.empty:
        return none, none
    texts = _differing_columns(shared, figure[shared.index], set(figures["column"].unique()), sheets)
    labels = [sheet.label(int(index)) for index in texts.columns]
    values = shared["value"].groupby(figure[shared.index])
    daily, sales = bool(shared["day"].all()), sheet.source.table == "tire_sales"
    documents = any(DOCUMENT.search(fold(label).replace("_", " ")) for label in labels)
    documents |= daily and any(
        NUMBER.search(fold(sheet.label(int(at)))) and texts[at].is_unique for at in texts.columns
    )
    versions = [index for index in texts.columns if _holds_versions(sheet.label(int(index)), texts[index])]
    versions = [] if documents else versions
    if not all(_describes_rows(sheet.label(int(index)), texts[index], texts, figure) for index in versions):
        return none, none
    unequal = shared["value"].groupby([figure[shared.index], shared["sheet"]]).nunique() > 1
    details = set(texts.columns) & {index for name in DETAILS for index in sheet.columns.get(name, [])}
    itemised = bool(details) and set(texts.columns) <= {*details, *sheet.columns.get("amount", [])}
    listing = documents or itemised or (daily and (bool(labels) or bool(unequal.any())))
    breakdown = sales and bool(labels) and values.ngroups >= BROKEN_DOWN * figure.nunique()
    credited = (shared["value"] >= 0).groupby(figure[shared.index]).transform("sum") == 1
    added = credited & (values.transform("min") < 0) | listing | breakdown
    same = texts.assign(figure=figure[shared.index], value=shared["value"])
    if not labels:  # nothing tells two invoices apart, so a row can only repeat one of another file
        same["nth"] = same.groupby(["figure", "value", shared["sheet"]]).cumcount()
    repeats = same.duplicated() & added
    if added.any():
        sheet.notes.append("the rows of one period are added up")
    if (versions and added.any()) or (breakdown and not listing and texts.nunique().max() <= FEW_NAMES):
        names = texts[(versions or texts.columns)[0]].unique()
        message = (
            f"{sheet.grid.name}: rows that differ in {quoted(labels)} are added up ({quoted(names)}"
            f"). Set sum_rows = true {sheet.section} to confirm, or pick some with rows."
        )
        sheet.alerts.append(Alert.caution("file_rows_added", sheet.grid.name, message))
    once = repeats | (~added & same[["figure", "value"]].duplicated() & (daily or bool(labels)))
    if once.any():
        first = shared[once].iloc[0]
        message = (
            f"{sheets[first['sheet']].grid.at(first['line'])}: the figure repeats that of an earlier row, and counts "
            f"once ({counted(once.sum(), 'row')} in all). If such rows all count, set sum_rows = true {sheet.section}."
        )
        sheet.alerts.append(Alert.caution("file_rows_repeated", sheet.grid.name, message))
    return added.reindex(none.index, fill_value=False), repeats.reindex(none.index, fill_value=False)


def credits_as_negative(figures: pd.DataFrame, sheet: Sheet) -> pd.Series:
    """Return the values with credit notes negated, if an extra column labels some rows so and none is negative."""
    values, taken = figures["value"], {*sheet.also_read, *chain(*sheet.columns.values())}
    for index in (index for index in range(len(sheet.labels)) if index not in taken):
        texts = sheet.cells[index].loc[figures["row"]].set_axis(figures.index)
        words = [text for text in texts.unique() if len(text) < 30 and CREDIT_NOTE.fullmatch(fold(text))]
        credit = texts.isin(words)
        if credit.any() and (values[credit] <= 0).all():
            sheet.understood.update(words)
        elif credit.any() and not credit.all() and not (values[credit] < 0).any() and not sheet.settings.trust_figures:
            sheet.understood.update(words)
            sheet.notes.append(f"'{sheet.label(index)}' marks the credit notes")
            message = (
                f"{sheet.grid.name}: the rows whose '{sheet.label(index)}' is {quoted(words)} are positive, and are "
                f"taken off as credit notes ({counted(credit.sum(), 'figure')}). Make them negative to confirm, or "
                f"set trust_figures = true {sheet.section} if they are sales."
            )
            sheet.alerts.append(Alert.caution("file_credits_taken_off", sheet.grid.name, message))
            return values.mask(credit, -values)
    return values


def _differing_columns(
    rows: pd.DataFrame, figure: pd.Series, measures: set[int], sheets: Sequence[Sheet]
) -> pd.DataFrame:
    """Return the texts of the non-figure columns that differ between rows of the same series, period and file."""
    parts = [
        sheets[part["sheet"].iloc[0]].cells.loc[part["row"]].set_axis(part.index) for _, part in rows.groupby("sheet")
    ]
    cells, sheet, found = pd.concat(parts).loc[rows.index], sheets[rows["sheet"].iloc[0]], {}
    places = pd.Series(range(len(rows)), rows.index)
    in_file, in_any = (places.groupby(by).transform("first").to_numpy() for by in ([figure, rows["sheet"]], figure))
    for index in sorted(set(cells.columns) - measures):
        texts = by_text(cells[index], lambda cell: cell.strip().casefold())
        first = in_any if DOCUMENT.search(fold(sheet.label(index))) else in_file
        if (texts.to_numpy() != texts.to_numpy()[first]).any():
            found[index] = texts
    return pd.DataFrame(found, rows.index)


def _describes_rows(label: str, names: pd.Series, texts: pd.DataFrame, figure: pd.Series) -> bool:
    """Return whether a column such as source only describes the numbered rows of a list, and marks no versions."""
    numbered = any(texts[index].is_unique for index in texts.columns)
    return bool(TRAIT_LABEL.search(fold(label)) and numbered and names.groupby(figure).value_counts().max() > 1)


def _holds_versions(label: str, texts: pd.Series) -> bool:
    names = texts.unique()
    says = VERSION_LABEL.search(fold(label).replace("_", " ")) or any(map(VERSION_WORD.search, names[:FEW_NAMES]))
    return len(names) <= FEW_NAMES and bool(says)
