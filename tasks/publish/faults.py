"""Short descriptions of disk faults, which DuckDB and shutil report only as long texts."""

_FULL = "the disk is full"
_LASTING = {
    "No space left": _FULL,
    "not enough space": _FULL,
    "quota exceeded": "the disk quota is used up",
    "File too large": "a file is too large for the disk",
    "Read-only file system": "the disk is read-only",
}
_LONGEST = 300


def lasting_fault(error: BaseException) -> str | None:
    """The fault, if it is one that waiting will not cure."""
    return next((words for sign, words in _LASTING.items() if sign in str(error)), None)


def in_words(error: BaseException) -> str:
    """One line for any fault, without a full stop."""
    first_line = str(error).strip().partition("\n")[0][:_LONGEST].rstrip(".")
    return lasting_fault(error) or first_line or type(error).__name__
