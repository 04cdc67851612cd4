"""Find a table's header among title rows, separators and sheets, by the columns that the table needs."""

import difflib
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, chain, islice, zip_longest

from ..common.alerts import Alert
from ..common.errors import InputError
from ..common.words import fold, listed, quoted, tidy, unmarked, word_key
from .grid import Grid, Row
from .numbers import UNIT_WORDS, number
from .periods import is_period
from .sheet import Sheet, picks
from .sources import Source
from .workbook import column_number

BRACKETS = re.compile(r"\([^)]*\)|\[[^\]]*\]")
UNITS = re.compile(rf"(?<![a-z])(?:in )?(?:{'|'.join(UNIT_WORDS.values())})(?![a-z])")
PERIOD_COLUMNS = ("year", "date", "date_on")
LONGEST_SEARCH = 1000  # rows
MISSPELT = 0.82  # difflib's likeness from which a header is taken for a slip: about one wrong letter in six


@dataclass(frozen=True)
class Form:
    """The specification by which a table's header is recognised: its column names, keys and required columns."""

    names: Mapping[str, str]  # from the key of each header word to Tirecast's name, the surest words first
    keys: tuple[str, ...]  # the columns that tell one row from another
    lacking: Callable[[Sheet], list[str]]  # the columns that a sheet would still need
    hint: str = ""  # added to the message when a column is lacking
    unnamed: str = ""  # what a first column with no header holds, if no other column could


@lru_cache(maxsize=1 << 14)
def label_keys(text: str) -> tuple[str, ...]:
    """Return a header's matching keys: as written, without bracketed text, and without its unit as well."""
    plain = BRACKETS.sub(" ", unmarked(text))
    return tuple(filter(None, map(word_key, (text, plain, UNITS.sub(" ", plain.replace("_", " "))))))


def find_sheets(source: Source, form: Form) -> Iterator[Sheet]:
    for grids in source.choices:
        nearest: list[Sheet] = []
        found = (sheet for grid in grids if (sheet := _header(source, grid, form, nearest)))
        sheets = list(islice(found, 1 if grids and grids[0].text else None))
        if not sheets:
            raise InputError(_no_header_message(source, nearest, form))
        if len(sheets) > 1:
            raise InputError(
                f"{listed(sheet.grid.name for sheet in sheets)} could each be the table {source.table}. "
                f'Set sheet {sheets[0].section} to the right one, or to "*" for all.'
            )
        sheets[0].alerts += [*sheets[0].grid.alerts, *_misspelt(sheets[0], form)]
        yield sheets[0]


def _header(source: Source, grid: Grid, form: Form, nearest: list[Sheet]) -> Sheet | None:
    """Find the header: the first row with all required columns, or a fuller one just below. Return its Sheet or None.

    The rows that were tried and lack a column are added to ``nearest``, for the error message.
    """
    wanted = source.settings.header_row
    rows = grid.head
    if wanted == 0 and not grid.parquet:
        rows = [(0, [""] * max((len(cells) for _, cells in rows), default=0))]
    elif wanted and not grid.parquet:
        rows = [row for row in islice(grid.filled(), wanted + 1) if row[0] <= wanted + 1]
    for at, (line, cells) in enumerate(rows):
        if (line != wanted and not grid.parquet) if wanted else _is_caption(cells):
            continue
        sheet = _sheet(source, grid, rows[: at + 1], form)
        if not _lacking(sheet, form):
            if at + 1 < len(rows) and _is_second_level(sheet, rows[at + 1], form):
                lower = _sheet(source, grid, rows[: at + 2], form)
                return sheet if _lacking(lower, form) else lower
            later = (_sheet(source, grid, rows[:end], form) for end in range(at + 2, min(at + 8, len(rows)) + 1))
            fuller = (other for other in later if len(other.columns) > len(sheet.columns) and not _lacking(other, form))
            return next(fuller, sheet) if wanted is None and len(sheet.columns) < 3 else sheet
        nearest.append(sheet)
    return None


def _is_caption(cells: list[str]) -> bool:
    """Return whether a row is a label and its value, such as 'Class:,truck' above a table."""
    filled = [cell for cell in map(tidy, cells) if cell]
    return len(filled) == 2 and filled[0].endswith(":") and not filled[1].endswith(":")


