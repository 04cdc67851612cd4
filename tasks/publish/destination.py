"""--publish-to: a copy of the runs in an object store, from which a worker with an empty disk carries on.

runs/<run_id>/   as in an output folder. A run is whole once its manifest is there, which is written last.
history/         as in an output folder
latest.json      the id and path of the newest whole run
"""

import json
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ...sql import names
from ..common.alerts import Alert
from ..remote.address import Address
from ..remote.stores import Store
from .folder import flush, work_folder
from .history import merge_history
from .runs import HISTORY, MANIFEST, StoredRun, history_file, is_run_id, read_run, run_ids, stored_run

POINTER = "latest.json"
RECENT_RUNS = 3  # taken up before a run: two for a comparison, and one to spare in case of damage


class TakenUp(NamedTuple):
    runs: list[str]
    alerts: list[Alert]


def take_up(out: Path, destination: Address, everything: bool = False) -> TakenUp:
    """Copy the history and the newest few runs into ``out`` during a turn, where they are newer than its own."""
    store, held = Store(destination), run_ids(out)
    wanted = (set(_listed(store)) - set(held)) if everything else [i for i in _listed(store) if [i] > held[-1:]]
    found = list(islice(_whole(store, sorted(wanted, reverse=True)), None if everything else RECENT_RUNS))
    alerts = _merge_histories(out, store)
    for run_id in found:
        folder, prefix = work_folder(out), f"{store.root}/runs/{run_id}"
        store.download({path: folder / path.removeprefix(f"{prefix}/") for path in store.matches(prefix)})
        read_run(folder)  # refuses a newer format
        flush(folder)
        (out / "runs").mkdir(exist_ok=True)
        folder.rename(out / "runs" / run_id)
    return TakenUp(found, alerts)


def upload(out: Path, destination: Address) -> list[Alert]:
    """Copy to the destination the runs that it lacks, oldest first, then the history, and then move its pointer.

    Of the runs before the pointer only the newest few are looked for, so old runs can be deleted there.
    """
    store, held = Store(destination), run_ids(out)
    pointed = _pointed(store)
    candidates = [run_id for run_id in held if run_id > pointed or run_id in held[-RECENT_RUNS:]]
    whole = set(_whole(store, sorted(set(candidates) & set(_listed(store)))))
    for run in (run for run_id in candidates if run_id not in whole and (run := stored_run(out, run_id))):
        _upload_run(store, run)
        whole.add(run.id)
    alerts = _merge_histories(out, store)  # another worker may have added to it meanwhile
    for file in filter(Path.exists, (history_file(out, table) for table in names("history"))):
        store.replace(f"{store.root}/{HISTORY}/{file.name}", file)
    if (newest := max(whole, default="")) > _pointed(store):
        (file := work_folder(out) / POINTER).write_text(json.dumps({"run_id": newest, "path": f"runs/{newest}"}) + "\n")
        store.replace(f"{store.root}/{POINTER}", file)
    return alerts


def _upload_run(store: Store, run: StoredRun) -> None:
    prefix, manifest = f"{store.root}/runs/{run.id}", run.folder / MANIFEST
    files = (file for file in run.folder.rglob("*") if file.is_file() and file != manifest)
    store.upload({f"{prefix}/{file.relative_to(run.folder).as_posix()}": file for file in files})
    store.replace(f"{prefix}/{MANIFEST}", manifest)


def _listed(store: Store) -> list[str]:
    return list(filter(is_run_id, store.entries(f"{store.root}/runs")))


def _whole(store: Store, ids: list[str]) -> Iterator[str]:
    return (run_id for run_id in ids if _id_in(store.read(f"{store.root}/runs/{run_id}/{MANIFEST}")) == run_id)


def _pointed(store: Store) -> str:
    return _id_in(store.read(f"{store.root}/{POINTER}"))


def _id_in(content: bytes) -> str:
    """The run id in a manifest or a pointer. Empty if the file is missing or damaged."""
    with suppress(ValueError, KeyError, TypeError):
        if is_run_id(run_id := json.loads(content)["run_id"]):
            return run_id
    return ""


def _merge_histories(out: Path, store: Store) -> list[Alert]:
    alerts = []
    for table in names("history"):
        if content := store.read(f"{store.root}/{HISTORY}/{table}.parquet"):
            (file := work_folder(out) / f"{table}.parquet").write_bytes(content)
            alerts += merge_history(out, file)
    return alerts
