"""A run's alerts, as its table alerts and its manifest keep them."""

import json
from collections.abc import Iterable, Mapping

import pandas as pd

from ..common.alerts import COLUMNS, Alert, alerts_of, by_severity
from .results import read_frame, write_results
from .runs import MANIFEST, StoredRun


def read_alerts(run: StoredRun) -> tuple[Alert, ...]:
    """Read a run's alerts. The first release stored no alerts table, so its manifest's warnings are used."""
    if "alerts" not in run.tables:
        return tuple(Alert.caution("run_old_warning", "manifest.json", text) for text in run.manifest["warnings"])
    return alerts_of(read_frame(run.tables["alerts"]))


def alerts_table(alerts: Iterable[Alert]) -> pd.DataFrame:
    return pd.DataFrame(list(alerts), columns=Alert._fields)[COLUMNS]


def with_alerts(staged: StoredRun, alerts: Iterable[Alert], tables: Mapping[str, pd.DataFrame] = {}) -> StoredRun:
    """Write a staged run's alerts, any other ``tables``, and its manifest with the alerts as ``warnings``."""
    alerts = by_severity(alerts)
    run = StoredRun(staged.folder, staged.manifest | {"warnings": [alert.message for alert in alerts]})
    write_results(run, {**tables, "alerts": alerts_table(alerts)})
    (run.folder / MANIFEST).write_text(json.dumps(run.manifest, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")
    return run
