"""--publish-to: a copy of the runs in an object store, from which a worker with an empty disk carries on.

runs/<run_id>/   as in an output folder. A run is complete once its manifest is there, which is written last.
history/         as in an output folder
budget.json      as in an output folder
latest.json      the id and path of the newest complete run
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
from .budget import BUDGET_FILE, Budget, read_budget
from .folder import add_run, set_budget, work_folder
from .history import merge_history
from .runs import HISTORY, MANIFEST, StoredRun, history_file, is_run_id, read_run, run_ids, stored_run

LATEST_FILE = "latest.json"
RECENT_RUNS = 3  # downloaded before a run: two for a comparison, and one to spare in case of damage


class Downloaded(NamedTuple):
    runs: list[str]
    alerts: list[Alert]


def download(out: Path, destination: Address, everything: bool = False) -> Downloaded:
    """Copy the history and recent runs from the destination into ``out``, which must be locked.

    Only the budget and the last few runs that are newer than those in ``out`` are copied, or with ``everything`` all
    that it lacks. Of the two choices of a budget, the later holds.
    """
    store, held = Store(destination), run_ids(out)
    wanted = (set(_listed_ids(store)) - set(held)) if everything else [i for i in _listed_ids(store) if [i] > held[-1:]]
    found = list(islice(_complete_ids(store, sorted(wanted, reverse=True)), None if everything else RECENT_RUNS))
    budget = max(own := read_budget(out), _budget_in(store))
    if is_run_id(budget.run_id) and budget.run_id not in [*held, *found]:
        found += _complete_ids(store, [budget.run_id])
    alerts = _merge_histories(out, store)
    for run_id in found:
        folder, prefix = work_folder(out), f"{store.root}/runs/{run_id}"
        store.download({path: folder / path.removeprefix(f"{prefix}/") for path in store.matches(prefix)})
        read_run(folder)  # refuses a newer format
        add_run(out, folder, run_id)
    if budget != own:
        set_budget(out, budget)
    return Downloaded(found, alerts)


def upload(out: Path, destination: Address) -> list[Alert]:
    """Copy to the destination the runs that it lacks, oldest first, then the history, and then update latest.json.

    Of the runs up to the one in latest.json only the budget and the newest few are looked for, so old runs can be
    deleted there.
    """
    store, held = Store(destination), run_ids(out)
    latest_id, budget = _latest_id(store), read_budget(out)
    candidates = [run_id for run_id in held if run_id > latest_id or run_id in [*held[-RECENT_RUNS:], budget.run_id]]
    complete = set(_complete_ids(store, sorted(set(candidates) & set(_listed_ids(store)))))
    for run in (run for run_id in candidates if run_id not in complete and (run := stored_run(out, run_id))):
        _upload_run(store, run)
        complete.add(run.id)
    alerts = _merge_histories(out, store)  # another worker may have added to it meanwhile
    for file in filter(Path.exists, (history_file(out, table) for table in names("history"))):
        store.replace(f"{store.root}/{HISTORY}/{file.name}", file)
    if budget > _budget_in(store):
        store.replace(f"{store.root}/{BUDGET_FILE}", out / BUDGET_FILE)
    if (newest := max(complete, default="")) > _latest_id(store):
        file = work_folder(out) / LATEST_FILE
        file.write_text(json.dumps({"run_id": newest, "path": f"runs/{newest}"}) + "\n")
        store.replace(f"{store.root}/{LATEST_FILE}", file)
    return alerts


def _upload_run(store: Store, run: StoredRun) -> None:
    prefix, manifest = f"{store.root}/runs/{run.id}", run.folder / MANIFEST
    files = (file for file in run.folder.rglob("*") if file.is_file() and file != manifest)
    store.upload({f"{prefix}/{file.relative_to(run.folder).as_posix()}": file for file in files})
    store.replace(f"{prefix}/{MANIFEST}", manifest)


def _listed_ids(store: Store) -> list[str]:
    return list(filter(is_run_id, store.entries(f"{store.root}/runs")))


def _complete_ids(store: Store, ids: list[str]) -> Iterator[str]:
    """Yield the ids of those runs whose manifest has been uploaded."""
    return (run_id for run_id in ids if _id_in(store.read(f"{store.root}/runs/{run_id}/{MANIFEST}")) == run_id)


def _latest_id(store: Store) -> str:
    return _id_in(store.read(f"{store.root}/{LATEST_FILE}"))


def _budget_in(store: Store) -> Budget:
    content = store.read(f"{store.root}/{BUDGET_FILE}")
    return Budget.parse(content, f"The destination's {BUDGET_FILE}") if content else Budget()


def _id_in(content: bytes) -> str:
    """Return the run id in a manifest or in latest.json, or '' if the file is missing or damaged."""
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
