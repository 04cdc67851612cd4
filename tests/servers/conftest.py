"""Real processes on 127.0.0.1. Each file of tests has its own Prefect home, and fails if anything tries the network."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import psutil
import pytest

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
    def background(self, *command, stderr=None):
        """A process in a group of its own, which is killed at the end. Pytest shows its output if the test fails."""
        options = self._options() | {"stderr": stderr, "start_new_session": True, "preexec_fn": _heed_ctrl_c}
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

    @contextmanager
    def server(self, *command):
        """A server on a free port, once it listens. Gives its host and port."""
        with socket.create_server(("127.0.0.1", 0)) as spare:
            host, port = spare.getsockname()

        def listens():
            with socket.socket() as client:
                return client.connect_ex((host, port)) == 0

        with self.background(*command, "--host", host, "--port", port) as process:
            self.wait_until(listens, process)
            yield f"{host}:{port}"

    def _options(self):
        return {"cwd": self.folder, "env": self.environment, "stdin": subprocess.DEVNULL, "encoding": "utf-8"}


@pytest.fixture(scope="module")
def shell(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shell")
    log = folder / "offline.log"
    log.touch()
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("PREFECT_", "DO_NOT_TRACK"))}
    variables = {
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
        "PREFECT_HOME": str(folder / "prefect"),
        "PYTHONPATH": str(Path(__file__).parent / "offline"),
        "OFFLINE_LOG": str(log),
        "NO_PROXY": "127.0.0.1",
    }
    yield Shell(folder, inherited | variables)
    assert log.read_text() == ""
