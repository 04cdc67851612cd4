"""Gather what is wrong with an input, so that the user hears of all of it at once."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..common.errors import InputError

SHOWN_OF_A_KIND = 3


class Problems:
    def __init__(self) -> None:
        self._kinds: dict[object, dict[str, None]] = {}

    def add(self, message: str, kind: object = None) -> None:
        """Record a problem. Only the first few messages of one ``kind`` are shown."""
        self._kinds.setdefault(kind or message, {})[message] = None

    @contextmanager
    def noting(self) -> Iterator[None]:
        """Catch an InputError raised in the block, record it as a problem, and continue after the block."""
        try:
            yield
        except InputError as error:
            self.add(str(error))

    def stop_if_any(self) -> None:
        lines = []
        for messages in map(list, self._kinds.values()):
            lines += messages[:SHOWN_OF_A_KIND]
            if len(messages) > SHOWN_OF_A_KIND:
                lines[-1] += f" There are {len(messages) - SHOWN_OF_A_KIND:,} more like this."
        if lines:
            raise InputError("\n".join(lines))
