"""The command line. Each command imports what it needs, so that --help and sql start at once."""

import atexit
import gc
import io
import os
import sys
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Literal

from cyclopts import App, CycloptsError, Parameter, validators

from ...tasks.common.errors import InputError
from ...tasks.starter.folder import EXAMPLE, write_starter
from .alerts import SeriousAlertError, show_alerts
from .terminal import note, say

app = App(
    name="tirecast",
    help="Forecast demand for new and retread truck tires.",
    version=lambda: version("tirecast"),
    default_parameter=Parameter(negative=()),
    suppress_keyboard_interrupt=False,
)

_OBJECTS_BETWEEN_COLLECTIONS = 500_000  # more than the imports make, among which a look for cycles finds next to none
OUT = Path("output")
Input = Annotated[str, Parameter(help="The input folder, or its URL.")]
Out = Annotated[Path, Parameter(help="The output folder.")]
Draws = Annotated[int | None, Parameter(help="Draws behind the intervals, in place of the setting. 0 leaves them out.")]
Dask = Annotated[str | None, Parameter(help="Spread the work: 'local', a number of workers, or a scheduler's address.")]
AsOf = Annotated[str | None, Parameter(help="Drop every fact dated after this day, such as 2020-12-31.")]
PublishTo = Annotated[str | None, Parameter(help="Also copy each run to this URL, and take up the history there.")]
Strict = Annotated[bool, Parameter(help="On a serious alert, publish nothing and exit 3.", show_default=False)]


@app.command(sort_key=1)
def run(
    input: Annotated[str | None, Parameter(help="The input folder or its URL. Without one, the example.")] = None,
    /,
    *,
    out: Out = OUT,
    direct: Annotated[bool, Parameter(help="Run the same steps without starting Prefect.", show_default=False)] = False,
    draws: Draws = None,
    dask: Dask = None,
    as_of: AsOf = None,
    strict: Strict = False,
    publish_to: PublishTo = None,
) -> None:
    """Forecast from an input folder, and publish the run."""
    if direct and dask:
        raise InputError("--dask works through Prefect, which --direct leaves out. Give one or the other.")
    from .. import arguments, pipeline

    source, day = arguments.folder_or_url(EXAMPLE if input is None else input), arguments.as_of_day(as_of)
    publish_to = arguments.destination_url(publish_to)
    pipeline.refuse_early(source, out, draws)
    if direct:
        pipeline.run(source, out, draws, as_of=day, strict=strict, publish_to=publish_to)
        return
    _prepare_prefect(dask)
    from ..forecast import forecast
    from ..server import prefect_server

    with prefect_server():
        forecast(source, out, draws, dask, day, strict, publish_to)


@app.command(sort_key=2)
def init(
    dir: Annotated[Path, Parameter(help="Where to put it: a new or empty folder.")],
    /,
    *,
    user: Annotated[
        Literal["maker", "retreader", "fleet"] | None,
        Parameter(name="--for", help="A smaller folder, for one kind of user."),
    ] = None,
) -> None:
    """Make an input folder to edit, by default from the bundled example."""
    for file in write_starter(dir, user):
        say(f"Wrote {file}")
    vehicles = "vehicles.csv" if user == "fleet" else "registrations.csv"
    needed = "tire_sales.csv" if user in ("maker", "retreader") else f"{vehicles} and vehicle_classes.csv"
    say(f"\nThe rows are simulated. Put your own in {needed}.")
    say("The other files are optional: fill each with your own data or delete it, or it will shape your forecast.")
    say(f"Then: tirecast check {dir}, and tirecast run {dir}")


@app.command(sort_key=3)
def check(input: Input, /, *, as_of: AsOf = None, strict: Strict = False) -> None:
    """Read and validate an input folder, and show how each file was read."""
    from .. import arguments, pipeline

    pipeline.check(arguments.folder_or_url(input), arguments.as_of_day(as_of), strict)


@app.command(sort_key=4)
def sql(
    query: Annotated[str, Parameter(help="In DuckDB's SQL. Try SHOW TABLES.", allow_leading_hyphen=True)],
    /,
    *,
    out: Out = OUT,
    format: Annotated[
        Literal["table", "csv", "safe-csv", "json"],
        Parameter(help="How to print the rows. safe-csv keeps a spreadsheet from running text as a formula."),
    ] = "table",
) -> None:
    """Query the warehouse. Tables hold all runs, and the views named latest_... the newest."""
    from .query import show_query

    show_query(out, query, format)


