"""Detect the encoding of a text file."""

import codecs
import re

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
LATIN_PAGES = ["cp1252", "cp1250", "cp1254", "cp1257", "cp850", "cp852", "iso8859_2", "mac_roman"]
OTHER_PAGES = ["cp1251", "cp866", "koi8_r", "cp1253", "cp1255", "cp1256", "cp874"]
OTHER_PAGES += ["cp932", "euc_jis_2004", "gb18030", "big5", "cp949"]
# A word in French, Spanish, Portuguese, Italian, German or a Nordic language, or a number with a sign.
ALPHABETS = ("àâçéèêëîïôùûüœ", "áéíóúñüïçàèò", "áàâãçéêíóôú", "àèéìòù", "äöüßåé", "æøåé")
SIGNS = re.compile(r"[\xa0–—‘’“”„«»€°…·•×§©®]|õ(?=e)|[ºª¹²³½µ£](?![^\W\d])|^µ")
ENOUGH_WORDS = 5  # from here on, the detector was right on every list of place names that was tried
MOST_WORDS = 2_000
STRAY_BYTES = "tirecast-cp1252"  # an error handler: a byte that is no UTF-8 was typed in Windows-1252


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(STRAY_BYTES, _as_windows_1252)


def unicode_encoding(head: bytes) -> str | None:
    """Return the encoding given by a byte-order mark or by UTF-16's pattern of zero bytes, or else None."""
    if marked := next((name for mark, name in MARKS.items() if head.startswith(mark)), None):
        return marked
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) / 20, 4 * min(even, odd), 2):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def declared_encoding(head: bytes) -> str | None:
    """Return the code page that an XML or HTML header declares, or None. A claim of UTF-8 or UTF-16 is ignored."""
    said = re.search(rb"""<(?:\?xml[^>]*encoding|meta[^>]*charset)=["']?([-\w]+)""", head, re.IGNORECASE)
    try:
        name = codecs.lookup(said[1].decode()).name if said else ""
    except LookupError:
        return None
    wider = {"iso8859-1": "cp1252", "shift_jis": "cp932", "gb2312": "gb18030"}
    return wider.get(name, name if re.match(r"cp\d|iso8859|euc|gb|big5|koi8", name) else None)


def code_page(sample: bytes) -> tuple[str, bool]:
    """Guess the encoding of bytes that may not be UTF-8. Return its name, and whether the guess is certain."""
    found = dict.fromkeys(re.findall(rb"[@-~\x80-\xff]+", sample))  # a second byte of Shift-JIS may be from @ to ~
    words = [word[:200] for word in found if not word.isascii()][:MOST_WORDS]
    text = sample.decode("utf-8", "replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", text)) >= 2 * text.count("\ufffd"):
        return "utf-8", True
    if _is_japanese(sample := b" ".join(words)):
        return "cp932", True
    # In Latin letters, accents stand among plain letters. Other scripts have long runs of high bytes.
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    latin = sum(run for run in runs if run > 2) < 0.3 * sum(runs) or len(re.findall(rb"[a-z]", sample)) > sum(runs) / 2
    import chardet  # slow to import, and seldom needed

    pages = LATIN_PAGES if latin else [*OTHER_PAGES, *LATIN_PAGES]
    guess = codecs.lookup(chardet.detect(sample, include_encodings=pages)["encoding"] or "cp1252").name
    western = sample.decode("cp1252", "replace")
    plausible = all(map(_is_western, western.lower().split(" ")))
    if sample.decode(guess, "replace") == western:
        return "cp1252", plausible
    return "cp1252" if plausible and latin and len(words) < ENOUGH_WORDS else guess, False


def _is_western(word: str) -> bool:
    parts = SIGNS.sub("", word)
    return any(all(letter.isascii() or letter in alphabet for letter in parts) for alphabet in ALPHABETS)


def encoding_name(encoding: str) -> str:
    """Return the name that spreadsheets use for a Python codec, such as Windows-1252 for cp1252."""
    return "Shift-JIS" if encoding == "cp932" else encoding.upper().replace("CP125", "Windows-125")


def _is_japanese(sample: bytes) -> bool:
    """Return whether the bytes look like Shift-JIS: many lead bytes are 0x81 to 0x9f, rare in Windows-1252."""
    try:
        text = sample.decode("cp932")
    except UnicodeDecodeError:
        return False
    runs = re.findall(r"(?<![A-Za-z])[^\x00-\x7f]+|[^\x00-\x7f]{2,}", text)
    common = sum(0x81 <= letter.encode("cp932", "replace")[0] <= 0x9F for run in runs for letter in run)
    return common > 0.3 * len(re.findall(r"[^\x00-\x7f]", text))


def decode(data: bytes) -> str:
    """Decode the bytes of a small file in the encoding detected, without any byte-order mark."""
    encoding = unicode_encoding(data) or code_page(data)[0]
    return data.decode(encoding, STRAY_BYTES).removeprefix("\ufeff")
