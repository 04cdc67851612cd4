"""A run as a notebook sees it."""

import warnings
from copy import deepcopy
from html import escape
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ...tasks.common.alerts import Severity, alerts_of
from ...tasks.common.digest import digest
from ...tasks.common.words import suggestion
from ...tasks.forecast.what_if import Fitted
from ...tasks.publish.folder import lock_output
from ...tasks.publish.snapshot import Snapshot
from ...tasks.report import demand_chart, headline
from .. import pipeline
from ..cli.alerts import texts
from .what_if import fit_again, what_if_snapshot, with_scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLOURS: dict[Severity, str] = {"serious": "firebrick", "caution": "orange"}


class Run:
    """One forecast, from ``predict`` or ``load``.

    Every output table is an attribute, such as ``run.demand_totals``, and ``dir(run)`` lists them. Each use gives
    a new DataFrame, so changing one does not change the run.
    """

    _fitted: Fitted | None = None  # a loaded or unpickled run has none until a what-if needs it

    def __init__(self, snapshot: Snapshot, fitted: Fitted | None = None) -> None:
        self._snapshot, self._fitted = snapshot, fitted

    def __getstate__(self) -> dict[str, Snapshot]:
        """Pickle the tables and not the fit, which can be made again from them."""
        return {"_snapshot": self._snapshot._replace(manifest=self.manifest, tables=dict(self._snapshot.tables))}

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name.startswith("_"):  # pickle asks for such names before there is a snapshot
            raise AttributeError(name)
        if name not in self._snapshot.tables:
            raise AttributeError(f"A run has no table '{name}'. {suggestion(name, self._snapshot.tables)}")
        return self._snapshot.frame(name)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._snapshot.tables]

    @property
    def manifest(self) -> dict[str, Any]:
        """How the run was made: its settings, the checksums of its inputs, and the version of Tirecast."""
        manifest = deepcopy(self._snapshot.manifest)
        return manifest | {"warnings": self.alerts["message"].tolist()} if "what_if_of" in manifest else manifest

    def what_if(self, name: str | None = None, *, overrides: pd.DataFrame | None = None, **keys: Any) -> "Run":
        """Return a run with one more scenario, from the fitted forecast. This run does not change.

        The numbers are those of a whole run with that scenario. Ranges, purchases and the plant are worked out when
        they are first read. A loaded run is first fitted again, once, from the files that it read.

        Args:
            name: The scenario's name. It replaces any scenario of that name. With ``overrides`` it defaults to "plan".
            overrides: The input table overrides, to apply to the baseline.
            keys: Any keys of [scenarios] in tirecast.toml, such as ``activity=0.9``, in place of ``overrides``.

        Raises:
            InputError: The message names the place, the cause and the remedy.
        """
        self._fitted = self._fitted or fit_again(self._snapshot)
        fitted = with_scenario(self._fitted, name, overrides, keys)
        return Run(what_if_snapshot(self._snapshot, fitted), fitted)

    def plot(self) -> "Figure":
        """The report's main chart: demand by year, with its intervals."""
        from ...tasks.report.charts.figure import ChartFigure

        return ChartFigure(demand_chart(self._frames(), self.manifest))

    def save(self, out: str | PathLike[str]) -> Path:
        """Publish the run in an output folder, as ``tirecast run`` would, and return the run's folder.

        Trouble with latest/ or the warehouse leaves the run saved, and is given as a Python warning.
        """
        out = Path(out).resolve()
        with lock_output(out):
            published = pipeline.publish(out, self._snapshot.stage(out), pipeline.quiet_step)
        for alert in published.alerts:
            if alert.message not in published.run.manifest["warnings"]:
                warnings.warn(alert.message, stacklevel=2)
        return published.run.folder

    def __repr__(self) -> str:
        lines = [self._title(), headline(self._frames(), self.manifest)]
        alerts = alerts_of(self.alerts)
        lines += [f"{severity.capitalize()}: {text}" for severity in _COLOURS for _, text in texts(alerts, severity)]
        if count := digest(alerts).folded_count:
            lines.append(f"The table alerts has {count}.")
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        def paragraph(severity: Severity, text: str) -> str:
            style = f"border-left: 4px solid {_COLOURS.get(severity, 'gray')}; padding-left: 0.6em"
            return f'<p style="{style}"><b>{severity.capitalize()}:</b> {escape(text)}</p>'

        html = f"<p>{escape(self._title())}</p><p><b>{escape(headline(self._frames(), self.manifest))}</b></p>"
        alerts = alerts_of(self.alerts)
        html += "".join(paragraph(severity, text) for severity in _COLOURS for _, text in texts(alerts, severity))
        if (rest := digest(alerts)).folded:
            folded = "".join(paragraph(alert.severity, alert.message) for alert in rest.folded)
            html += f"<details><summary>{rest.folded_count}</summary>{folded}</details>"
        # These classes keep Jupyter from reading the text between two dollar signs as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'

    def _title(self) -> str:
        manifest = self._snapshot.manifest
        as_of = f", as of {manifest['as_of']}" if manifest.get("as_of") else ""
        return f"Tirecast run {manifest['run_id']}, from {manifest['input']}{as_of}"

    def _frames(self) -> dict[str, pd.DataFrame]:
        return {name: self._snapshot.frame(name) for name in self._snapshot.tables}
