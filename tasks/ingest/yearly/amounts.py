"""The net value of own sales, which goes with their tires through every sum."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...common.alerts import Alert
from ...common.errors import InputError
from ...common.words import counted, fold, not_given, quoted, tidy
from ...reading.columns import by_text
from ...reading.numbers import UNITS, signed
from ...reading.sheet import Sheet

MONEY = ("amount", "priced")  # the sum of the amounts that are given, and the tires of their rows
CURRENCY_LABEL = re.compile(r"\b(?:currency|curr|ccy|währung|moeda|moneda|devise|valuta)(?: ?code| key)?$|通貨")
CURRENCY = re.compile(r"[A-Z]{0,2}[$€£¥₹₩円]|\b(?:[A-Z]{3}|zł|kr)\b")
PLAIN = r"-?[0-9]{1,15}(?:[.,](?:[0-9]{1,2}|[0-9]{4,20}))?"  # a number that reads alike with either decimal mark
SAMPLE = 1000  # of those, to settle the mark of the others


def with_amounts(figures: pd.DataFrame, sheets: Sequence[Sheet]) -> pd.DataFrame:
    """Return the sales with the columns of MONEY, which are NaN in the market's rows and where no amount is given."""
    amounts, currencies = pd.Series(np.nan, figures.index), dict[str, None]()
    for number, sheet in enumerate(sheets):
        if not sheet.has("amount"):
            continue
        rows = figures.loc[(figures["sheet"] == number) & (figures["scope"] == "own"), ["row", "line", "value"]]
        if rows.empty:
            continue
        try:
            found, symbols = _amounts(sheet, rows)
        except InputError as error:  # tires can be forecast without their value
            message = f"{error} Until then no amount of this file is used."
            sheet.alerts.append(Alert.caution("sales_amount_unread", sheet.grid.name, message))
            continue
        amounts[rows.index] = found.mask((rows["value"] < 0) & (found > 0), -found)  # a credit note
        for where, named in (symbols, *_currencies(sheet, rows["row"][found.notna()])):
            currencies |= {} if where == "amount" else dict.fromkeys(named)
            if len(several := named if where == "amount" else currencies) > 1:
                raise InputError(
                    f"{sheet.grid.name}: by the column '{where}', the amounts are in several currencies "
                    f"({quoted(several)}), and cannot be added up. Give them in one currency and remove that column, "
                    f'or leave them unread with values.amount = {{ "*" = "" }} {sheet.section}.'
                )
    return figures.assign(amount=amounts, priced=figures["value"].where(amounts.notna()))


def whole_amounts(periods: pd.DataFrame) -> pd.Series:
    """Return each period's amount, scaled from the tires that have one to all of its tires."""
    ratio = periods["value"] / periods["priced"].where(periods["priced"] * periods["value"] > 0)
    return periods["amount"] * ratio.mask(periods["value"] == periods["priced"], 1.0)


def _amounts(sheet: Sheet, rows: pd.DataFrame) -> tuple[pd.Series, tuple[str, list[str]]]:
    """Parse the rows' amounts. Also return the currencies that are written in them."""
    if not rows["row"].is_unique:
        raise InputError(f"{sheet.grid.name} has one amount for several figures. Give a row for each figure.")
    index, meaning = sheet.column_index("amount"), sheet.translation("amount")
    cells = sheet.texts("amount", sheet.cells) if index is None else sheet.cells[index]
    cells, symbols = cells.loc[rows["row"]].set_axis(rows.index), dict[str, None]()

    def bare(cell: str) -> str:
        text = meaning(cell)
        symbols.update(dict.fromkeys([] if not_given(text) else CURRENCY.findall(text)))
        return "" if not_given(text) else signed(re.sub(r"(?<=[-(]) | (?=[-)])", "", CURRENCY.sub("", text)).strip())

    is_plain = cells.astype("str").str.fullmatch(PLAIN) & ("amount" not in sheet.settings.values)
    plain, texts = cells[is_plain].astype("str"), by_text(cells[~is_plain], bare)
    unit = sheet.unit("amount", sheet.columns.get("amount", []), ("thousands", "millions")) or "ones"
    numbers = sheet.numbers("amount", {*texts.unique(), *plain.head(SAMPLE)}, "count", unit)
    if len(bad := texts.index[texts.isin([text for text, value in numbers.items() if value is None])]):
        message = (
            f"{sheet.grid.at(rows['line'][bad[0]])}: amount {quoted([cells[bad[0]]])} is not a number, and counts as "
            f"not given ({counted(len(bad), 'cell')} in all). Correct it, or empty the cell."
        )
        sheet.alerts.append(Alert.caution("sales_amount_unread", sheet.grid.name, message))
        numbers = {text: np.nan if value is None else value for text, value in numbers.items()}
    values = plain.str.replace(",", ".").astype("double[pyarrow]").astype(float) * UNITS[unit]
    return pd.concat([values, by_text(texts, numbers.get, float)]).reindex(rows.index), ("amount", list(symbols))


def _currencies(sheet: Sheet, rows: pd.Series) -> list[tuple[str, list[str]]]:
    """Return the header of the column of currencies and those in these rows. Of two, the one with fewer counts."""
    found = [
        (sheet.label(index), sorted({tidy(cell).upper() for cell in sheet.cells[index].loc[rows].unique()} - {""}))
        for index in sheet.unknown_columns()
        if CURRENCY_LABEL.search(fold(sheet.label(index)).replace("_", " "))
    ]
    return sorted(found, key=lambda pair: len(pair[1]))[:1]
