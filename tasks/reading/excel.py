"""Workbooks in a zip archive (.xlsx, .xlsm, .ods) and in Excel's older format (.xls).

calamine is the quickest reader of .xlsx. But it gives an error or a formula without a result as an empty cell, knows
no number formats, and fills a whole rectangle. So openpyxl reads the workbooks in which that would matter.
"""

import contextlib
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import partial
from itertools import repeat
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ..common import limits
from ..common.errors import InputError
from .markup import open_document_tabs
from .open_xml import in_usual_form
from .workbook import Cells, Tab, check_size, column_number, formatted

ZIP_MARK, XLS_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
CHUNK = 1 << 22  # bytes of a sheet's XML searched at a time
PERCENT_STYLE = re.compile(rb"""numFmtId=["'](9|10)["']|formatCode=("[^"]*|'[^']*)%""")
ERROR = re.compile(rb"""t=["']e["']""")
NO_RESULT = re.compile(rb"f>\s*<(/(\w+:)?c>|(\w+:)?v ?/>|(\w+:)?v></)")
# A writer that cannot calculate, such as XlsxWriter, stores 0 for every formula and asks Excel to calculate on opening.
ZERO_RESULT = re.compile(rb"f>\s*<(\w+:)?v>0</")
# Set to manual calculation, it does not ask, and is known by the version of Excel that it claims.
RECALCULATE = re.compile(rb"""fullCalcOnLoad=["'](1|true)|calcId="124519" calcMode="manual" calcOnSave=.0""")
CELL_REFERENCE = re.compile(rb"""r=["']([A-Za-z]{0,8})(\d{1,12})""")
FREE_CELLS = 10**6  # a rectangle of this size costs calamine 32 MB, however empty it is


def workbook_tabs(file: Path, name: str) -> dict[str, Tab]:
    content = file.read_bytes()
    with _as_input_error(name):  # the first bytes decide, since many an .xls file has a zip archive inside it
        tabs = _zipped_tabs(content, name) if content.startswith(ZIP_MARK) else _xls_tabs(content)

    def rows(tab: Tab) -> Iterator[Cells]:
        with _as_input_error(name):
            yield from tab.rows()

    return {title: Tab(partial(rows, tab), tab.visible) for title, tab in tabs.items()}


@contextlib.contextmanager
def _as_input_error(name: str) -> Iterator[None]:
    """Turn any exception from a workbook library, Rust panics included, into an InputError that names the file."""
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # of charts and styles that are not kept
            yield
    except (InputError, MemoryError):
        raise
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{name} cannot be opened as a workbook. Take off its password, or save it again as .xlsx or .csv."
        ) from None


def _zipped_tabs(content: bytes, name: str) -> dict[str, Tab]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.MAX_WORKBOOK_BYTES:
            raise InputError(f"{name} unpacks to over {limits.MAX_WORKBOOK_BYTES:,} bytes, the limit. Save it as .csv.")
        if "xl/workbook.bin" in archive.namelist():
            raise InputError(f"{name} is a binary workbook (.xlsb), whose errors cannot be seen. Save it as .xlsx.")
        if "content.xml" in archive.namelist():
            with archive.open("content.xml") as stream:
                return open_document_tabs(stream, name)
        features = {feature for part in archive.namelist() for feature in _awkward_features(archive, part)}
    content = in_usual_form(content)
    no_result: list[object] = [None] if "no result" in features else []
    if features >= {"zero result", "recalculate"}:
        no_result = [None, 0]
    if no_result or features & {"error", "sparse"}:
        return _openpyxl_tabs(content, name, no_result)
    with contextlib.suppress(TypeError, ValueError, LookupError):  # openpyxl is stricter about styles than calamine
        if "percent" in features and (tabs := _openpyxl_tabs(content, name, no_result)):
            return tabs
    return _calamine_tabs(content)


