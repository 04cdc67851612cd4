"""Real processes on 127.0.0.1. Each file of tests has its own Prefect home, and fails if anything tries the network."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import httpx
import psutil
import pytest

HOST = "127.0.0.1"
PATIENCE_SECONDS = 300


def _heed_ctrl_c():
    """As in a terminal. Tests that a script starts in the background would hand down its deafness to Ctrl-C."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@dataclass(frozen=True)
class Shell:
    folder: Path
    environment: dict

    def with_variables(self, **variables):
        return replace(self, environment=self.environment | variables)

    def run(self, *command, status=0):
        done = subprocess.run(list(map(str, command)), capture_output=True, timeout=PATIENCE_SECONDS, **self._options())
        assert done.returncode == status, done.stdout + done.stderr
        return done

    @contextmanager
    def background(self, *command, **options):
        """A process in a group of its own, which is killed at the end. Pytest shows its output if the test fails."""
        options = self._options() | options | {"start_new_session": True, "preexec_fn": _heed_ctrl_c}
        with subprocess.Popen(list(map(str, command)), **options) as process:
            try:
                yield process
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)

    def wait_until(self, condition, process):
        """For something that a process in the background should bring about."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not condition():
            assert process.poll() is None, f"{process.args} has stopped"
            assert time.monotonic() < deadline, f"{process.args} is taking too long"
            time.sleep(0.02)

    def wait_for_the_end_of(self, processes):
        """In a container, nothing may be there to reap an orphan, which then stays a zombie."""
        assert processes
        deadline = time.monotonic() + PATIENCE_SECONDS
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                while process.status() != psutil.STATUS_ZOMBIE:
                    assert time.monotonic() < deadline, f"{process.cmdline()} is still there"
                    time.sleep(0.1)

    @staticmethod
    def free_ports(count):
        with ExitStack() as stack:
            return [stack.enter_context(socket.create_server((HOST, 0))).getsockname()[1] for _ in range(count)]

    @contextmanager
    def listening(self, port, *command, **options):
        """A server, once it listens on the port. It may listen on no other address than this machine's own."""

        def listens():
            with socket.socket() as client:
                return client.connect_ex((HOST, port)) == 0

        with self.background(*command, **options) as process:
            self.wait_until(listens, process)
            sockets = psutil.Process(process.pid).net_connections()
            assert {one.laddr.ip for one in sockets if one.status == psutil.CONN_LISTEN} <= {HOST}
            yield process

    @contextmanager
    def server(self, *command, **options):
        """A server that takes --host and --port, on a free port. Gives its host and port."""
        (port,) = self.free_ports(1)
        with self.listening(port, *command, "--host", HOST, "--port", port, **options):
            yield f"{HOST}:{port}"

    @contextmanager
    def with_prefect_server(self, **options):
        """A shell whose Prefect is a real server."""
        quiet = self.with_variables(
            DO_NOT_TRACK="1",
            PREFECT_SERVER_ANALYTICS_ENABLED="false",
            PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY="false",
        )
        with quiet.server("prefect", "server", "start", "--no-ui", **options) as address:
            yield quiet.with_variables(PREFECT_API_URL=f"http://{address}/api")

    def post(self, path, **body):
        """A call of the Prefect server's API."""
        response = httpx.post(f"{self.environment['PREFECT_API_URL']}/{path}", json=body, trust_env=False, timeout=60)
        return response.raise_for_status().json()

    def _options(self):
        return {"cwd": self.folder, "env": self.environment, "stdin": subprocess.DEVNULL, "encoding": "utf-8"}


@pytest.fixture(scope="module")
def shell(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shell")
    log = folder / "offline.log"
    log.touch()
    left_out = ("PREFECT_", "DO_NOT_TRACK", "AWS_", "FSSPEC_", "PG")
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(left_out)}
    variables = {
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
        "PREFECT_HOME": str(folder / "prefect"),
        "PYTHONPATH": str(Path(__file__).parent / "offline"),
        "OFFLINE_LOG": str(log),
        "NO_PROXY": HOST,
        "no_proxy": HOST,
        "AWS_EC2_METADATA_DISABLED": "true",
    }
    yield Shell(folder, inherited | variables)
    assert log.read_text() == ""
