"""The Prefect flow: the steps of the pipeline as tasks."""

import re
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import Any, TypeVar

from prefect import Flow, Task, flow, get_run_logger, task
from prefect.artifacts import create_markdown_artifact, create_table_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import FlowRun, State, TaskRun

from ..tasks.publish.release import Published
from ..tasks.starter.folder import EXAMPLE
from . import pipeline
from .cli.summary import yearly_table
from .cli.terminal import note, working
from .cluster import dask_spread
from .failures import DELAYS_SECONDS, is_passing

__all__ = ["forecast"]

T = TypeVar("T")


def _tell_failure(flow: Flow[..., Any], flow_run: FlowRun, state: State[Any]) -> None:
    """A scheduled run has no caller to print its error."""
    if flow_run.deployment_id:
        note(f"The run of {state.timestamp:%Y-%m-%d %H:%M} UTC has stopped. {state.message}")


@flow(name="tirecast", persist_result=False, on_failure=[_tell_failure], on_crashed=[_tell_failure])
def forecast(
    input: Path | None = None, out: Path = Path("output"), draws: int | None = None, dask: str | None = None
) -> Path:
    """Forecast yearly demand for new and retread truck tires, and return the folder of the run.

    Args:
        input: The input folder. Without one, the bundled example.
        out: The output folder.
        draws: Draws behind the intervals, in place of the setting. 0 leaves the intervals out.
        dask: ParallelMap the work over Dask: 'local', a number of local workers, or a scheduler's address.
    """
    source = input or EXAMPLE
    pipeline.refuse_early(source, out, draws)
    with dask_spread(dask) if dask else nullcontext(map) as spread:
        published = pipeline.run(source, out, draws, _task_step, spread)
    _post_artifacts(published)
    return published.run.folder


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


def _post_artifacts(published: Published) -> None:
    headers, rows = yearly_table(published.run)
    about = f"Run {published.run.id}"
    table = [dict(zip(headers, row, strict=True)) for row in rows]
    create_table_artifact(table, key="tirecast-forecast", description=f"{about}: tire demand a year")
    bullets = "\n".join(f"- {_verbatim(warning)}" for warning in published.warnings)
    create_markdown_artifact(bullets or "No warnings.", key="tirecast-warnings", description=f"{about}: warnings")
    for warning in published.warnings:
        get_run_logger().warning("%s", warning)


def _verbatim(text: str) -> str:
    """A Markdown code span, inside which a region's name is never a link, an image or HTML."""
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {' '.join(text.splitlines())} {fence}"
