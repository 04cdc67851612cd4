"""Eurostat's bulk form, in which the dimensions share one cell: 'freq,vehicle,unit,geo\\TIME_PERIOD'."""

import re
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from ..common.errors import InputError
from .grid import Grid, Row, cell_text

CORNER = re.compile(r"((?:\w+,)+\w+)\\\w+|(\w+)\\(?:TIME_PERIOD|time)")
FLAGGED = re.compile(r"(-?\d{1,20}(?:\.\d{1,20})?|:)(?: [a-z]*(?:@[A-Z])?)?")  # '1973 p', ': c', ': @C'
TITLE_ROWS = 10


def unpacked(grid: Grid, decimal: str | None) -> Grid:
    """Split Eurostat's cell of comma-joined dimensions into a column each. Any other grid is returned unchanged."""
    corners = (
        (line, index, (found[1] or found[2]).split(","))
        for line, cells in grid.head[:TITLE_ROWS]
        for index, cell in enumerate(cells[:-1])
        if "\\" in cell and (found := CORNER.fullmatch(cell.strip()))
    )
    if not (corner := next(corners, None)):
        return grid
    header, index, names = corner

    def rows() -> Iterator[Row]:
        for line, cells in grid.filled():
            if line < header or not "".join(cells[index + 1 :]).strip():
                yield line, cells
                continue
            keys = names if CORNER.fullmatch(cells[index].strip()) else cells[index].split(",", -(len(names) > 1))
            if len(keys) != len(names):
                raise InputError(
                    f"{grid.at(line)}: '{cells[index]}' should hold {len(names)} codes, for {', '.join(names)}. "
                    "Correct it, or download the file again."
                )
            yield line, [*cells[:index], *keys, *(_figure(cell, decimal) for cell in cells[index + 1 :])]

    return replace(grid, rows=rows, form=f"{grid.form}, with {', '.join(names)} in one cell", lines=0, parquet=None)


def _figure(cell: str, decimal: str | None) -> str:
    """Return a Eurostat cell such as '19.5 p' without its flags, and with its point as the ``decimal`` mark."""
    if not (found := FLAGGED.fullmatch(cell.strip())):
        return cell
    return cell_text(Decimal(found[1]), decimal) if "." in found[1] else found[1]