def _is_second_level(sheet: Sheet, row: Row, form: Form) -> bool:
    cells = [tidy(cell) for cell in row[1]] + [""] * len(sheet.labels)
    keys = [index for name in form.keys for index in sheet.columns.get(name, [])]
    bare = all(not cells[index] or not label_keys(BRACKETS.sub("", cells[index])) for index in keys)
    numbers = [cell for cell in cells if re.search(r"\d", cell) and number(cell, ".") is not None]
    splits = not numbers and any(not label and cell for label, cell in zip(sheet.labels[1:], cells[1:], strict=False))
    fits = (splits and not any(name in sheet.columns for name in ("year", "tire_id"))) or (
        bool(keys) and bare and all(map(is_period, numbers))
    )
    return fits and row[0] == sheet.header[0] + 1


def _sheet(source: Source, grid: Grid, rows: list[Row], form: Form) -> Sheet:
    """Build the Sheet whose header is the last of the rows. The row above may be an upper level, with merged cells."""
    *above, header = rows
    width = column_number(source.settings.last_column) if source.settings.last_column else None
    over = above[-1][1] if above and above[-1][0] == header[0] - 1 else []
    pairs = [(tidy(upper), tidy(lower)) for upper, lower in zip_longest(over, header[1], fillvalue="")][:width]
    uppers = [upper for upper, _ in pairs if upper]
    alone = len(uppers) < 2 and not any(is_period(upper) for upper, _ in pairs[1:] if upper)  # a title, and no level
    if alone:
        guessed = (form.names.get(word_key(upper), form.keys[0]) for upper, _ in pairs)
        pairs = [
            (upper if name in form.keys and not lower else "", lower)
            for name, (upper, lower) in zip(guessed, pairs, strict=True)
        ]
    spanning = accumulate((upper for upper, _ in pairs), lambda left, upper: upper or left)
    labels = [
        tuple(filter(None, (span if lower and not alone else upper, lower)))
        for span, (upper, lower) in zip(spanning, pairs, strict=True)
    ]
    titles = [" ".join(cells) for _, cells in (above if alone or not over else above[:-1])]
    sheet = Sheet(source, grid, (header[0], header[1][:width]), labels, titles, _columns(labels, source, form))
    for name, patterns in source.settings.rows.items():
        unnamed = name in form.keys and name not in sheet.columns and not _headed(labels, name)
        if unnamed and (indices := _columns_matching(sheet, patterns)):
            sheet.columns[name] = indices[:1]
        sheet.picks += [(index, patterns) for index in (_headed(labels, name) or sheet.columns.get(name, []))[:1]]
    only_first_unnamed = labels[:1] == [()] and form.unnamed and form.lacking(sheet) == [form.unnamed]
    if only_first_unnamed and 0 not in chain(*sheet.columns.values()) and not sheet.unknown_columns():
        sheet.columns[form.unnamed] = [0]
    return sheet


def _columns_matching(sheet: Sheet, patterns: tuple[str, ...]) -> list[int]:
    """Return the indices of the unmapped leading columns with a cell that matches one of the ``rows`` patterns."""
    named, taken = tuple(text.removeprefix("!") for text in patterns), set(chain(*sheet.columns.values()))
    below = (cells for line, cells in islice(sheet.grid.filled(), LONGEST_SEARCH) if line > sheet.header[0])
    free = [
        index for index, label in enumerate(sheet.labels[:3]) if index not in taken and not any(map(is_period, label))
    ]
    found = ([index for index in free if index < len(cells) and picks(named, cells[index])] for cells in below)
    return next(filter(None, found), []) if free else []


def _spellings(label: tuple[str, ...]) -> list[str]:
    """Return the texts by which a header may be matched: both levels joined, then the lower, then the upper."""
    return [" ".join(label), *reversed(label)] if len(label) > 1 else list(label)


def _headed(labels: list[tuple[str, ...]], name: str | int) -> list[int]:
    """Return the indices of the columns with this header, matched exactly or else loosely, or with this number."""
    for same in (lambda text: fold(text) == fold(str(name)), lambda text: word_key(str(name)) in label_keys(text)):
        if found := [index for index, label in enumerate(labels) if any(map(same, _spellings(label)))]:
            return found
    return [name - 1] if isinstance(name, int) and name <= len(labels) else []


