"""Every transformation and view, and the schemas of the ingested tables, as .sql files."""

from functools import cache
from importlib.resources import files


@cache
def statement(name: str) -> str:
    """The text of one file, named without its ending: ``statement("views/revisions")``."""
    return files(__name__).joinpath(f"{name}.sql").read_text(encoding="utf-8")


def names(folder: str) -> list[str]:
    """The files of one folder, without their endings and in order: ``names("views")``."""
    found = files(__name__).joinpath(folder).iterdir()
    return sorted(file.name.removesuffix(".sql") for file in found if file.name.endswith(".sql"))
