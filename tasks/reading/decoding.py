"""A text file, plain or gzipped and in any usual encoding, as a file in plain UTF-8."""

import codecs
import gzip
import re
import uuid
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ..common import limits
from ..common.alerts import Alert
from ..common.encoding import STRAY_BYTES, code_page, declared_encoding, encoding_name, unicode_encoding
from ..common.errors import InputError

CHUNK = 1 << 22  # bytes read at a time
OPENING = 4096  # characters that tell what kind of text it is


class PlainText(NamedTuple):
    path: Path  # the file itself, or a copy in the scratch folder
    encoding: str  # of the original, by its usual name
    opening: str
    alerts: tuple[Alert, ...]


def plain_text(file: Path, name: str, stated: str | None, scratch: Path) -> PlainText:
    try:
        encoding, sure, plain = _detect_encoding(file, name, stated)
        path = file if plain else _transcoded(file, encoding, scratch, strict=bool(stated))
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{name} is a damaged or unfinished gzip file. Export or copy it again.") from None
    except UnicodeError:
        raise InputError(f"{name} is not in {stated or 'one encoding'}. Set its encoding in tirecast.toml.") from None
    with path.open(encoding="utf-8-sig") as stream:
        opening = stream.read(OPENING)
    label, example = encoding_name(encoding), re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", opening)
    gives = f", which gives '{example[0]}'" if example else ""
    guessed = (
        f"{name} does not say its encoding, and was read as {label}{gives}. "
        "If names look wrong, set its encoding in tirecast.toml, or save it as UTF-8."
    )
    return PlainText(path, label, opening, () if sure else (Alert.caution("file_encoding_guessed", name, guessed),))


def chunks(file: Path) -> Iterator[bytes]:
    with (gzip.open if _is_gzip(file) else open)(file, "rb") as stream:
        yield from iter(partial(stream.read, CHUNK), b"")


def _is_gzip(file: Path) -> bool:
    with file.open("rb") as stream:
        return stream.read(2) == b"\x1f\x8b"


def _detect_encoding(file: Path, name: str, stated: str | None) -> tuple[str, bool, bool]:
    """Scan a file. Return its encoding, whether that is certain, and whether it is plain UTF-8 that needs no copy."""
    decoder, size, encoding, sure = codecs.getincrementaldecoder("utf-8")(), 0, None, True
    plain, said = not _is_gzip(file), None
    for chunk in chunks(file):
        if not size:
            encoding, said = unicode_encoding(chunk[:OPENING]) or stated, declared_encoding(chunk[:OPENING])
            plain &= encoding in (None, "utf-8")
            if re.match(rb"\s*%PDF|PK\x03\x04|PAR1|\x1f\x8b|\xd0\xcf\x11\xe0", chunk):
                raise InputError(f"{name} is a PDF or an archive. Unpack it, or save its table as .csv or .xlsx.")
        if (size := size + len(chunk)) > limits.MAX_UNPACKED_BYTES:
            raise InputError(f"{name} unpacks to over {limits.MAX_UNPACKED_BYTES:,} bytes, the limit. Split it.")
        plain &= b"\0" not in chunk
        try:
            if plain or encoding is None:
                decoder.decode(chunk, final=len(chunk) < CHUNK)
        except UnicodeDecodeError:
            plain = False
            if encoding is None:
                encoding, sure = (said, True) if said else code_page(chunk)
    return encoding or "utf-8", sure, plain and not decoder.getstate()[0]


def _transcoded(file: Path, encoding: str, scratch: Path, strict: bool) -> Path:
    decoder = codecs.getincrementaldecoder(encoding)("strict" if strict else STRAY_BYTES)
    path = scratch / f"{uuid.uuid4().hex}.csv"
    with path.open("w", encoding="utf-8", errors="replace", newline="") as stream:
        for chunk in chunks(file):
            stream.write(decoder.decode(chunk).replace("\0", ""))
        stream.write(decoder.decode(b"", final=True))
    return path
