"""Classifying errors of the disk and of DuckDB by their messages, which is all that DuckDB and shutil give."""

import re
import shutil

_FULL = "the disk is full"
_PERMANENT = {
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
_MAX_MESSAGE_LENGTH = 300
# In a nested message, the quotes are escaped. The Parquet reader has single ones.
_QUOTED_PATH = re.compile(r"""(?<=\w )(\\?"[^"]*"|'.*?\.parquet')""")


def permanent_fault(error: BaseException) -> str | None:
    """Describe the error if a retry cannot cure it, as with a full disk. Otherwise return None."""
    message = _message_without_paths(error)
    return next((description for pattern, description in _PERMANENT.items() if pattern in message), None)


def is_in_use(error: BaseException) -> bool:
    """Return whether a database failed to open because another connection has it."""
    return not isinstance(error, OSError) and any(pattern in _message_without_paths(error) for pattern in _IN_USE)


def is_corrupt(error: BaseException) -> bool:
    """Return whether a query failed on a database block with a wrong checksum."""
    return bool(re.match(r"(.*Error: )?Corrupt database file", _message_without_paths(error)))


def describe_error(error: BaseException) -> str:
    """Describe any error in one line, without a full stop."""
    first_line = str(error).strip().partition("\n")[0][:_MAX_MESSAGE_LENGTH].rstrip(".")
    return permanent_fault(error) or first_line or type(error).__name__


def _message_without_paths(error: BaseException) -> str:
    """Return an error's message without the paths that it quotes, since a folder's name could look like a cause."""
    if isinstance(error, shutil.Error) and isinstance(error.args[0], list):
        return " ".join(why.partition(": ")[0] for _, _, why in error.args[0])
    if isinstance(error, OSError) and error.strerror:
        return error.strerror
    return _QUOTED_PATH.sub("", str(error))
