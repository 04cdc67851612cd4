"""On PYTHONPATH, keeps every Python process on this machine, and logs each try at leaving it to $OFFLINE_LOG."""

import os
import sys

HERE = ("127.0.0.1", "::1", "localhost", b"127.0.0.1", b"localhost", None)


def refuse_other_hosts(event, arguments):
    if event in ("socket.connect", "socket.sendto", "socket.bind") and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    elif event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = arguments[0]
    else:
        return
    if host not in HERE:
        with open(os.environ["OFFLINE_LOG"], "a") as log:  # noqa: PTH123
            print(event, host, sys.argv, file=log)
        raise OSError(f"{host} is not this machine")


sys.addaudithook(refuse_other_hosts)
