"""The embedded Prefect server, as a process: it prints its port, and stops when its standard input closes.

Prefect's own embedded server runs no schedules, and outlives a parent that is killed.
"""

import socket
import sys
import threading

import uvicorn
from prefect.server.api.server import create_app


def _serve(*, schedules: bool) -> None:
    listener = socket.create_server(("127.0.0.1", 0))

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            if self.started:
                print(listener.getsockname()[1], flush=True)
                threading.Thread(target=self.stop_with_parent, daemon=True).start()

        def stop_with_parent(self) -> None:
            sys.stdin.read()
            self.should_exit = True

    app = create_app(ephemeral=not schedules, final=True)
    Server(uvicorn.Config(app, log_level="error", lifespan="on", timeout_graceful_shutdown=2)).run([listener])


if __name__ == "__main__":
    _serve(schedules="--schedules" in sys.argv)
