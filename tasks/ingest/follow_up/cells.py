"""Load a follow-up file into DuckDB as text: by DuckDB's own reader if it is large and regular, and else row by row."""

import contextlib
import glob
from collections.abc import Iterator
from itertools import islice

import duckdb
import pyarrow as pa

from ....sql import statement
from ...common.alerts import Alert
from ...common.words import fold, quoted
from ...reading.parquet import text_columns
from ...reading.sheet import HOURS, UNIT_COLUMN, Sheet
from ..database import Connection
from ..names import says_total
from ..passed_over import MOST_STATES
from .layout import ALL_FITS, Layout

FAST_FROM_LINES = 5_000  # a shorter file is read row by row, which is then quick enough
BATCH = 50_000  # rows handed to DuckDB at a time
ROLES = (
    "tire_id",
    "date",
    "event",
    "axle",
    "tire_group",
    "retreads",
    "km",
    "km_before",
    "vehicle_id",
    "wheel",
    "price",
    "tread_mm",
)


def load_cells(connection: Connection, sheet: Sheet, layout: Layout) -> tuple[int, list[int]]:
    """Load a sheet as text into the view ``cells``. Return its row count, and the lines with too many cells."""
    indices = {name: index for name in layout.columns() if (index := sheet.column_index(name)) is not None}
    meters = {indices[name] for name in layout.columns("km", "km_before") if name in indices}
    hours = _hour_meters(sheet) if meters else {}
    wanted, overflowing = sorted({*indices.values(), *hours}), []
    keywords = [indices[name] for name in layout.columns("event", "axle") if name in indices]
    plain = not sheet.picks and not sheet.settings.last_column
    large = sheet.grid.text is not None and sheet.grid.lines >= FAST_FROM_LINES
    line = f"rowid + {sheet.header[0] + 1}"
    if plain and sheet.grid.parquet:
        batches = text_columns(sheet.grid, wanted, sheet.settings.decimal)
        _load_batches(connection, batches, [f"c{index}" for index in wanted])
    elif not (plain and large and _load_regular(connection, sheet, wanted, keywords)):
        line = "line"
        _load_batches(
            connection, _row_by_row(sheet, wanted, keywords, overflowing), ["line", *(f"c{index}" for index in wanted)]
        )

    for index, texts in hours.items():
        emptied = ", ".join(f"c{meter} = ''" for meter in meters)
        connection.execute(f"UPDATE raw SET {emptied} WHERE list_contains(?, trim(c{index}))", [texts])

    def selection(part: int, roles: dict[str, str]) -> str:
        empty = {role: "'0'" if role == "km_before" or roles.get(role) == "zero" else "''" for role in ROLES}
        empty["event"] = "'fit'" if roles.get("event") == ALL_FITS else "''"
        columns = {role: f"c{indices[name]}" for role, name in roles.items() if name in indices}
        blank = "''"
        factors = "".join(f"{columns.get(role, blank)} AS {role}, " for role in layout.factors.values())
        return statement("ingest/cells").format(line=line, part=part, factors=factors, **(empty | columns))

    parts = " UNION ALL ".join(f"({selection(part, roles)})" for part, roles in layout.parts.items())
    connection.execute(f"CREATE OR REPLACE TEMP VIEW cells AS {parts}")
    return connection.table("raw").shape[0], overflowing


def _hour_meters(sheet: Sheet) -> dict[int, list[str]]:
    """Return the texts that mark a row's meter as one of hours, by the index of the column of units. Add an alert."""
    found = {}
    for index in sheet.unknown_columns():
        label, few = sheet.label(index), len(set(sheet.first_cells(index))) <= MOST_STATES
        if few and (UNIT_COLUMN.search(fold(label)) or "meter" in fold(label) or sheet.holds_units(index)):
            cells = {cells[index].strip() for _, cells in sheet.grid.filled() if len(cells) > index} - {label}
            if texts := sorted(text for text in cells if HOURS.fullmatch(fold(text))):
                found[index] = texts
                sheet.also_read.add(index)
                message = (
                    f"{sheet.grid.name}: the rows whose '{label}' is {quoted(texts)} have hours and no distance, so "
                    "they count by their dates alone. To use their meters, convert the hours to kilometres."
                )
                sheet.alerts.append(Alert.caution("follow_up_cells_unread", sheet.grid.name, message))
    return found


def _load_regular(connection: Connection, sheet: Sheet, wanted: list[int], keywords: list[int]) -> bool:
    """Try to load the file with DuckDB's CSV reader. Return True if each line under the header was one data row."""
    columns = [f"c{index}" for index in wanted]
    types = {f"c{index}": "VARCHAR" for index in range(len(sheet.header[1]))}
    with contextlib.suppress(duckdb.InvalidInputException, duckdb.ConversionException):
        connection.execute(
            statement("ingest/read_csv").format(columns=", ".join(columns)),
            {
                "path": glob.escape(str(sheet.grid.text)),
                "types": types,
                "skip": sheet.header[0],
                "separator": sheet.grid.separator,
            },
        )
        query = statement("ingest/irregular").format(
            first=columns[0], columns=", ".join(columns), keywords=", ".join(f"c{index}" for index in keywords) or "1"
        )
        counts = connection.execute(query, {"header": sheet.header[1][wanted[0]]}).fetchall()
        return counts[0] == (sheet.grid.lines - sheet.header[0], 0)
    return False


def _load_batches(connection: Connection, batches: Iterator[list[pa.Array]], names: list[str]) -> None:
    columns = ", ".join(f"{name} {'BIGINT' if name == 'line' else 'VARCHAR'}" for name in names)
    connection.execute(f"CREATE OR REPLACE TEMP TABLE raw ({columns})")
    for arrays in batches:
        connection.from_arrow(pa.table(arrays, names=names)).insert_into("raw")


def _row_by_row(
    sheet: Sheet, wanted: list[int], keywords: list[int], overflowing: list[int]
) -> Iterator[list[pa.Array]]:
    def rows() -> Iterator[list[int | str]]:
        for line, cells in sheet.rows():
            read = [cells[index] for index in wanted]
            if "" in read and _is_note(read, [cells[index] for index in keywords], cells):
                sheet.passed_over["note"] += 1
            elif len(cells) > len(sheet.labels) and sheet.overflows(cells):
                overflowing.append(line)
            elif not sheet.picks or sheet.picked(cells):
                yield [line, *read]

    stream = rows()
    while batch := list(islice(stream, BATCH)):
        yield [pa.array(column) for column in zip(*batch, strict=True)]


def _is_note(read: list[str], keywords: list[str], cells: list[str]) -> bool:
    """Return whether a row is a remark or a total and not data: it begins with words, and has no event or axle."""
    filled = sum(bool(cell.strip()) for cell in read)
    if filled > 1 and any(keywords):
        return False
    first = next(cell.strip() for cell in cells if cell.strip())
    words = " " in first or not any(map(str.isdigit, first))
    return not filled or (words and (filled == 1 or first.endswith(":") or says_total(first)))