def _awkward_features(archive: zipfile.ZipFile, part: str) -> Iterator[str]:
    """Yield the names of the features of one archive member that calamine may handle badly."""
    if part.lower().endswith("styles.xml"):
        signs = {"percent": PERCENT_STYLE}
    elif part.lower().endswith("workbook.xml"):
        signs = {"recalculate": RECALCULATE}
    elif part.lower().endswith(".xml") and "sheet" in part.lower():
        signs = {"error": ERROR, "no result": NO_RESULT, "zero result": ZERO_RESULT}
    else:
        return
    letters, rows, cells, chunk = set[bytes](), 0, 0, b""
    with archive.open(part) as stream:
        while more := stream.read(CHUNK):
            chunk = chunk[-200:] + more
            yield from (feature for feature, sign in signs.items() if sign.search(chunk))
            if references := CELL_REFERENCE.findall(chunk):
                columns, numbers = zip(*references, strict=True)
                letters.update(columns)
                rows, cells = max(rows, *map(int, set(numbers))), cells + len(references)
    width = max((column_number(column.decode()) for column in letters), default=0) or 100  # cells need not say
    if rows * width > 4 * cells + FREE_CELLS:
        yield "sparse"


def _calamine_tabs(content: bytes) -> dict[str, Tab]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def rows(title: str) -> Iterator[Cells]:
        for line, values in enumerate(book.get_sheet_by_name(title).to_python(skip_empty_area=False), start=1):
            yield line, {index: value for index, value in enumerate(values) if value != ""}

    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    return {sheet.name: Tab(partial(rows, sheet.name), sheet.visible == SheetVisibleEnum.Visible) for sheet in sheets}


def _openpyxl_tabs(content: bytes, name: str, no_result: list[object]) -> dict[str, Tab]:
    """Open the sheets with openpyxl. A formula whose stored value is among ``no_result`` is read as its text."""
    import openpyxl  # slow to import, and seldom needed

    load = partial(openpyxl.load_workbook, read_only=True, keep_links=False)
    book = load(io.BytesIO(content), data_only=True)
    formulas = load(io.BytesIO(content)) if no_result else None

    def cells_of(sheet: Any) -> Iterator[Any]:
        sheet.reset_dimensions()  # the size that a sheet states is often wrong
        return sheet.iter_rows()

    def rows(title: str) -> Iterator[Cells]:
        passed, written = 0, cells_of(formulas[title]) if formulas else repeat(())
        for line, (cells, sources) in enumerate(zip(cells_of(book[title]), written, strict=False), start=1):
            check_size(name, line, (passed := passed + len(cells)) // 10)  # an empty cell is quickly passed
            values = {
                index: formatted(cell.value, cell.number_format) if cell.data_type == "n" else cell.value
                for index, cell in enumerate(cells)
                if cell.value is not None
            }
            for index, source in enumerate(sources):
                if (
                    source.data_type == "f"
                    and cells[index].data_type in ("n", "d")
                    and _stored(cells[index]) in no_result
                ):
                    values[index] = source.value if isinstance(source.value, str) else "=…"
            if values:
                yield line, values

    return {sheet.title: Tab(partial(rows, sheet.title), sheet.sheet_state == "visible") for sheet in book.worksheets}


def _stored(cell: Any) -> object:
    """Return a cell's value as the file has it. openpyxl gives a 0 that is formatted as a date as midnight."""
    return 0 if cell.value == datetime.time() else cell.value


def _xls_tabs(content: bytes) -> dict[str, Tab]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        formatting_info=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,  # a harmless fault in the container, which several business systems make
    )

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE:
            with contextlib.suppress(OverflowError):
                return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return formatted(cell.value, (style and style.format_str) or "")
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def rows(sheet: Any) -> Iterator[Cells]:
        for line, cells in enumerate(sheet.get_rows(), start=1):
            yield line, {index: value(cell) for index, cell in enumerate(cells) if cell.value != ""}

    return {sheet.name: Tab(partial(rows, sheet), not sheet.visibility) for sheet in book.sheets()}