def _columns(labels: list[tuple[str, ...]], source: Source, form: Form) -> dict[str, list[int]]:
    """Map Tirecast's column names to column indices: by the settings first, then by exact names, then by synonyms."""
    stated = source.settings.columns.items()
    columns = {
        name: [to - 1] if isinstance(to, int) and to <= len(labels) else _headed(labels, to) for name, to in stated
    }
    columns = {name: indices for name, indices in columns.items() if indices}
    taken = {index for indices in columns.values() for index in indices}
    ranks = {key: rank for rank, key in enumerate(form.names)}
    guesses: dict[str, dict[int, list[int]]] = {}
    for index, label in enumerate(labels):
        key = next((key for text in _spellings(label) for key in label_keys(text) if key in form.names), None)
        if not key or index in taken or (name := form.names[key]) in columns:
            continue
        if name not in source.settings.constants or key == word_key(name):
            rank = 2 * ranks[key] + all(word_key(text) != key for text in label)
            guesses.setdefault(name, {}).setdefault(rank, []).append(index)
    return columns | {name: indices[min(indices)] for name, indices in guesses.items()}


def _lacking(sheet: Sheet, form: Form) -> list[str]:
    settings = sheet.settings
    unfound = [f"'{to}'" for name, to in settings.columns.items() if name not in sheet.columns]
    if len(sheet.picks) < len(settings.rows):
        unfound += [f"'{name}'" for name in settings.rows if not (_headed(sheet.labels, name) or name in sheet.columns)]
    labels = [sheet.labels[index] for name in PERIOD_COLUMNS for index in sheet.columns.get(name, [])]
    if any(label and is_period(label[-1]) for label in labels):
        return ["header"]
    return unfound or form.lacking(sheet)


def _no_header_message(source: Source, nearest: list[Sheet], form: Form) -> str:
    if not nearest:
        where = f"has nothing in row {row}" if (row := source.settings.header_row) else "is empty"
        return f"{source.name} {where}. It should hold the table {source.table}: a header, and rows under it."
    sheet = max(nearest, key=_header_score)
    lacking, place = _lacking(sheet, form), sheet.grid.at(sheet.header[0])
    if lacking == ["header"]:
        return f"{place}: this is data, and no header is above it. Add one, or set header_row = 0 {sheet.section}."
    labels = [label[-1] for label in sheet.labels if label]
    start = f"{place}: no column for {listed(lacking)}. The columns are {quoted(labels, 12)}."
    if lacking[0].startswith("'"):
        return f"{start} Correct the name {sheet.section}."
    name = lacking[0].split()[0]
    return (
        f'{start} Add or rename one, or say which it is with columns.{name} = "..." {sheet.section}. '
        f'If every row has the same value, set constants.{name} = "..." there.{form.hint}'
    )


def _header_score(sheet: Sheet) -> tuple[int, int]:
    """Return a sort key for how much a row looks like the header: columns matched, then cells filled (0 for data)."""
    cells = [tidy(cell) for cell in sheet.header[1]]
    is_data = sheet.columns and any(number(cell, ".") is not None for cell in cells if cell[-1:].isdigit())
    return len(sheet.columns), 0 if is_data else sum(map(bool, cells))


def _misspelt(sheet: Sheet, form: Form) -> Iterator[Alert]:
    """Yield an alert for each ignored column whose header is close to a name that the table lacks."""
    absent = {word_key(name): name for name in form.names.values() if not sheet.has(name)}
    for label in (sheet.labels[index][-1] for index in sheet.unknown_columns()):
        if not re.search(r"\d", label) and word_key(label) not in form.names:
            for key in difflib.get_close_matches(word_key(label), absent, n=1, cutoff=MISSPELT):
                message = (
                    f"{sheet.grid.name}: the column '{label}' is ignored. If it is {absent[key]}, "
                    f"rename it, or set columns.{absent[key]} {sheet.section}."
                )
                yield Alert.caution("file_column_ignored", sheet.grid.name, message)
