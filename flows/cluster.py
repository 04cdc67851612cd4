"""A Dask cluster for the flow's heavy pieces, through prefect-dask."""

import logging
import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import copy_context
from copy import copy
from typing import TYPE_CHECKING, Any
from uuid import uuid4

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.client.orchestration import get_client
from prefect.settings import PREFECT_API_URL, temporary_settings

from mrpmodel.parallel import ParallelMap

from ..tasks.common.errors import InputError
from .cli.terminal import working

if TYPE_CHECKING:
    from prefect_dask.task_runners import DaskTaskRunner

_WAIT_SECONDS = 60
_DASK_SETTINGS = {
    "distributed.admin.large-graph-warning-threshold": "1GB",  # a step's inputs are meant to be sent
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,  # trimming makes every new array slow to fill
    "distributed.worker.profile.enabled": False,
}


@contextmanager
def dask_map(where: str | int) -> Iterator[ParallelMap]:
    """A parallel map for use inside a flow. ``where`` is 'local', a number of workers, or a scheduler's address."""
    runner = choose_runner(where)
    from cloudpickle import dumps
    from dask import config

    # Told of no server, each worker would start an embedded one of its own.
    server: dict[Any, str] = {PREFECT_API_URL: str(get_client(sync_client=True).api_url)}
    with temporary_settings(server), config.set(_DASK_SETTINGS), runner:
        with working("Waiting for Dask"):
            try:
                runner.client.wait_for_workers(1, timeout=_WAIT_SECONDS)
            except OSError as error:
                raise ConnectionError(f"--dask {where}: no scheduler with a worker answers ({error})") from error
        # Prefect sends the context along with each piece. The flow's is small, while a step's holds all its inputs.
        in_flow = copy_context()

        def parallel_map(function: Callable[[Any], Any], pieces: Sequence[Any]) -> list[Any]:
            # It is sent once for all pieces. As a task's result, unlike scattered data, it outlives a lost worker.
            work = {"function": runner.client.submit(copy, _Pickled(dumps(function)), pure=False)}
            parts = (work | {"piece": _Pickled(dumps(one))} for one in pieces)
            futures = [in_flow.run(runner.submit, _solve_piece, part) for part in parts]
            return [future.result() for future in futures]

        yield parallel_map


class _Pickled:
    """Data that Prefect does not search for futures, and that Dask does not hash. Both take longer than the work."""

    def __init__(self, data: bytes) -> None:
        self.data, self._token = data, uuid4().hex

    def __dask_tokenize__(self) -> str:
        return self._token


@task(name="Solving a piece", retries=0, cache_policy=NO_CACHE, persist_result=False)
def _solve_piece(function: _Pickled, piece: _Pickled) -> Any:
    return pickle.loads(function.data)(pickle.loads(piece.data))


def choose_runner(where: str | int) -> "DaskTaskRunner":
    """The runner that --dask asks for, not yet started."""
    try:
        from dask.system import cpu_count  # heeds a container's quota, and the cores that this process may use
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError as error:
        raise InputError("--dask needs prefect-dask. Install Tirecast with its dask extra: '.[dask]'.") from error
    where = str(where)
    if where.rpartition(":")[2].isdecimal() and ":" in where:
        return DaskTaskRunner(address=where)
    if where != "local" and not (where.isdecimal() and int(where) > 0):
        raise InputError(f"--dask {where}: give 'local', a number of workers, or an address such as tcp://host:8786.")
    return DaskTaskRunner(
        cluster_kwargs={
            "n_workers": cpu_count() if where == "local" else int(where),
            "threads_per_worker": 1,
            "host": "127.0.0.1",
            "dashboard_address": "127.0.0.1:0",
            "scheduler_kwargs": {"dashboard": False},
            "silence_logs": logging.CRITICAL,
        }
    )
