"""The Prefect server that a command talks to: the configured one, or else an embedded one."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from urllib.request import getproxies

from filelock import FileLock
from prefect.client.orchestration import get_client
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings

from ..tasks.common.errors import InputError
from .cli.terminal import working
from .failures import http_status

_HOST = "127.0.0.1"
_STOP_SECONDS = 5


@contextmanager
def prefect_server(*, schedules: bool = False) -> Iterator[None]:
    """Check the configured server, or start an embedded one. That one starts scheduled runs only with ``schedules``."""
    if url := get_current_settings().api.url:
        check_server(url, "Start it, unset PREFECT_API_URL, or use --direct")
        yield
        return
    with ExitStack() as stack:
        stack.enter_context(_without_proxy(_HOST))
        with working("Starting Prefect"):
            port = _start(stack, schedules)
        stack.enter_context(temporary_settings({PREFECT_API_URL: f"http://{_HOST}:{port}/api"}))
        for sender in (EventsWorker, APILogWorker):  # or they would call a server that has gone
            stack.callback(sender.drain_all, timeout=_STOP_SECONDS)
        yield


def check_server(url: str, remedy: str) -> None:
    """Raise InputError if the configured server refuses the password, and ConnectionError if it does not answer.

    Prefect's own check of health needs no password, and so would pass.
    """
    try:
        get_client(sync_client=True).hello()
    except Exception as error:
        if (status := http_status(error)) in (401, 403):
            raise InputError(
                f"The Prefect server at {url} refused the request (HTTP {status}). "
                "Set PREFECT_API_AUTH_STRING, or PREFECT_API_KEY for Prefect Cloud."
            ) from None
        reason = f"HTTP {status}" if status else error
        raise ConnectionError(f"The Prefect server at {url} does not answer ({reason}). {remedy}") from None


@contextmanager
def _without_proxy(host: str) -> Iterator[None]:
    """Have this process and its children call a host directly. Any proxy still serves the other hosts."""
    proxies = getproxies()  # on Windows and macOS, these are the system's only while no variable is set
    if proxies and proxies.get("no") != "*":
        proxies["no"] = ",".join(filter(None, (proxies.get("no"), host)))
    before = {f"{scheme}_proxy": os.environ.get(f"{scheme}_proxy") for scheme in proxies}
    os.environ.update(zip(before, proxies.values(), strict=True))  # a name in lower case comes before one in capitals
    try:
        yield
    finally:
        for name, value in before.items():
            os.environ.pop(name) if value is None else os.environ.update({name: value})


def _start(stack: ExitStack, schedules: bool) -> int:
    home = get_current_settings().home
    home.mkdir(parents=True, exist_ok=True)
    log = stack.enter_context(tempfile.TemporaryFile("w+", errors="replace"))  # noqa: SIM115
    with FileLock(home / "tirecast.lock"):  # two servers cannot both create Prefect's database
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.embedded", *(["--schedules"] if schedules else [])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            env=os.environ | {"PREFECT_UI_ENABLED": "false"},
            start_new_session=True,  # Ctrl-C must leave it up until the run's end is recorded
        )
        stack.callback(_stop, process)
        assert process.stdout
        port = process.stdout.readline()
    if not port:
        log.seek(0)
        last_words = "".join(log.read().strip().splitlines()[-1:])
        raise ConnectionError(
            f"Prefect's embedded server did not start in {home} ({last_words}). Set PREFECT_HOME, or use --direct"
        )
    return int(port)


def _stop(process: "subprocess.Popen[bytes]") -> None:
    try:
        process.communicate(timeout=_STOP_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
