"""The ids of tires and vehicles, which stay the same from file to file."""

import re
from collections import Counter
from collections.abc import Collection

from ..common.words import fold, not_given, word_key


def plain_id(text: str) -> str | None:
    """In capitals, without what a spreadsheet adds to keep an id as text or to make it a number. None if empty."""
    plain = re.sub(r"""^'|^="(.*)"$""", r"\1", fold(text))
    plain = re.sub(r"^(\d+)\.0$", r"\1", plain).upper()
    return None if (not_given(plain) and plain != "X") or word_key(plain) in ("unknown", "missing", "noid") else plain


def is_rounded(text: str) -> bool:
    """Whether a spreadsheet has written a long id as 1.23457E+15."""
    return re.fullmatch(r"\d[.,]\d*E\+\d+", plain_id(text) or "") is not None


class VehicleIds:
    """The ids of a vehicle list. Another file may write AB-012 as 'AB 12', as long as that fits only one of them."""

    def __init__(self, ids: Collection[str] = ()) -> None:
        keys = {listed: self._key(listed) for listed in ids}
        counts = Counter(keys.values())
        self._listed = set(keys)
        self._by_key = {key: listed for listed, key in keys.items() if counts[key] == 1}

    def __bool__(self) -> bool:
        return bool(self._listed)

    def find(self, plain: str) -> str:
        """The id as the list spells it, or as it stands if it is not there."""
        return plain if plain in self._listed else self._by_key.get(self._key(plain), plain)

    @staticmethod
    def _key(plain: str) -> str:
        """Two numbers stay apart, so that 17-11 is not 171-1."""
        return re.sub(r"(?<!\d)0+(?=\d)", "", " ".join(map(word_key, re.split(r"(?<=\d)[\W_]+(?=\d)", plain))))
