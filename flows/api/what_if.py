"""Adding a scenario to a run, and fitting a stored run again so that it can take one."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import UTC, date, datetime
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from ...tasks.common.errors import InputError
from ...tasks.common.results import Results
from ...tasks.common.words import word_key
from ...tasks.forecast.what_if import Fitted
from ...tasks.ingest.overrides import PLAN
from ...tasks.ingest.what_if import checked_overrides, checked_scenario
from ...tasks.publish.alerts import alerts_table
from ...tasks.publish.input_files import restore_files
from ...tasks.publish.results import write_frame
from ...tasks.publish.reuse import with_checksums
from ...tasks.publish.runs import StoredRun, next_run_id
from ...tasks.publish.snapshot import WHAT_IF_OVERRIDES, Snapshot
from ...tasks.schema import TABLES
from ...tasks.settings.forecast import Scenario
from .. import pipeline

_SAME = 1e-6  # of a month's tires: what another machine's rounding may change


def with_scenario(fitted: Fitted, name: object, overrides: object, keys: Mapping[str, Any]) -> Fitted:
    """Check the arguments of a what-if, and return the forecast with it solved."""
    inputs, name = fitted.baseline.inputs, PLAN if name is None and overrides is not None else name
    if not isinstance(name, str):
        raise InputError('what_if needs a name for the scenario first, as in what_if("slump", activity=0.9).')
    if (overrides is None) == (not keys):
        raise InputError(
            "what_if takes either keys of [scenarios], such as activity=0.9, or overrides=frame. Give one of the two."
        )
    scenario = checked_scenario(inputs, name, keys)
    others = inputs.settings.scenarios if overrides is not None else [PLAN] * (not inputs.overrides.empty)
    if word_key(name) == PLAN and PLAN in map(word_key, others):
        raise InputError(f"what_if: the run already has a scenario {PLAN} of another kind. Give this one another name.")
    if overrides is None:
        fitted = fitted.with_scenarios({name: scenario}, {})
    elif isinstance(overrides, pd.DataFrame):
        with TemporaryDirectory(prefix="tirecast-") as scratch:
            rows, reading = checked_overrides(inputs, overrides, Path(scratch))
        fitted = replace(fitted, results=fitted.results | Results({}, reading.alerts)).with_scenarios({}, {name: rows})
    else:
        raise InputError(f"what_if, overrides: give a pandas DataFrame, not a {type(overrides).__name__}.")
    _ = fitted.solved  # an override that does not fit the forecast is refused now, and not when a table is read
    return fitted


def fit_again(stored: Snapshot) -> Fitted:
    """Fit a stored run from the files that it read, with its what-ifs. Raise InputError if its forecast differs."""
    manifest = stored.manifest
    as_of = date.fromisoformat(manifest["as_of"]) if manifest.get("as_of") else None
    with TemporaryDirectory(prefix="tirecast-") as scratch:
        folder, frames = restore_files(manifest["run_id"], stored.sources, Path(scratch))
        backtests, given = [with_checksums(stored.frame("backtest_forecasts"), manifest)], {"frames": frames}
        fitted = pipeline.fit(
            folder, Path(scratch), manifest["draws"], as_of, pipeline.quiet_step, map, backtests, given
        )
    scenarios = {name: Scenario(**keys) for name, keys in manifest["settings"]["scenarios"].items()}
    plans = {}
    if content := stored.sources.get(WHAT_IF_OVERRIDES):
        by_name = pd.read_parquet(BytesIO(content)).groupby("scenario", sort=False)
        plans = {str(name): rows.drop(columns="scenario").reset_index(drop=True) for name, rows in by_name}
    fitted = fitted.with_scenarios(scenarios, plans)
    then, now = (_monthly(table) for table in (stored.frame("forecast"), fitted.points.tables["forecast"]))
    if then.shape != now.shape or not np.allclose(then, now, rtol=_SAME, atol=_SAME):
        raise InputError(
            f"Run {manifest['run_id']}, of Tirecast {manifest['version']}, does not come out the same when it is "
            "fitted again, so a what-if could not be compared with it. Call tirecast.predict on its inputs, which are "
            "in inputs/files.zip or sources/, and what_if on the run that this gives."
        )
    return fitted


def _monthly(forecast: pd.DataFrame) -> pd.Series:
    return forecast[forecast["scenario"] == "baseline"].groupby(["scope", "month", "product"])["tires"].sum()


def what_if_snapshot(run: Snapshot, fitted: Fitted) -> Snapshot:
    """Return a run with the tables and scenarios of ``fitted``, under a new id."""
    stated, run_id = fitted.baseline.inputs.settings.scenarios, next_run_id(StoredRun(Path(), run.manifest))
    manifest = run.manifest | {
        "run_id": run_id,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "settings": run.manifest["settings"]
        | {"scenarios": {n: one.model_dump(mode="json") for n, one in stated.items()}},
        "what_if_of": run.manifest.get("what_if_of", run.manifest["run_id"]),
    }
    sources = {path: content for path, content in run.sources.items() if path != WHAT_IF_OVERRIDES}
    if fitted.plans:
        plans = pd.concat(rows.assign(scenario=name) for name, rows in fitted.plans.items())
        sources[WHAT_IF_OVERRIDES] = plans.to_parquet(index=False)
    before = run.tables.before if isinstance(run.tables, _Tables) else run.tables
    return Snapshot(manifest, _Tables(before, fitted, run_id), run.input_tables, sources)


class _Tables(Mapping[str, bytes]):
    """The Parquet files of a run with further scenarios. Each is written when it is first asked for."""

    def __init__(self, before: Mapping[str, bytes], fitted: Fitted, run_id: str) -> None:
        self.before, self.fitted, self.run_id, self.written = before, fitted, run_id, dict[str, bytes]()

    def __getitem__(self, name: str) -> bytes:
        if name not in self.written:
            frame = self._frame(name) if name in TABLES else None
            self.written[name] = self.before[name] if frame is None else self._parquet(name, frame)
        return self.written[name]

    def __contains__(self, name: object) -> bool:
        return name in self.before

    def __iter__(self) -> Iterator[str]:
        return iter(self.before)

    def __len__(self) -> int:
        return len(self.before)

    def _frame(self, name: str) -> pd.DataFrame | None:
        """Return a table, or None if the what-if leaves it as it was."""
        if name == "alerts":
            return alerts_table(self.fitted.alerts.alerts)
        return self.fitted.table(name) if "scenario" in TABLES[name].types else self.fitted.points.tables.get(name)

    def _parquet(self, name: str, frame: pd.DataFrame) -> bytes:
        write_frame(name, frame, self.run_id, sink := BytesIO())
        return sink.getvalue()
