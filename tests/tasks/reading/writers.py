"""Write a table, given as a header and rows of values, in each format that is read."""

import csv
import datetime as dt
import gzip
import io
import json
from decimal import Decimal
from email.message import EmailMessage
from functools import partial
from html import escape
from typing import NamedTuple
from urllib.parse import quote

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import xlwt
from odf import opendocument
from odf import table as ods
from odf import text as paragraphs


class Share(NamedTuple):
    """A number that is formatted as a percentage."""

    value: float

    def __str__(self):
        return f"{100 * self.value:g}%"


def is_error(value):
    return isinstance(value, str) and value.startswith("#")


def plain(value):
    return value.value if isinstance(value, Share) else value


def delimited(file, rows, separator=",", encoding="utf-8"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    data = text.getvalue().encode(encoding)
    file.write_bytes(gzip.compress(data, mtime=0) if file.suffix == ".gz" else data)


def xlsx(file, rows, change=None):
    book = openpyxl.Workbook()
    for line, row in enumerate(rows, start=1):
        for place, value in enumerate(row, start=1):
            cell = book.active.cell(line, place, plain(value))
            if isinstance(value, Share):
                cell.number_format = "0.0%"
    if change:
        change(book.active)
    book.save(file)


def xls(file, rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Report")
    styles = {Share: xlwt.easyxf(num_format_str="0%"), dt.date: xlwt.easyxf(num_format_str="DD/MM/YY")}
    for line, row in enumerate(rows):
        for place, value in enumerate(row):
            if is_error(value):
                sheet.row(line).set_cell_error(place, value)
            else:
                sheet.write(line, place, plain(value), styles.get(type(value), xlwt.Style.default_style))
    book.save(str(file))


def open_document(file, rows, change=None):
    def cell(value):
        match value:
            case Share():
                made = ods.TableCell(valuetype="percentage", value=value.value)
            case int() | float():
                made = ods.TableCell(valuetype="float", value=value)
            case dt.date():
                made = ods.TableCell(valuetype="date", datevalue=value.isoformat())
            case _:
                made = ods.TableCell(valuetype="string")
        made.addElement(paragraphs.P(text="" if value is None else str(value)))
        return made

    book, sheet = opendocument.OpenDocumentSpreadsheet(), ods.Table(name="Report")
    for row in rows:
        sheet.addElement(made := ods.TableRow())
        for value in row:
            made.addElement(cell(value))
    if change:
        change(sheet)
    book.spreadsheet.addElement(sheet)
    book.save(str(file))


def excel_xml(file, rows):
    def cell(place, value):
        kinds = {int: "Number", float: "Number", Share: "Number", dt.date: "DateTime"}
        kind = "Error" if is_error(value) else kinds.get(type(value), "String")
        text = f"{value}T00:00:00.000" if kind == "DateTime" else escape(str(plain(value)))
        style = ' ss:StyleID="share"' if isinstance(value, Share) else ""
        return f'<Cell ss:Index="{place}"{style}><Data ss:Type="{kind}">{text}</Data></Cell>'

    lines = ("".join(cell(*item) for item in enumerate(row, start=1) if item[1] is not None) for row in rows)
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    file.write_text(
        f'\n<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?><Workbook xmlns="{space}" xmlns:ss="{space}">'
        '<Styles><Style ss:ID="share"><NumberFormat ss:Format="Percent"/></Style></Styles><Worksheet ss:Name="Report">'
        f"<Table>{''.join(f'<Row>{line}</Row>' for line in lines)}</Table></Worksheet></Workbook>",
        encoding="utf-8",
    )


def page(rows):
    lines = ("".join(f"<td>{'&nbsp;' if value is None else escape(str(value))}" for value in row) for row in rows)
    return f"<html><body><h1>Export</h1><table>{''.join(f'<tr>{line}' for line in lines)}</table></body></html>"


def html(file, rows):
    file.write_text(page(rows), encoding="utf-8")


def web_archive(file, rows):
    message = EmailMessage()
    message.set_content(page(rows), subtype="html", cte="quoted-printable")
    file.write_bytes(b"MIME-Version: 1.0\n" + bytes(message))


def records(rows):
    """An empty cell is left out of its record."""
    pairs = (zip(rows[0], map(plain, row), strict=True) for row in rows[1:])
    return [{name: value for name, value in row if value is not None} for row in pairs]


def as_json(file, rows, shape=lambda records: records):
    file.write_text(json.dumps(shape(records(rows)), default=str, indent=1))


def json_lines(file, rows):
    data = "".join(json.dumps(record, default=str) + "\n" for record in records(rows)).encode()
    file.write_bytes(gzip.compress(data, mtime=0) if file.suffix == ".gz" else data)


def parquet(file, rows, decimals=False):
    def column(place):
        values = [plain(row[place]) for row in rows[1:]]
        if len({type(value) for value in values} - {type(None), float}) > 1:
            return [None if value is None else str(value) for value in values]
        return [Decimal(str(value)) if decimals and type(value) in (int, float) else value for value in values]

    pq.write_table(pa.table([column(place) for place in range(len(rows[0]))], names=rows[0]), file)


def parquet_parts(folder, rows, by=1):
    """The column at the place ``by`` goes into the names of folders."""
    for value in dict.fromkeys(row[by] for row in rows[1:]):
        name = "__HIVE_DEFAULT_PARTITION__" if value is None else quote(str(plain(value)), safe="")
        (part := folder / f"{rows[0][by]}={name}").mkdir(parents=True)
        chosen = [rows[0], *(row for row in rows[1:] if row[by] == value)]
        parquet(part / "part-0.snappy.parquet", [[*row[:by], *row[by + 1 :]] for row in chosen])
    (folder / "_SUCCESS").touch()


# Each form's ending and writer.
SHEETS = {
    "xlsx": (".xlsx", xlsx),
    "xls": (".xls", xls),
    "ods": (".ods", open_document),
    "XML as xls": (".xls", excel_xml),
    "HTML as xls": (".xls", html),
    "web archive as xls": (".xls", web_archive),
    "csv": (".csv", delimited),
}
FORMS = SHEETS | {
    "gzipped tsv in UTF-16": (".tsv.gz", partial(delimited, separator="\t", encoding="utf-16")),
    "JSON": (".json", as_json),
    "JSON in an envelope": (".json", partial(as_json, shape=lambda rows: {"errors": [], "page": {"items": rows}})),
    "JSON lines": (".jsonl", json_lines),
    "gzipped JSON lines": (".ndjson.gz", json_lines),
    "Parquet": (".parquet", parquet),
    "Parquet of decimals": (".parquet", partial(parquet, decimals=True)),
    "Parquet parts": ("", parquet_parts),
}