@app.command(sort_key=5)
def compare(
    before: Annotated[str | None, Parameter(help="A run's folder, its id or the start of it, or budget.")] = None,
    after: Annotated[str | None, Parameter(help="Another run. Without one, the newest.")] = None,
    /,
    *,
    out: Out = OUT,
) -> None:
    """Show how two runs differ, by default the two newest."""
    from ...tasks.compare.differences import choose_runs, compare_runs
    from .comparison import show_comparison

    show_comparison(compare_runs(*choose_runs(out, before, after)))


@app.command(sort_key=6)
def budget(
    run: Annotated[str | None, Parameter(help="latest, a run's id or the start of it, or none for no budget.")] = None,
    /,
    *,
    out: Out = OUT,
    publish_to: Annotated[str | None, Parameter(help="Name it at this URL too, where the runs are published.")] = None,
) -> None:
    """Name the run that later runs are shown against. Without a run, show which it is."""
    from ...tasks.compare.budget import describe_budget
    from .. import arguments, pipeline

    if run is not None:
        show_alerts(pipeline.name_budget(out, run, arguments.destination_url(publish_to)))
    elif publish_to:
        raise InputError("--publish-to needs the run to name, as in: tirecast budget latest --publish-to URL")
    say(describe_budget(out))


@app.command(sort_key=7)
def serve(
    input: Input,
    /,
    *,
    cron: Annotated[str, Parameter(help="When to run: `0 6 1 * *` is 06:00 on the first of each month.")],
    out: Out = OUT,
    timezone: Annotated[str | None, Parameter(help="The schedule's time zone. By default, this machine's.")] = None,
    draws: Draws = None,
    dask: Dask = None,
    strict: Strict = False,
    publish_to: PublishTo = None,
) -> None:
    """Forecast on a schedule, until stopped."""
    from .. import arguments, pipeline

    source, publish_to = arguments.folder_or_url(input), arguments.destination_url(publish_to)
    pipeline.refuse_early(source, out, draws)
    _prepare_prefect(dask)
    from .. import schedule

    schedule.serve(source, out, cron, timezone, publish_to, draws=draws, dask=dask, strict=strict)


@app.command(sort_key=8)
def prune(
    *,
    keep: Annotated[int, Parameter(help="How many of the newest runs to keep.", validator=validators.Number(gte=1))],
    out: Out = OUT,
) -> None:
    """Delete old runs, other than the budget, from the folder and from the warehouse."""
    from ...tasks.publish import folder, release, runs

    runs.require_runs(out, 1)
    with folder.lock_output(out, note):
        deleted, alerts = release.prune(out, keep)
    say("\n".join(f"Deleted {run.id}" for run in deleted) or "There is no run old enough to delete.")
    show_alerts(alerts)


@app.command(sort_key=9)
def fetch(url: Annotated[str, Parameter(help="What was given to --publish-to.")], /, *, out: Out = OUT) -> None:
    """Copy published runs into an output folder, to query or compare them."""
    from ...tasks.publish import destination, folder, release, runs
    from ...tasks.remote.address import Address
    from ..arguments import destination_url
    from ..failures import direct_step
    from ..secrets import read_secret

    address = Address("tirecast fetch", destination_url(url) or "", read_secret)
    with folder.lock_output(out, note):
        fetched, alerts = direct_step("Fetching the runs", destination.download, out, address, True)
        if not runs.newest_run(out):
            raise address.invalid("has no runs", "Give the URL that was given to --publish-to.")
        alerts += release.prune(out, keep=None)[1]
    say("\n".join(f"Fetched {run_id}" for run_id in sorted(fetched)) or f"{out} already has every run.")
    show_alerts(alerts)


def main(arguments: list[str] | None = None) -> int:
    """Run a command. The exit status is 1 for a fault of the machine or a server, 2 for bad input, 3 for --strict."""
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # as on a Dask worker: the order of a sum changes its last bit
    if arguments is None:  # the process is this command's own
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)  # or a twentieth of a short run goes on a last look for cycles at the exit
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # escape what the console cannot encode, and keep a log up to date
            stream.reconfigure(errors="backslashreplace", line_buffering=True)
    try:
        app(arguments, exit_on_error=False, result_action="return_none")
    except CycloptsError:  # already printed
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as in 'tirecast sql ... | head'
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except Exception as error:
        from ..failures import explain, is_ctrl_c

        if is_ctrl_c(error):
            return 130
        if (message := explain(error)) is None:
            raise
        note(message)
        return 2 if isinstance(error, InputError) else 3 if isinstance(error, SeriousAlertError) else 1
    return 0


def _prepare_prefect(dask: str | None) -> None:
    """Keep Prefect's log off the terminal, and refuse a wrong --dask before the wait for a server."""
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    os.environ.setdefault("PREFECT_INTERNAL_LOGGING_LEVEL", "CRITICAL")
    if dask:
        from ..cluster import choose_runner

        choose_runner(dask)
