"""Normalise text so that spellings can be compared, and word lists and counts for messages."""

import difflib
import fnmatch
import re
import unicodedata
from collections.abc import Iterable, Mapping

INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\xad\u200b\u200e\u200f\u2060\ufeff]")
NOTE_MARKS = re.compile(r"(\s*(\[[^\]]*\]|\(\w{1,2}\)|\(note \w+\)|\s\d\)|[*†‡¹²³⁰⁴-⁹⁽⁾]))+$", re.IGNORECASE)
NOT_GIVEN = re.compile(
    r"[-–—−.…:?x/]*|#?n[./]? ?[ad]\.?|nan|nat|null|none|<na>|\\n|: ?[a-z]{1,3}|\[[a-z]\]|\([a-z]{1,2}\)"
)
# #REF!, #DIV/0!, #¿NOMBRE? or Err:502, in any language. #N/A stands for no value.
SPREADSHEET_ERROR = re.compile(r"#[¡¿]?(?:[^\W\d]|/0?){2,20}[!?]|Err:\d{3}")
# A tire size once its spaces are gone: 315/80R22.5 also as 315-80-22,5 or 31580R225, and 11R22.5 or 10.00R20.
_RIM = r"(1[4-9]|2[0-7])(?:[.,]?(5))?"
METRIC_SIZE = re.compile(rf"(?<![\d.,])([1-5]\d5)(?:[/-]?([3-9][05])[/-]?r|[/-]([3-9][05])[/-]){_RIM}")
INCH_SIZE = re.compile(rf"(?<![\d.,/])(\d\d?)(?:[.,](\d\d?))?r{_RIM}")


def tidy(text: str) -> str:
    """Return the text without invisible characters, trimmed, and with each run of white space as one space."""
    return " ".join(unicodedata.normalize("NFC", INVISIBLE.sub("", text)).split())


def fold(text: str) -> str:
    """Return the tidied text in lower case, with full-width letters and digits turned into plain ones."""
    return unicodedata.normalize("NFKC", tidy(text)).casefold()


def unmarked(text: str) -> str:
    """Return the text in lower case without trailing footnote marks, so that 123¹ gives 123 and not 1231."""
    return fold(NOTE_MARKS.sub("", tidy(text)) or text)


def name_key(text: str) -> str:
    """Return a key for matching names whatever their case, spaces, hyphens or way of writing a tire size.

    Other signs are kept, since '<3.5 t' and '>3.5 t' are two classes.
    """
    key = re.sub(r"(?<!\d)-|-(?!\d)|[\s_]", "", fold(text)).rstrip(".") or fold(text)
    key = METRIC_SIZE.sub(lambda size: f"{size[1]}/{size[2] or size[3]}r{size[4]}{'.5' * bool(size[5])}", key)
    return INCH_SIZE.sub(lambda size: f"{float(f'{size[1]}.{size[2] or 0}'):g}r{size[3]}{'.5' * bool(size[4])}", key)


def names_a_size(text: str) -> bool:
    return bool(METRIC_SIZE.search(key := name_key(text)) or INCH_SIZE.search(key))


def word_key(text: str) -> str:
    """Return a key for matching headers and keywords: only the letters and digits, in lower case, without accents."""
    letters = unicodedata.normalize("NFD", fold(text).replace("tyre", "tire").replace("#", "no"))
    return re.sub(r"[^\w\u3099\u309a]|_", "", letters)


def not_given(text: str) -> bool:
    """Return whether a cell is empty or holds a marker of a missing value, such as n/a, - or null."""
    return NOT_GIVEN.fullmatch(fold(text)) is not None


def vocabulary(**synonyms: str) -> dict[str, str]:
    """Return a map from the ``word_key`` of each term and synonym to the term. Synonyms are comma-separated."""
    return {word_key(word): term for term, words in synonyms.items() for word in [term, *words.split(",")] if word}


class Translation:
    """A callable that maps a cell's text by the setting ``values.<column>``, whose keys may have wildcards."""

    def __init__(self, words: Mapping[str, str]) -> None:
        self.exact = {name_key(word): meaning for word, meaning in words.items()}
        self.loose = {word_key(word): meaning for word, meaning in words.items() if word.replace(" ", "").isalpha()}
        self.patterns = [(fold(word), meaning) for word, meaning in words.items() if re.search(r"[*?]", word)]

    def __call__(self, text: str) -> str:
        if not self.exact:
            return text
        if (meaning := self.exact.get(name_key(text), self.loose.get(word_key(text)))) is not None:
            return meaning
        matches = (meaning for pattern, meaning in self.patterns if fnmatch.fnmatchcase(fold(text), pattern))
        return next(matches, text) if text.strip() else text


def listed(items: Iterable[object], most: int = 8) -> str:
    """Join items as 'a, b and c'. Those after the first ``most`` are only counted: 'a, b and 45 more'."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def quoted(items: Iterable[str], most: int = 8) -> str:
    """Join names as ``listed`` does, each in single quotes and cut at 60 characters."""
    return listed((f"'{tidy(item)[:60]}'" for item in items), most)


def counted(count: float, noun: str) -> str:
    """Return the count with its noun in the singular or plural: '1 region', '1,200 rows', '2 classes'."""
    return f"{count:,.0f} {noun}{'' if count == 1 else 'es' if noun.endswith('s') else 's'}"


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return a sentence that suggests the known name nearest to ``word``, or lists the choices if none is near."""
    names = {fold(name): name for name in known}
    if near := difflib.get_close_matches(fold(word), names, n=1):
        return f"Did you mean '{names[near[0]]}'?"
    return f"The choices are {quoted(names.values(), 20)}."
