"""Every schema, transformation and view, as .sql files."""

from importlib.resources import files


def statement(name: str) -> str:
    """The text of one file, named without its ending: ``statement("tables/demand")``."""
    return files(__name__).joinpath(f"{name}.sql").read_text(encoding="utf-8")
