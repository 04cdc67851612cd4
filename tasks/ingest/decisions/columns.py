"""Refuse unknown columns in a table of decisions, where ignoring one would apply a row to more than was meant."""

import re
from collections.abc import Iterable, Sequence

from ...common.words import fold, listed, not_given, quoted, word_key
from ...reading.grid import Row
from ...reading.header import Form, label_keys
from ...reading.problems import Problems
from ...reading.sheet import Sheet
from ..names import Names
from ..terms import REMARK_HEADERS, REMARK_WORDS, TOTALS
from ..yearly.unit_column import are_units


def check_columns(sheet: Sheet, form: Form, rows: Sequence[Row], known: Iterable[Names], problems: Problems) -> None:
    """Add a problem for each unknown column that has a value in ``rows`` and holds neither remarks nor units.

    A column with no header is a problem only if it has one of the ``known`` names, such as a region or a size.
    """
    used = {index for indices in sheet.columns.values() for index in indices} | {index for index, _ in sheet.picks}
    names = list(known)
    for index in sorted(set(range(len(sheet.labels))) - used):
        distinct = dict.fromkeys(cells[index] for _, cells in rows)
        texts = [text for text in distinct if not (not_given(text) or word_key(text) in TOTALS)]
        header = sheet.labels[index][-1] if sheet.labels[index] else ""
        if not header or header.startswith("Unnamed: "):  # as pandas reads an empty header
            texts = [text for text in texts if any(one.find(text) for one in names)]
        if texts and not _is_remark(header) and not are_units(header, texts):
            understood = list(dict.fromkeys(form.names.values()))
            problems.add(
                f"{sheet.grid.at(sheet.header[0])}: the column '{sheet.label(index)}' is not understood, and without "
                f"it the rows with {quoted(texts, 2)} could change more than you mean. The columns of "
                f"{sheet.source.table} are {listed(understood, len(understood))}, each at most once. Rename it to one "
                "of these, delete it, or put 'note' in its header if it is only a remark."
            )


def _is_remark(header: str) -> bool:
    """Return whether a header is that of a column for people to read, such as 'Approved by' or 'Sales comment'."""
    words = re.findall(r"[^\W\d_]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)))
    return any(word_key(word) in REMARK_WORDS for word in words) or any(
        key in REMARK_HEADERS for key in label_keys(header)
    )
