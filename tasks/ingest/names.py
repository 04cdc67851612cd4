"""Names of classes, regions and tire groups, which match whatever their case and padding."""

from collections import Counter
from collections.abc import Callable, Iterable

from ..common.words import name_key, unmarked, word_key
from .terms import TOTALS


class Names:
    """A set of known names to look up by any spelling. Each is kept in its most frequent spelling."""

    def __init__(self, spellings: Iterable[str] = (), key: Callable[[str], str] = name_key) -> None:
        ranked = sorted(Counter(spellings).items(), key=lambda item: (item[1], item[0]))
        self._key, self._by_key = key, {key(name): name for name, _ in ranked}
        self.all = sorted(self._by_key.values())

    def has(self, text: str) -> bool:
        """Return whether the text is a known name in some spelling, with nothing added."""
        return self._key(text) in self._by_key

    def find(self, text: str) -> str | None:
        """Return the known name that the text matches, ignoring a footnote mark or a plural ending, or else None."""
        bare = self._key(unmarked(text))
        keys = (self._key(text), bare, bare.removesuffix("s"), bare.removesuffix("es"))
        return next((self._by_key[key] for key in keys if key in self._by_key), None)


def says_total(text: str) -> bool:
    words = unmarked(text).replace("_", " ").split()
    ends = [*words[:1], *words[-1:]]
    return word_key(unmarked(text)) in TOTALS or any(word_key(word) in ("total", "subtotal") for word in ends)
