"""What the benchmarks share: timing, running a peer in its own environment, and printing a ratio."""

import json
import os
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")
HERE = Path(__file__).resolve().parent
PEER_PYTHON = HERE.parent / ".venv-peers" / "bin" / "python"


def best_of(work: Callable[[], T], repeats: int = 5) -> tuple[float, T]:
    """The least CPU time of several runs, in seconds, and the answer."""
    runs = []
    for _ in range(repeats):
        start = time.process_time()
        answer = work()
        runs.append((time.process_time() - start, answer))
    return min(runs, key=lambda run: run[0])


def command_time(command: Sequence[Any], env: Mapping[str, str] | None = None) -> tuple[float, float]:
    """The CPU time and the time on the clock of a whole command."""
    before, start = os.times(), time.perf_counter()
    subprocess.run(command, check=True, capture_output=True, env=env)
    after = os.times()
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return cpu, time.perf_counter() - start


def peer(name: str, *arguments: object) -> Any:
    """Run ``peers/<name>.py``, which prints JSON as its last line. It may import this module, but not Tirecast."""
    command = [PEER_PYTHON, HERE / "peers" / f"{name}.py", *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(HERE)}
    printed = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, env=environment).stdout
    return json.loads(printed.splitlines()[-1])


def show(work: str, measured: str, target: str, met: bool) -> None:
    print(f"| {work} | {measured} | {target} | {'met' if met else 'MISSED'} |", flush=True)
