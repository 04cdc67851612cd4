"""The Prefect flow: the steps of the pipeline as tasks."""

from collections.abc import Callable
from contextlib import nullcontext
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

from prefect import Flow, Task, flow, task
from prefect.artifacts import create_table_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import FlowRun, State, TaskRun

from ..tasks.starter.folder import EXAMPLE
from . import pipeline
from .alerts import as_markdown, post_alerts
from .arguments import destination_url, folder_or_url
from .cli.alerts import SeriousAlertError
from .cli.summary import yearly_table
from .cli.terminal import note, working
from .cluster import dask_map
from .events import emit_failure, market_key
from .failures import DELAYS_SECONDS, is_passing

__all__ = ["forecast"]

T = TypeVar("T")
OUT = Path("output")


def _tell_failure(flow: Flow[..., Any], flow_run: FlowRun, state: State[Any]) -> None:
    """Emit the event of a failed run. Print its error too if it was scheduled, as it then has no caller to."""
    given = flow_run.parameters
    emit_failure(market_key(given.get("out", OUT), given.get("publish_to")), state.message)
    if flow_run.deployment_id:
        note(f"The run of {state.timestamp:%Y-%m-%d %H:%M} UTC has stopped. {state.message}")


# The steps retry what waiting can cure. A user's default retries would repeat the whole run, bad input too.
@flow(name="tirecast", retries=0, persist_result=False, on_failure=[_tell_failure], on_crashed=[_tell_failure])
def forecast(
    input: str | Path | None = None,
    out: Path = OUT,
    draws: int | None = None,
    dask: str | int | None = None,
    as_of: date | None = None,
    strict: bool = False,
    publish_to: str | None = None,
) -> Path:
    """Forecast demand for new and retread truck tires, and return the folder of the run.

    Args:
        input: The input folder, or its URL. Without one, the bundled example.
        out: The output folder.
        draws: Draws behind the intervals, in place of the setting. 0 leaves the intervals out.
        dask: Spread the work over Dask: 'local', a number of local workers, or a scheduler's address.
        as_of: Drop every fact dated after this day, and forecast from there.
        strict: On a serious alert, publish nothing and fail.
        publish_to: Also copy each run to this URL, such as s3://bucket/europe, and take up the history there.
    """
    market = market_key(out, publish_to)
    source, publish_to = folder_or_url(input or EXAMPLE), destination_url(publish_to)
    pipeline.refuse_early(source, out, draws)
    try:
        with dask_map(dask) if dask else nullcontext(map) as parallel_map:
            run, alerts = pipeline.run(source, out, draws, _task_step, parallel_map, as_of, strict, publish_to)
    except SeriousAlertError as error:
        post_alerts(market, error.alerts, None)
        raise
    about = f"Run {run.id}: tire demand a year\n{as_markdown(alerts, 'serious')}"
    create_table_artifact(yearly_table(run), key=f"tirecast-forecast-{market}", description=about)
    post_alerts(market, alerts, run.id)
    return run.folder


def _task_step(label: str, function: Callable[..., T], /, *arguments: Any) -> T:
    as_task = task(
        name=label,
        cache_policy=NO_CACHE,  # a path's cache key would outlive the file's contents
        persist_result=False,
        retries=len(DELAYS_SECONDS),
        retry_delay_seconds=list(DELAYS_SECONDS),
        retry_condition_fn=_worth_retrying,
    )
    with working(label):
        return as_task(function)(*arguments)


def _worth_retrying(task: Task[..., Any], task_run: TaskRun, state: State[Any]) -> bool:
    return isinstance(state.data, BaseException) and is_passing(state.data)
