"""Writes explore.html: one file in which a reader chooses any slice of the forecast, with no network.

``series``, ``bounds``, ``previous`` and ``events`` turn the tables into arrays, and ``packing`` compresses those. The
scripts in ``templates`` add them up in the browser, and Chart.js draws them.
"""

import warnings
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from ...schema import TABLES
from .. import wording
from ..charts.canvas import COLOURS, FONTS
from .bounds import pack_bounds
from .events import scope_events
from .packing import Packer
from .previous import pack_previous, read_previous
from .series import scope_series

__all__ = ["write_explorer"]

SCOPES = ("fleet", "own", "market")
"""The page opens on the first of these that the run has."""
NUMBERS_BYTES = 8_300_000
"""The space for the arrays. With the library and the names, the page then stays under 10 MB and can be mailed."""
_SCRIPTS = ("numbers", "words", "choice", "view", "elements", "plot", "tables", "page")  # each uses those before it
_TEMPLATES = Environment(loader=PackageLoader(__name__), autoescape=True, undefined=StrictUndefined)
_TEMPLATES.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}


def write_explorer(
    folder: Path, tables: Mapping[str, pd.DataFrame], manifest: Mapping[str, Any], previous: Path | None
) -> None:
    """Write explore.html into a run's folder. ``previous`` is the folder of the run before.

    If that raises an error, warn and write a notice, so that the run is still published.
    """
    try:
        page = _render(tables, manifest, previous)
    except Exception as error:
        message = f"This page could not be made, through a fault in Tirecast: {error!r}."
        warnings.warn(f"explore.html: {message}", RuntimeWarning, stacklevel=1)
        page = _TEMPLATES.from_string("<!DOCTYPE html><p>{{ message }} The forecast is not affected.</p>").render(
            message=message
        )
    (folder / "explore.html").write_text(page, encoding="utf-8")


def _render(tables: Mapping[str, pd.DataFrame], manifest: Mapping[str, Any], previous: Path | None) -> str:
    packer, first_year = Packer(), manifest["first_year"]
    earlier, about_previous = read_previous(previous, manifest)
    present = {*tables["forecast"]["scope"].unique(), *tables["ranges"]["scope"].unique()}
    names = [name for name in SCOPES if name in present]
    ranges = {name: _of_scope(tables, "ranges", name) for name in names}
    series = {name: scope_series(_of_scope(tables, "forecast", name), ranges[name], first_year) for name in names}
    scopes = {
        name: {
            "name": name,
            **one.pack(packer),
            "previous": pack_previous(one, earlier, name, packer) if earlier else None,
            "events": scope_events(tables, name, names),
        }
        for name, one in series.items()
    }
    for done, name in enumerate(sorted(names, key=lambda name: len(ranges[name]))):  # a small scope leaves the rest
        space = (NUMBERS_BYTES - packer.size) / (len(names) - done)
        scopes[name]["bounds"] = pack_bounds(series[name], ranges[name], space, packer)
    return _TEMPLATES.get_template("explore.html").render(
        manifest=manifest,
        made=wording.day(manifest["created"]),
        about_previous=about_previous,
        colours=COLOURS,
        fonts=FONTS,
        scopes=list(scopes.values()),
        numbers=packer.text(),
        style=_text(__name__, "templates/explore.css"),
        library=_text("chartkick", "django/static/chartkick/Chart.bundle.js"),
        script="\n".join(_text(__name__, f"templates/{name}.js") for name in _SCRIPTS),
    )


def _of_scope(tables: Mapping[str, pd.DataFrame], name: str, scope: str) -> pd.DataFrame:
    rows = tables[name]
    return rows[rows["scope"] == scope].reindex(columns=list(TABLES[name].types))


def _text(package: str, path: str) -> str:
    return files(package).joinpath(path).read_text(encoding="utf-8")
