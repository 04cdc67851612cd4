"""tirecast serve: the flow on a schedule, with no worker to set up."""

import hashlib
from pathlib import Path

from prefect.client.schemas.schedules import CronSchedule
from prefect.settings import get_current_settings
from prefect.types.entrypoint import EntrypointType
from pydantic import ValidationError
from tzlocal import get_localzone_name

from ..tasks.common.errors import InputError
from .cli.terminal import say
from .forecast import forecast
from .server import prefect_server


def serve(
    source: Path | str, out: Path, cron: str, zone: str | None, publish_to: str | None, **options: object
) -> None:
    """Run the flow whenever the cron line says, one run at a time, until stopped. ``options`` are the flow's."""
    source, out = source.resolve() if isinstance(source, Path) else source, out.resolve()
    schedule = _schedule(cron, zone or get_localzone_name() or "UTC")
    # An embedded server gets no concurrency limit: if it were killed during a run, it would never free that slot.
    global_limit = 1 if get_current_settings().api.url else None
    with prefect_server(schedules=True):
        say(f"Forecasting {source} into {out} at '{cron}', {schedule.timezone} time. Ctrl-C stops it.")
        forecast.serve(
            name=f"serve-{hashlib.sha256(bytes(out)).hexdigest()[:8]}",  # one deployment to an output folder
            schedules=[schedule],
            parameters={"input": str(source), "out": str(out), "publish_to": publish_to, **options},
            limit=1,
            global_limit=global_limit,
            print_starting_message=False,
            entrypoint_type=EntrypointType.MODULE_PATH,
        )


def _schedule(cron: str, timezone: str) -> CronSchedule:
    try:
        return CronSchedule(cron=cron, timezone=timezone)
    except ValidationError as error:
        if error.errors()[0]["loc"] == ("timezone",):
            raise InputError(f"--timezone '{timezone}' is not known. Give a name such as Europe/Paris.") from error
        raise InputError(
            f"--cron '{cron}' is not a schedule. Give minute, hour, day, month and weekday in quotes: "
            '"0 6 1 * *" is 06:00 on the first of each month.'
        ) from error
