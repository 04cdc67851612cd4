"""Normalise the ids of tires and vehicles, so that they match from file to file."""

import re
from collections import Counter
from collections.abc import Collection

from ..common.words import fold, not_given, word_key
from .names import Names


def plain_id(text: str) -> str | None:
    """Return the id in capitals, without a spreadsheet's leading ', ="..." or trailing .0. None if it is missing."""
    plain = re.sub(r"""^'|^="(.*)"$""", r"\1", fold(text))
    plain = re.sub(r"^(\d+)\.0$", r"\1", plain).upper()
    return None if (not_given(plain) and plain != "X") or word_key(plain) in ("unknown", "missing", "noid") else plain


def is_rounded(text: str) -> bool:
    """Return whether a spreadsheet has turned a long id into scientific notation, such as 1.23457E+15."""
    return re.fullmatch(r"\d[.,]\d*E\+\d+", plain_id(text) or "") is not None


class VehicleIds:
    """Matches ids from other files to those of the vehicle list: 'AB 12' finds AB-012, if no other id fits."""

    def __init__(self, ids: Collection[str] = ()) -> None:
        keys = {listed: self._key(listed) for listed in ids}
        counts = Counter(keys.values())
        self._listed = set(keys)
        self._by_key = {key: listed for listed, key in keys.items() if counts[key] == 1}

    def __bool__(self) -> bool:
        return bool(self._listed)

    def find(self, plain: str) -> str:
        """Return the matching id as the vehicle list spells it, or the given id unchanged if none matches."""
        return plain if plain in self._listed else self._by_key.get(self._key(plain), plain)

    @property
    def names(self) -> Names:
        """Return the listed ids as names that are matched in the same way."""
        return Names(self._listed, key=self._spelling)

    def _spelling(self, text: str) -> str:
        return self.find(plain_id(text) or "")

    @staticmethod
    def _key(plain: str) -> str:
        """Return the id without punctuation or leading zeros. Adjacent numbers stay apart, so 17-11 is not 171-1."""
        return re.sub(r"(?<!\d)0+(?=\d)", "", " ".join(map(word_key, re.split(r"(?<=\d)[\W_]+(?=\d)", plain))))
