"""Delimited text, plain or gzipped, in any usual encoding, separator and line end."""

import codecs
import csv
import gzip
import re
import uuid
import zlib
from collections import Counter, deque
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path

from ..common import limits
from ..common.alerts import Alert
from ..common.encoding import NAMES, STRAY_BYTES, code_page, wide_or_marked
from ..common.errors import InputError
from ..settings.files import FileSettings
from .grid import HEAD_ROWS, Grid, Row

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
CHUNK = 1 << 22  # bytes read at a time


def text_grids(file: Path, name: str, settings: FileSettings, scratch: Path) -> list[Grid]:
    """The file split at each separator that it may have, the likeliest first. The header decides between them."""
    try:
        encoding, sure, plain = _survey(file, name, settings.encoding)
        path = file if plain else _transcoded(file, encoding, scratch, strict=bool(settings.encoding))
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{name} is a damaged or unfinished gzip file. Export or copy it again.") from None
    except UnicodeError:
        raise InputError(f"{name} is not in {settings.encoding}. Correct its encoding in tirecast.toml.") from None
    lines = _count_lines(path)
    label = NAMES.get(encoding, encoding.upper())
    guessed = f"{name} is in no usual encoding, and was read as {label}. If names look wrong, set its encoding."
    alerts = () if sure else (Alert.caution("file_encoding_guessed", name, guessed),)

    def grid(separator: str) -> Grid:
        form = f"{label} text separated by {SEPARATORS.get(separator, repr(separator))}"
        rows = partial(_rows, path, name, separator)
        return Grid(name, form, rows, separator, path, lines, alerts=alerts)

    return sorted(map(grid, settings.separator or SEPARATORS), key=_regularity, reverse=True)


def _regularity(grid: Grid) -> tuple[int, int]:
    """How many of the first rows have the commonest number of cells, and that number."""
    widths = Counter(len(cells) for _, cells in islice(grid.rows(), HEAD_ROWS) if len(cells) > 1)
    return max(((count, width) for width, count in widths.items()), default=(0, 0))


def _chunks(file: Path) -> Iterator[bytes]:
    with (gzip.open if _is_gzip(file) else open)(file, "rb") as stream:
        yield from iter(partial(stream.read, CHUNK), b"")


def _is_gzip(file: Path) -> bool:
    with file.open("rb") as stream:
        return stream.read(2) == b"\x1f\x8b"


def _survey(file: Path, name: str, stated: str | None) -> tuple[str, bool, bool]:
    """The encoding, whether it is sure, and whether the file can be read as UTF-8 without a copy. Checks the limits."""
    decoder, size, encoding, sure = codecs.getincrementaldecoder("utf-8")(), 0, None, True
    plain = not _is_gzip(file)
    for chunk in _chunks(file):
        if not size:
            encoding = wide_or_marked(chunk[:4096]) or stated
            plain &= encoding in (None, "utf-8")
            if re.match(rb"\W*<(\?xml|!doctype|html|table)|%PDF|PK\x03\x04", chunk, re.IGNORECASE):
                raise InputError(f"{name} is a web page, a PDF or an archive. Save its table as .csv or .xlsx.")
        if (size := size + len(chunk)) > limits.MAX_UNPACKED_BYTES:
            raise InputError(f"{name} unpacks to over {limits.MAX_UNPACKED_BYTES:,} bytes, the limit. Split it.")
        if len(chunk) > limits.MAX_LINE_BYTES and b"\n" not in chunk and b"\r" not in chunk:
            raise InputError(f"{name} has a line of over {limits.MAX_LINE_BYTES:,} bytes, the limit. Is it a table?")
        plain &= b"\0" not in chunk
        try:
            if plain or encoding is None:
                decoder.decode(chunk, final=len(chunk) < CHUNK)
        except UnicodeDecodeError:
            plain = False
            if encoding is None:
                lines = chunk.splitlines()[size > len(chunk) : -1 if len(chunk) == CHUNK else None]
                encoding, sure = code_page(b"\n".join([line for line in lines if not line.isascii()][:5000]))
    return encoding or "utf-8", sure, plain


def _transcoded(file: Path, encoding: str, scratch: Path, strict: bool) -> Path:
    decoder = codecs.getincrementaldecoder(encoding)("strict" if strict else STRAY_BYTES)
    path = scratch / f"{uuid.uuid4().hex}.csv"
    with path.open("w", encoding="utf-8", errors="replace", newline="") as stream:
        for chunk in _chunks(file):
            stream.write(decoder.decode(chunk).replace("\0", ""))
        stream.write(decoder.decode(b"", final=True))
    return path


def _count_lines(path: Path) -> int:
    ends = trailing = 0
    for chunk in _chunks(path):
        ends += chunk.count(b"\n")
        trailing = chunk.count(b"\n", len(chunk.rstrip(b"\r\n")))
    return ends - trailing + 1


def _rows(path: Path, name: str, separator: str) -> Iterator[Row]:
    """A quote that never closes spoils its own line only: the lines that it swallowed are read again."""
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
                raise InputError(
                    f"{name}, line {line}: over {limits.MAX_COLUMNS:,} columns, the limit. Leave some out."
                )
            yield line, cells
            line += len(taken)
            taken.clear()
