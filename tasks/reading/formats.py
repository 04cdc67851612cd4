"""Open a file in the format that its content shows, whatever its extension."""

import fnmatch
import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path

from ..common.errors import InputError
from ..common.words import fold, suggestion, word_key
from ..settings.files import FileSettings
from . import json_records, parquet
from .decoding import plain_text
from .excel import XLS_MARK, ZIP_MARK, workbook_tabs
from .grid import Grid
from .markup import excel_xml_tabs
from .packed import unpacked
from .text import text_grids
from .web_page import page_tabs
from .workbook import Tab, tab_grid

MARKUP = re.compile(
    r"\W*<(\?xml|!--|!doctype|(html|head|meta|body|style|div|table|h\d|p|(\w+:)?workbook)[\s>])"
    r"|\s*mime-version:|(?s:[^\n,;\t<]*<\w.*<table[\s>].*<t[rd][\s>])",
    re.IGNORECASE,
)
EXCEL_XML = re.compile(r"<(\w+:)?Workbook[\s>]")


def file_choices(file: Path, name: str, table: str, settings: FileSettings, scratch: Path) -> list[list[Grid]]:
    """Open a file of any format. Return, for each sheet to be read, the candidate grids that may hold the table."""
    with file.open("rb") as stream:
        mark, alerts = stream.read(4), ()
    if mark == parquet.MARK:
        choices = [[parquet.parquet_grid(file, name, settings.decimal)]]
    elif mark in (ZIP_MARK, XLS_MARK):
        choices = _from_tabs(workbook_tabs(file, name), name, "a workbook", table, settings)
    else:
        text = plain_text(file, name, settings.encoding, scratch)
        alerts = text.alerts
        if json_records.OPENING.match(text.opening):
            grids = json_records.json_grids(text.path, name, settings.decimal, scratch)
            choices = _chosen(grids, grids, name, table, settings)
        elif not MARKUP.match(text.opening):
            choices = [text_grids(text, name, settings.separator)]
        elif EXCEL_XML.search(text.opening):
            choices = _from_tabs(excel_xml_tabs(text.path, name), name, "Excel 2003 XML", table, settings)
        else:
            choices = _from_tabs(page_tabs(text.path, name), name, "An HTML table", table, settings)
    return [[replace(unpacked(grid, settings.decimal), alerts=alerts) for grid in grids] for grids in choices]


def _from_tabs(tabs: Mapping[str, Tab], name: str, form: str, table: str, settings: FileSettings) -> list[list[Grid]]:
    def grid(title: str) -> Grid:
        label = name if len(tabs) == 1 else f"{name}, sheet '{title}'"
        return tab_grid(tabs[title], label, f"Sheet '{title}' of {form}" if title else form, settings.decimal)

    visible = [title for title, tab in tabs.items() if tab.visible]
    return _chosen({title: grid(title) for title in tabs}, visible, name, table, settings)


def _chosen(
    grids: Mapping[str, Grid], visible: Collection[str], name: str, table: str, settings: FileSettings
) -> list[list[Grid]]:
    """Return the sheets that the settings name. Else the candidates: the one named as the table, or all visible."""
    if not settings.sheet or list(grids) == [""]:
        named = [title for title in visible if word_key(title) == word_key(table)]
        return [[grids[title] for title in named or visible]]
    chosen = []
    for pattern in settings.sheet:
        exact = [title for title in grids if fold(title) == fold(pattern)]
        if not (found := exact or [title for title in grids if fnmatch.fnmatchcase(fold(title), fold(pattern))]):
            raise InputError(f"{name} has no sheet '{pattern}'. {suggestion(pattern, grids)}")
        chosen += found
    return [[grids[title]] for title in dict.fromkeys(chosen)]
