"""A direct run, with the CPU time of the pieces that Dask could share out: pieces.py INPUT OUT [DRAWS]"""

import json
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple


class Measured(NamedTuple):
    cpu: float  # seconds, start-up included
    rounds: list[list[float]]  # the CPU seconds of each piece, in the rounds in which they are handed out
    memory: float  # the peak, in GB

    @property
    def parallel_share(self) -> float:
        return sum(map(sum, self.rounds)) / self.cpu

    def speed_up(self, workers: int) -> float:
        """If each piece went to the first free worker, and handing it over cost nothing."""
        saved = 0.0
        for pieces in self.rounds:
            busy = [0.0] * workers
            for piece in pieces:
                busy[busy.index(min(busy))] += piece
            saved += sum(pieces) - max(busy)
        return self.cpu / (self.cpu - saved)


def measured_run(*arguments: object) -> Measured:
    """In a process of its own."""
    done = subprocess.run([sys.executable, __file__, *map(str, arguments)], check=True, capture_output=True)
    return Measured(*json.loads(done.stdout.splitlines()[-1]))


def main(folder: str, out: str, draws: str | None = None) -> None:
    from tirecast.flows import pipeline

    rounds = []

    def timed(function: Callable[[Any], Any], pieces: Sequence[Any]) -> Any:
        rounds.append(times := [])
        for piece in pieces:
            start = time.process_time()
            answer = function(piece)
            times.append(time.process_time() - start)
            yield answer

    pipeline.run(Path(folder), Path(out), None if draws is None else int(draws), parallel_map=timed)
    print(json.dumps(Measured(time.process_time(), rounds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20)))


if __name__ == "__main__":
    main(*sys.argv[1:])
