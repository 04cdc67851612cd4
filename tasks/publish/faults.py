"""What a fault of the disk or of DuckDB means. DuckDB and shutil say so only in long texts."""

import re
import shutil

_FULL = "the disk is full"
_LASTING = {
    "No space left": _FULL,
    "not enough space": _FULL,
    "quota exceeded": "the disk quota is used up",
    "File too large": "a file is too large for the disk",
    "Read-only file system": "the disk is read-only",
}
_IN_USE = (
    "Could not set lock on file",
    "being used by another process",
    "File is already open in",
    "with a different configuration than existing connections",
    "Unique file handle conflict",
)
_LONGEST = 300
# In a nested message, the quotes are escaped. The Parquet reader has single ones.
_QUOTED_PATH = re.compile(r"""(?<=\w )(\\?"[^"]*"|'.*?\.parquet')""")


def lasting_fault(error: BaseException) -> str | None:
    """The fault, if it is one that waiting will not cure."""
    return next((words for sign, words in _LASTING.items() if sign in _cause(error)), None)


def is_in_use(error: BaseException) -> bool:
    """Whether a database would not open because someone else has it."""
    return not isinstance(error, OSError) and any(sign in _cause(error) for sign in _IN_USE)


def is_corrupt(error: BaseException) -> bool:
    """Whether a query has met a block of its database that fails its checksum."""
    return bool(re.match(r"(.*Error: )?Corrupt database file", _cause(error)))


def in_words(error: BaseException) -> str:
    """One line for any fault, without a full stop."""
    first_line = str(error).strip().partition("\n")[0][:_LONGEST].rstrip(".")
    return lasting_fault(error) or first_line or type(error).__name__


def _cause(error: BaseException) -> str:
    """A message without the paths that it quotes, since a folder can have any name."""
    if isinstance(error, shutil.Error) and isinstance(error.args[0], list):
        return " ".join(why.partition(": ")[0] for _, _, why in error.args[0])
    if isinstance(error, OSError) and error.strerror:
        return error.strerror
    return _QUOTED_PATH.sub("", str(error))
