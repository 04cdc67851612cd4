"""The bundled example, and an input folder to edit that is made from it."""

import gzip
from importlib.resources import files
from pathlib import Path

from ..common.errors import InputError

EXAMPLE = Path(str(files("tirecast.data"))) / "example"


def write_starter(folder: Path, user: str | None = None) -> list[Path]:
    """Write the example, or the starting folder for one kind of user, as plain files that a spreadsheet opens."""
    if folder.exists() and (not folder.is_dir() or any(not path.name.startswith(".") for path in folder.iterdir())):
        raise InputError(f"{folder} is already in use, and init overwrites nothing. Name a new or empty folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (NotADirectoryError, FileExistsError) as error:
        raise InputError(f"{folder}: a file is in the way of this folder. Name another.") from error
    written = []
    for file in sorted((EXAMPLE.parent / "starters" / user if user else EXAMPLE).iterdir()):
        content = gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes()
        written.append(folder / file.name.removesuffix(".gz"))
        written[-1].write_bytes(content)
    return written
