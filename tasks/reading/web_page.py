"""A web page as one sheet, as a spreadsheet opens it: the rows of all its tables, and the headings between them."""

import email
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lxml import etree

from ..common import limits
from ..common.encoding import decode
from ..common.errors import InputError
from ..common.words import tidy
from .workbook import Cells, Tab

HEADINGS = ("caption", "h1", "h2", "h3", "h4", "p")


def page_tabs(file: Path, name: str) -> dict[str, Tab]:
    """Return all tables of an HTML file as one sheet, named "". It is read as UTF-8, whatever it declares."""
    if file.stat().st_size > limits.MAX_PAGE_BYTES:
        raise InputError(f"{name} is over {limits.MAX_PAGE_BYTES:,} bytes, the limit for HTML. Save it as .csv.")
    page = _unwrapped(file.read_bytes())
    last_row = (lower := page.lower()).rfind(b"<tr")
    if last_row < 0:
        raise InputError(f"{name} is a web page or XML without a table. Save the table as .csv or .xlsx.")
    parser = etree.HTMLParser(encoding="utf-8", huge_tree=True, remove_comments=True)
    root = etree.fromstring(page, parser)
    cut_short = parser.error_log.filter_from_fatals() or b"</table" not in lower[last_row:]
    if root is None or cut_short or any(_enclosing_tag(row) in ("td", "th") for row in root.iter("tr")):
        raise InputError(f"{name} is a damaged or unfinished web page. Export it again, or save it as .xlsx.")
    etree.strip_elements(root, "script", "style", with_tail=False)
    for element in root.iter("br", "p", "div", "td", "th"):
        element.tail = f" {element.tail or ''}"
    for mark in root.iter("sup"):  # or 123 with a footnote 1 would be 1231
        mark.text = f"[{mark.text}]" if mark.text and mark.text.strip().isdigit() else mark.text
    return {"": Tab(lambda: _rows(root))}


def _unwrapped(data: bytes) -> bytes:
    """Extract the HTML pages from a single-file web archive (MHTML). Other data are returned unchanged."""
    if not data.lstrip()[:13].lower().startswith(b"mime-version:"):
        return data
    parts = (part for part in email.message_from_bytes(data.lstrip()).walk() if part.get_content_type() == "text/html")
    pages = (part.get_payload(decode=True) for part in parts)
    return "".join(decode(page) for page in pages if isinstance(page, bytes)).replace("</html>", "").encode()


def _blocks(root: Any) -> Iterator[list[Any]]:
    """Yield the cell elements of each table row, and each heading as one cell. Rows that wrap a table are entered."""
    walk: Any = etree.iterwalk(root, events=("start",))
    for _, element in walk:
        if element.tag in ("tr", *HEADINGS) and len(element.findall(".//tr")) < 2:
            yield list(_cells(element)) if element.tag == "tr" else [element]
            walk.skip_subtree()


def _cells(row: Any) -> Iterator[Any]:
    """Return a row's own td and th elements, including those wrapped in a tag such as form or font."""
    return (cell for cell in row.iter("td", "th") if next(cell.iterancestors("tr", "table")) is row)


def _enclosing_tag(row: Any) -> str:
    """Return the tag of the row's nearest table, td or th ancestor, or "". A td or th shows an unclosed tag."""
    return next((parent.tag for parent in row.iterancestors("table", "td", "th")), "")


def _span(cell: Any, key: str) -> int:
    text = cell.get(key, "").strip()
    return min(max(int(text), 1), limits.MAX_COLUMNS) if text.isdecimal() and len(text) < 9 else 1


def _rows(root: Any) -> Iterator[Cells]:
    """Yield each row's number and texts by column. A cell that spans rows is repeated in data, but not in headers."""
    above: dict[int, tuple[int, str]] = {}  # by column, the last row that a cell covers and the text to repeat
    for line, cells in enumerate(_blocks(root), start=1):
        above = {index: cover for index, cover in above.items() if cover[0] >= line}
        texts = [tidy("".join(cell.itertext())) for cell in cells]
        has_figures = any(text[:1].isdigit() for text in texts)
        values: dict[int, object] = {index: text for index, (_, text) in above.items() if has_figures}
        index = 0
        for cell, text in zip(cells, texts, strict=True):
            while index in above:
                index += 1
            values[index], width, height = text, _span(cell, "colspan"), _span(cell, "rowspan")
            if height > 1 and index < limits.MAX_COLUMNS:
                above |= dict.fromkeys(range(index, index + width), (line + height - 1, ""))
                above[index] = (line + height - 1, text if has_figures else "")
            index += width
        yield line, values
