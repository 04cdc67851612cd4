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
    """The grid with a column for each dimension, or as it is if its header has no such cell."""
    corners = (
        (line, place, (found[1] or found[2]).split(","))
        for line, cells in grid.head[:TITLE_ROWS]
        for place, cell in enumerate(cells[:-1])
        if "\\" in cell and (found := CORNER.fullmatch(cell.strip()))
    )
    if not (corner := next(corners, None)):
        return grid
    header, place, names = corner

    def rows() -> Iterator[Row]:
        for line, cells in grid.filled():
            if line < header or not "".join(cells[place + 1 :]).strip():
                yield line, cells
                continue
            keys = names if CORNER.fullmatch(cells[place].strip()) else cells[place].split(",", -(len(names) > 1))
            if len(keys) != len(names):
                raise InputError(
                    f"{grid.at(line)}: '{cells[place]}' should hold {len(names)} codes, for {', '.join(names)}. "
                    "Correct it, or download the file again."
                )
            yield line, [*cells[:place], *keys, *(_figure(cell, decimal) for cell in cells[place + 1 :])]

    return replace(grid, rows=rows, form=f"{grid.form}, with {', '.join(names)} in one cell", lines=0, parquet=None)


def _figure(cell: str, decimal: str | None) -> str:
    """Without its flags. The decimal mark of this form is always a point."""
    if not (found := FLAGGED.fullmatch(cell.strip())):
        return cell
    return cell_text(Decimal(found[1]), decimal) if "." in found[1] else found[1]
