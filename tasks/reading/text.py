"""Delimited text, with any usual separator and line end."""

import csv
from collections import Counter, deque
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path

from ..common import limits
from ..common.errors import InputError
from .decoding import PlainText
from .grid import HEAD_ROWS, Grid, Row, check_columns

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}


def text_grids(text: PlainText, name: str, stated: str | None) -> list[Grid]:
    """Return a grid of the file for each possible separator, the likeliest first, or for the stated one alone."""
    lines = _count_lines(text.path, name)

    def grid(separator: str) -> Grid:
        form = f"{text.encoding} text separated by {SEPARATORS.get(separator, repr(separator))}"
        return Grid(name, form, partial(_rows, text.path, name, separator), separator, text.path, lines)

    return sorted(map(grid, stated or SEPARATORS), key=_regularity, reverse=True)


def _regularity(grid: Grid) -> tuple[int, int]:
    """Return how many of the first rows have the commonest number of cells, and that number."""
    widths = Counter(len(cells) for _, cells in islice(grid.rows(), HEAD_ROWS) if len(cells) > 1)
    return max(((count, width) for width, count in widths.items()), default=(0, 0))


def _count_lines(path: Path, name: str) -> int:
    """Count the file's lines up to the last that is not empty. Raise InputError if one is over MAX_LINE_BYTES."""
    ends = trailing = run = 0
    with path.open("rb") as stream:
        for chunk in iter(partial(stream.read, limits.MAX_LINE_BYTES), b""):  # so a longer line crosses an edge
            first = min((at for end in b"\r\n" if (at := chunk.find(end)) >= 0), default=len(chunk))
            if run + first > limits.MAX_LINE_BYTES:
                raise InputError(
                    f"{name} has a line of over {limits.MAX_LINE_BYTES:,} bytes, the limit, at line {ends + 1}. "
                    "Delete or shorten it."
                )
            run = run + first if first == len(chunk) else len(chunk) - 1 - max(map(chunk.rfind, b"\r\n"))
            ends += chunk.count(b"\n")
            trailing = chunk.count(b"\n", len(chunk.rstrip(b"\r\n")))
    return ends - trailing + 1


def _rows(path: Path, name: str, separator: str) -> Iterator[Row]:
    """Yield each CSV row with its line number. An unclosed quote spoils only its own line; the next are read again."""
    with path.open(encoding="utf-8-sig") as stream:
        again: deque[str] = deque()
        taken: list[str] = []

        def feed() -> Iterator[str]:
            while text := (again.popleft() if again else stream.readline()):
                taken.append(text)
                yield text

        split = partial(csv.reader, delimiter=separator, skipinitialspace=separator != " ")
        reader, line = split(feed(), strict=True), 1
        while True:
            try:
                cells = next(reader, None)
                if len(taken) > 2 and all(text.count(separator) >= taken[0].count(separator) > 1 for text in taken):
                    raise csv.Error  # whole rows between two stray quotes
            except csv.Error:
                again.extendleft(reversed(taken[1:]))
                del taken[1:]
                cells = [cell.strip().strip('"') for cell in taken[0].split(separator)]
                if taken[0].count('"') % 2 == 0 and len(taken[0]) < csv.field_size_limit():
                    cells = next(split([taken[0].rstrip()]))
                reader = split(feed(), strict=True)
            if cells is None:
                return
            if len(cells) > limits.MAX_COLUMNS:
                check_columns(f"{name}, line {line}", len(cells))
            yield line, cells
            line += len(taken)
            taken.clear()
