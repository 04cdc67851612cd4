"""Read tirecast.toml, and say what is wrong with it in the user's terms."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from ..common.encoding import decode
from ..common.errors import InputError
from ..common.limits import MAX_SETTINGS_BYTES
from ..common.urls import without_passwords
from ..common.words import suggestion
from . import Settings

NAME = "tirecast.toml"
# Outside quotes and comments, what an editor or a web page puts in place of a space or a quote.
TYPOGRAPHY = re.compile(r"""("(?:\\.|[^"\\\n])*"|'[^'\n]*'|#.*)|([\xa0\u202f\u3000\u200b])|[“”]""")


def settings_file(folder: Path) -> Path | None:
    """Find the folder's tirecast.toml, in any letter case, or with the .txt that Notepad adds."""
    names = (NAME, f"{NAME}.txt")
    return next((file for file in sorted(folder.iterdir()) if file.name.lower() in names), None)


def load_settings(folder: Path | None, changes: Mapping[str, Any] | None = None) -> Settings:
    """Read and validate the folder's tirecast.toml, with ``changes`` merged over it and defaults for the rest."""
    return checked_settings(settings_document(folder, changes))


def settings_document(folder: Path | None, changes: Mapping[str, Any] | None) -> dict[str, Any]:
    """Read the folder's tirecast.toml as a dict, with ``changes`` merged over it and no validation."""
    if not isinstance(changes, Mapping | None):
        raise InputError('settings must be a dict with the sections of tirecast.toml, like {"forecast": {"years": 5}}.')
    return _merged(_read(folder) if folder else {}, changes or {})


def checked_settings(document: dict[str, Any]) -> Settings:
    try:
        return Settings.model_validate(document)
    except ValidationError as error:
        raise InputError("\n".join(map(without_passwords, _messages(error.errors(), document)))) from None


def _read(folder: Path) -> dict[str, Any]:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Give the folder with the input tables, or make one: tirecast init")
    if (file := settings_file(folder)) is None:
        return {}
    if not file.is_file() or file.stat().st_size > MAX_SETTINGS_BYTES:
        raise InputError(f"{NAME} must be a text file of at most {MAX_SETTINGS_BYTES:,} bytes. Is it the right file?")
    return _parse(decode(file.read_bytes()))


def _merged(stated: Any, change: Any) -> Any:
    """Merge a change into a TOML value: tables merge by key, None removes a key, and other values replace it."""
    if isinstance(change, Mapping):
        table = dict(stated) if isinstance(stated, dict) else {}
        table |= {str(key): _merged(table.get(str(key)), value) for key, value in change.items()}
        return {key: value for key, value in table.items() if value is not None}
    if isinstance(change, list | tuple):
        return [_merged(None, item) for item in change]
    if hasattr(change, "tolist"):  # a number or an array of numpy
        return change.tolist()
    return str(change) if isinstance(change, Path) else change


def _parse(text: str) -> dict[str, Any]:
    text = re.sub(r"(?m)^```\w*$", "", re.sub(r"\r\n?", "\n", text))
    text = TYPOGRAPHY.sub(lambda found: found[1] or (" " if found[2] else '"'), text)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        at = re.search(r"line (\d+)", str(error))
        line = without_passwords(text.split("\n")[int(at[1]) - 1].strip()) if at else ""
        place = f", line {at[1]}: '{line[:80]}'" if at else ""
        raise InputError(
            f"{NAME}{place} is not valid TOML: {error}. Write each key once, as key = value, with a decimal point "
            "in numbers and quotes around text (single quotes around a Windows path)."
        ) from None


def _messages(errors: Sequence[ErrorDetails], document: dict[str, Any]) -> list[str]:
    """Return one message for each faulty key. A key of several types fails once for each, and the deepest is kept."""
    found: dict[tuple[str, ...], str] = {}
    for error in sorted(errors, key=lambda error: error["type"].endswith("_type")):
        path = _path(error, document)
        found.setdefault(path, f"{NAME}, {'.'.join(path) or 'settings'}: {_cause(error, path).rstrip('.')}.")
    misspelt = {_path(error, document)[:-1] for error in errors if error["type"] == "extra_forbidden"}
    missing = {_path(error, document) for error in errors if error["type"] == "missing"}
    return [
        message.replace("?.", "?") for path, message in found.items() if not (path in missing and path[:-1] in misspelt)
    ]


def _path(error: ErrorDetails, document: Any) -> tuple[str, ...]:
    """Return the keys that lead to the error, without the names that pydantic gives to the members of a union."""
    path = []
    for step in error["loc"]:
        if isinstance(document, dict) and step in document:
            path.append(str(step))
            document = document[step]
        elif isinstance(document, list) and isinstance(step, int):
            document = document[step]
    return (*path, str(error["loc"][-1])) if error["type"] == "missing" else tuple(path)


def _cause(error: ErrorDetails, path: tuple[str, ...]) -> str:
    match error["type"]:
        case "extra_forbidden":
            return f"unknown key. {_advice(path)}"
        case "missing":
            return "this key is needed here. Add it"
        case "value_error" | "assertion_error":
            return error["msg"].split(", ", 1)[-1]
        case "model_type" | "dict_type":
            return f"{error['input']!r} should be a table of keys. Write it as [{'.'.join(path)}] or {{ key = value }}"
    wanted = re.sub(r"^\w+ should", "should", error["msg"]).split(", unable")[0]
    return f"{error['input']!r} {wanted}. Correct it"


def _advice(path: tuple[str, ...]) -> str:
    """Suggest a remedy for an unknown key: the section that has it, or else the nearest key of its own section."""
    annotation: Any = Settings
    for step in path[:-1]:
        section = _section(annotation)
        annotation = section if "dict[" in str(annotation)[:5] else section.model_fields[step].annotation
    keys = list(_section(annotation).model_fields)
    sections = [
        name + (".<name>" if name in ("tires", "scenarios") else "")
        for name, field in Settings.model_fields.items()
        if path[-1] in _section(field.annotation).model_fields
    ]
    return f"It belongs under [{sections[0]}]" if sections else suggestion(path[-1], keys)


def _section(annotation: Any) -> type[BaseModel]:
    """Return the section class inside a type such as ``dict[str, Scenario]`` or ``Costs | None``."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next((found for part in get_args(annotation) if (found := _section(part)) is not BaseModel), BaseModel)
