"""Tell how a text file is encoded."""

import codecs
import re

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
NAMES = {"cp1252": "Windows-1252", "cp932": "Shift-JIS"}
OTHER_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp932", "euc_jp", "gb18030", "big5", "cp949"]
STRAY_BYTES = "tirecast-cp1252"  # an error handler: a byte that is no UTF-8 was typed in Windows-1252


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(STRAY_BYTES, _as_windows_1252)


def wide_or_marked(head: bytes) -> str | None:
    """The encoding that a byte-order mark states, or that the zero bytes of UTF-16 give away."""
    if marked := next((name for mark, name in MARKS.items() if head.startswith(mark)), None):
        return marked
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) / 20, 4 * min(even, odd), 2):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def code_page(sample: bytes) -> tuple[str, bool]:
    """The encoding of whole lines that are not all UTF-8, and whether that is sure or a guess."""
    text = sample.decode("utf-8", "replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", text)) >= 2 * text.count("\ufffd"):
        return "utf-8", True
    if _is_japanese(sample):
        return "cp932", True
    # Western words have an accent or two together; other scripts have long runs of high bytes.
    if sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample))) < 0.3 * len(re.findall(rb"[\x80-\xff]", sample)):
        return "cp1252", True
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    guess = from_bytes(sample, cp_isolation=OTHER_CODE_PAGES).best()
    return guess.encoding if guess else "cp1252", False


def _is_japanese(sample: bytes) -> bool:
    """Kana and common kanji open with a byte from 0x81 to 0x9f, which in Windows-1252 is rare punctuation."""
    try:
        text = sample.decode("cp932")
    except UnicodeDecodeError:
        return False
    runs = re.findall(r"(?<![A-Za-z])[^\x00-\x7f]+|[^\x00-\x7f]{2,}", text)
    common = sum(0x81 <= letter.encode("cp932", "replace")[0] <= 0x9F for run in runs for letter in run)
    return common > 0.3 * len(re.findall(r"[^\x00-\x7f]", text))


def decode(data: bytes) -> str:
    """The text of a small file."""
    encoding = wide_or_marked(data) or code_page(data)[0]
    return data.decode(encoding, STRAY_BYTES).removeprefix("\ufeff")
