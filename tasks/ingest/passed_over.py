"""Name each column that is not read, though it could change what the rows mean."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping

from ..common.alerts import Alert
from ..common.words import counted, fold, not_given, quoted, tidy, word_key
from ..reading.header import label_keys
from ..reading.sheet import Sheet
from .terms import NO, YES

MOST_STATES = 12  # a column with more values holds names or numbers, and no state of its rows
MUCH = 0.1  # a larger share of rows that may not belong puts the headline far off


def _words(text: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W\d])(?:{text})(?![^\W\d])")


_NEVER = (
    r"cancel\w*|void\w*|revers\w+|deleted|duplicate|drafts?|planned|storn\w+|gelöscht|an+ul\w+|.*取消.*|.*キャンセル.*"
)
_NO_FACT = r"budget|forecast|plan|target"
# For each table, the words that say that a row is not what the other rows are.
TELLING = {
    "tire_sales": _words(
        rf"{_NEVER}|{_NO_FACT}|quot(e|es|ation)|pro ?-?forma|rejected|refund\w*|return(s|ed)?|credit ?(note|memo)s?|"
        r"back ?order\w*|unshipped|not \w+ed|lost|samples?|inter-?company|transfers?|angebot|gutschrift|retoure"
    ),
    "vehicles": _words(
        rf"{_NEVER.replace('|planned', '')}|sold|scrapped|disposed|retired|archived|inactive|decommissioned|"
        r"deregistered|written off|write-?off|total loss|stolen|returned|out of service|off fleet|defleeted|"
        r"verkauft|abgemeldet|verschrottet|vendid[oa]|baixad[oa]|baja|vendue?|売却|廃車"
    ),
    "tire_events": _words(rf"{_NEVER}|scheduled"),
}
OTHERWISE = _words(rf"{_NEVER.replace('|planned', '')}")
STATE_HEADER = _words(
    r"status|(doc|document|invoice|transaction|record|line|entry|order|billing|movement) (type|kind|state)|belegart|"
    r"situação|estado|statut|active|valid|sign|debit|pack size|per pack"
)
HARMLESS = _words(
    r"(un)?paid|paid in \w+|overdue|due|open|closed|posted|sent|submitted|settled|shipped|delivered|complete\w*|done|"
    r"invoiced?|billed|sales?|approved|confirmed|ok|active|in service|in use|available|assigned|workshop|shop|repair|"
    r"maintenance|spare|reserve|on order|ordered|planned|actual|final|provisional|estimated?|revised|rechnung|bezahlt|"
    r"offen|aktiv|ativo|activo"
)
# A column whose commonest value is one of these holds states too, whatever its header.
ORDINARY = re.compile(r"(\w+ )?(invoice|rechnung|factura)|sale|posted|paid|active|in service|in use")
QUANTITY = _words(r"qty|quantit\w+|quantidade|cantidad|menge|stück\w*|anzahl|pcs|pieces|units")

Counts = Callable[[int], Mapping[str, int]]
"""Gives the number of rows with each text in the column of this index."""


def state_alerts(sheet: Sheet, counts: Counts, remedy: str = "") -> Iterator[Alert]:
    """Yield an alert for each unread column whose values may mean that some rows do not count.

    ``remedy`` comes before the advice to filter the rows.
    """
    for index in () if sheet.settings.trust_figures else sheet.unread_columns():
        rows, label = Counter[str](), sheet.label(index)
        for text, count in counts(index).items():
            rows["" if not_given(text) and not text.strip().isalpha() else tidy(text)] += count
        odd, sure = _odd_values(sheet, _spaced(label), rows) if len(rows) > 1 or remedy else ([], False)
        if not odd:
            continue
        count = sum(rows[text] for text in odd)
        patterns = ", ".join(f'"!{text}"' for text in odd) if len(odd) <= MOST_STATES else '"!?*"'
        message = (
            f"{sheet.grid.name}: the column '{label}' is not read, so the {counted(count, 'row')} with {quoted(odd)} "
            f"count like all others. Its values are {quoted(filter(None, rows), MOST_STATES)}. {remedy}To leave those "
            f'rows out, set rows."{label}" = [{patterns}] {sheet.section}. If they count, set it to "*".'
        )
        if sure and count > MUCH * rows.total():
            yield Alert.serious("file_column_matters", sheet.grid.name, message)
        else:
            yield Alert.caution("file_column_matters", sheet.grid.name, message)


def _odd_values(sheet: Sheet, header: str, rows: Counter[str]) -> tuple[list[str], bool]:
    """Return the values of a column whose rows may not count, and whether the values say so themselves.

    The signs are a word such as 'Cancelled' in a cell or the header, or an unknown word in a column of states.
    """
    table, understood = sheet.source.table, set(map(tidy, sheet.understood))
    telling, filled = TELLING.get(table, OTHERWISE), [text for text in rows if text and text not in understood]
    if len(rows) > MOST_STATES:  # such as the days on which some invoices were cancelled
        return filled if telling.search(header) and rows[""] else [], False
    if odd := [text for text in filled if telling.search(_spaced(text)) and len(text.split()) <= 3]:
        return odd, True
    if len(rows) < 2:
        return [], False
    usual = rows.most_common(1)[0][0]
    if telling.search(header):
        odd = [text for text in filled if word_key(text) not in NO]
    elif table in ("tire_sales", "vehicles") and (STATE_HEADER.search(header) or ORDINARY.fullmatch(_spaced(usual))):
        odd = [text for text in filled if not HARMLESS.search(_spaced(text)) and word_key(text) not in YES - {"x"}]
    return [text for text in odd if text != usual] or odd, False


def rival_alerts(sheet: Sheet, names: Mapping[str, str], measures: Iterable[str]) -> Iterator[Alert]:
    """Yield an alert where an unread column of numbers could be a measure as well as the one that was picked.

    ``names`` maps the key of each header word to Tirecast's name.
    """
    for name in measures:
        picked = sheet.columns.get(name, [])
        if len(picked) != 1 or name in sheet.settings.columns or word_key(sheet.label(picked[0])) == word_key(name):
            continue
        rivals = [
            sheet.label(index)
            for index in sheet.unread_columns()
            if any(names.get(key) == name for key in label_keys(sheet.label(index)))
            or (name in ("tires", "value") and QUANTITY.search(_spaced(sheet.label(index))))
            if (cells := sheet.first_cells(index)) and all(re.fullmatch(r"[-(]?\d[\d.,' ]*[-)]?", c) for c in cells)
        ]
        if rivals:
            label = sheet.label(picked[0])
            value = " If one is the net value, name it with columns.amount." * (
                name == "tires" and not sheet.has("amount")
            )
            message = (
                f"{sheet.grid.name}: '{label}' is read as {name}, and {quoted(rivals)} could be too. Set "
                f'columns.{name} = "{label}" {sheet.section} to confirm, or name the other there.{value}'
            )
            yield Alert.caution("file_column_matters", sheet.grid.name, message)


def _spaced(text: str) -> str:
    return fold(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text))
