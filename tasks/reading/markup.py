"""Spreadsheets written as XML: OpenDocument, and the Excel 2003 form that business systems save as .xls."""

import contextlib
import datetime
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from lxml import etree

from ..common import limits
from ..common.errors import InputError
from .workbook import Cells, Percent, Tab, check_size, formatted

TABLE, OFFICE, TEXT = (f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("table", "office", "text"))
ODS_ERROR = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
EXCEL = "{urn:schemas-microsoft-com:office:spreadsheet}"
WIDEST = 16_384  # columns of a spreadsheet


def _elements(stream: IO[bytes], tags: list[str], encoding: str | None = None) -> Iterator[tuple[str, Any]]:
    """Stream the XML elements with these tags as (local name, element), freeing each. Entities are not resolved."""
    patterns = [f"{{*}}{tag}" for tag in tags]
    events: Any = etree.iterparse(stream, tag=patterns, encoding=encoding, resolve_entities=False)
    for _, element in events:
        yield element.tag.rpartition("}")[2], element
        element.clear()
        while element.getprevious() is not None and element.getparent() is not None:
            del element.getparent()[0]


def _moment(text: str) -> object:
    with contextlib.suppress(ValueError):
        return datetime.datetime.fromisoformat(text)
    return text


def open_document_tabs(stream: IO[bytes], name: str) -> dict[str, Tab]:
    tabs, rows, line, count, hidden = {}, list[Cells](), 0, 0, set[str]()
    for tag, element in _elements(stream, ["style", "table-row", "table"]):
        if tag == "table-row":
            values, repeats = _open_document_row(element), max(int(element.get(f"{TABLE}number-rows-repeated", 1)), 1)
            if values:
                check_size(name, line + repeats, count := count + repeats * len(values))
                rows += [(line + 1 + again, values) for again in range(repeats)]
            line += repeats
        elif tag == "table":
            tabs[element.get(f"{TABLE}name", "")] = Tab(rows.__iter__, element.get(f"{TABLE}style-name") not in hidden)
            rows, line = [], 0
        elif any(part.get(f"{TABLE}display") == "false" for part in element.iterchildren("{*}table-properties")):
            hidden.update(value for key, value in element.items() if key.endswith("}name"))
    return tabs


def _open_document_row(row: Any) -> dict[int, object]:
    values, index = {}, 0
    for cell in row.iterchildren(f"{TABLE}table-cell", f"{TABLE}covered-table-cell"):
        end = index + max(int(cell.get(f"{TABLE}number-columns-repeated", 1)), 1)
        if (value := _open_document_value(cell)) != "":
            values |= dict.fromkeys(range(index, min(end, WIDEST)), value)
        index = end
    return values


def _open_document_value(cell: Any) -> object:
    match "error" if cell.get(ODS_ERROR) == "error" else cell.get(f"{OFFICE}value-type"):
        case "float" | "currency":
            return float(cell.get(f"{OFFICE}value"))
        case "percentage":
            return Percent(100 * float(cell.get(f"{OFFICE}value")))
        case "date":
            return _moment(cell.get(f"{OFFICE}date-value"))
        case "boolean":
            return cell.get(f"{OFFICE}boolean-value", "").lower() == "true"
    for gap in cell.iter(f"{TEXT}s", f"{TEXT}tab", f"{TEXT}line-break"):
        gap.text = " "
    text = " ".join("".join(paragraph.itertext()) for paragraph in cell.iterchildren(f"{TEXT}p"))
    return text or cell.get(f"{OFFICE}string-value", "")


def excel_xml_tabs(file: Path, name: str) -> dict[str, Tab]:
    """Return the sheets of an Excel 2003 XML file by name. It is read as UTF-8, whatever it declares."""
    if file.stat().st_size > limits.MAX_WORKBOOK_BYTES:
        raise InputError(f"{name} is over {limits.MAX_WORKBOOK_BYTES:,} bytes, the limit for XML. Save it as .csv.")
    try:
        with file.open("rb") as stream:
            stream.seek(max(stream.read(4096).find(b"<"), 0))  # XML allows nothing before its first line
            return dict(_excel_sheets(stream, name))
    except (etree.XMLSyntaxError, ValueError) as error:
        place = f"{name}, line {line}" if (line := getattr(error, "lineno", 0)) else name
        raise InputError(f"{place}: the XML is damaged or unfinished. Export it again, or save it as .xlsx.") from None


def _attribute(element: Any, key: str, default: Any = "") -> str:
    return element.get(EXCEL + key) or element.get(key) or default


def _excel_sheets(stream: IO[bytes], name: str) -> Iterator[tuple[str, Tab]]:
    formats, column_styles, rows = dict[str, str](), dict[int, str](), list[Cells]()
    line = column = count = 0
    for tag, element in _elements(stream, ["Style", "Column", "Row", "Worksheet"], "utf-8"):
        if tag == "Style":
            own = "".join(_attribute(part, "Format") for part in element.iterchildren("{*}NumberFormat"))
            formats[_attribute(element, "ID")] = own.replace("Percent", "0%") or formats.get(
                _attribute(element, "Parent"), ""
            )
        elif tag == "Column":
            first = max(int(_attribute(element, "Index", 0)) - 1, column)
            column = min(first + 1 + int(_attribute(element, "Span", 0)), WIDEST)
            column_styles |= dict.fromkeys(range(first, column), _attribute(element, "StyleID"))
        elif tag == "Row":
            line = max(int(_attribute(element, "Index", 0)), line + 1)
            if values := _excel_row(element, formats, column_styles):
                check_size(name, line, count := count + len(values))
                rows.append((line, values))
            line += max(int(_attribute(element, "Span", 0)), 0)
        else:
            hidden = "Hidden" in element.findtext("{*}WorksheetOptions/{*}Visible", "")
            yield _attribute(element, "Name"), Tab(rows.__iter__, not hidden)
            column_styles, rows, line, column = {}, [], 0, 0


def _excel_row(row: Any, formats: dict[str, str], column_styles: dict[int, str]) -> dict[int, object]:
    values, index = dict[int, object](), 0
    for cell in row.iterchildren("{*}Cell"):
        index = max(int(_attribute(cell, "Index", 0)) - 1, index)
        for data in cell.iterchildren("{*}Data"):
            style = _attribute(cell, "StyleID") or _attribute(row, "StyleID") or column_styles.get(index, "")
            values[index] = _excel_value("".join(data.itertext()), _attribute(data, "Type"), formats.get(style, ""))
        if index not in values and (formula := _attribute(cell, "Formula")):  # it was never worked out
            values[index] = formula
        index += 1 + max(int(_attribute(cell, "MergeAcross", 0)), 0)
    return values


def _excel_value(text: str, kind: str, number_format: str) -> object:
    if kind == "Number" and ("%" in number_format or not text.isdigit()):  # a long id keeps its digits
        with contextlib.suppress(ValueError):
            return formatted(float(text), number_format)
    return _moment(text) if kind == "DateTime" else text
