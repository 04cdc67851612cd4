"""Ingest of ten million simulated events into stays, against a bare DuckDB load and ``lead``.

Each measurement runs in a process of its own, which reports its CPU time and its peak memory.
"""

import json
import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
from timing import show

EVENTS = 10_000_000
END = "2025-12-31"
# Each tire is fitted, and is then scrapped, or retreaded, fitted again and scrapped. Rows are in order of date.
SIMULATE = f"""
COPY (
    WITH tires AS (
        SELECT
            'T' || (10000000 + i) AS tire_id, DATE '2016-01-01' + (hash(i, 1) % 3650)::INT AS fitted,
            fitted + 200 + (hash(i, 2) % 500 + hash(i, 3) % 500)::INT AS worn,
            worn + 1 + (hash(i, 4) % 90)::INT AS back,
            back + 100 + (hash(i, 5) % 900)::INT AS gone, hash(i, 6) % 10 < 6 AS retreaded,
            ['steer', 'drive', 'trailer'][1 + (hash(i, 7) % 3)::INT] AS axle
        FROM range($tires) AS numbers (i)
    )
    FROM (
        SELECT tire_id, fitted AS date, 'fit' AS event, axle FROM tires
        UNION ALL SELECT tire_id, worn, if(retreaded, 'retread', 'scrap'), NULL FROM tires
        UNION ALL SELECT tire_id, back, 'fit', 'trailer' FROM tires WHERE retreaded
        UNION ALL SELECT tire_id, gone, 'scrap', NULL FROM tires WHERE retreaded
    )
    WHERE date <= DATE '{END}' ORDER BY date
) TO $path
"""
EVENTS_PER_TIRE = 2.66
LEAD = """
CREATE TABLE stays AS
SELECT *, lead(date) OVER tire AS date_off, lead(event) OVER tire AS outcome
FROM events WINDOW tire AS (PARTITION BY tire_id ORDER BY date)
"""


def write_input(folder: Path, events: int) -> None:
    folder.mkdir()
    duckdb.execute(SIMULATE, {"tires": int(events / EVENTS_PER_TIRE), "path": str(folder / "tire_events.csv")})
    (folder / "registrations.csv").write_text("year,vehicle_class,new_registrations\n2025,truck,1000\n")
    (folder / "vehicle_classes.csv").write_text("vehicle_class,steer_tires,drive_tires,trailer_tires\ntruck,2,4,8\n")


def bare(folder: Path, scratch: Path) -> tuple[float, list[int]]:
    """The CPU seconds, and as the answer the number of ended stays and their days."""
    start = time.process_time()
    with duckdb.connect(scratch / "bare.duckdb", config={"memory_limit": "1GB"}) as connection:
        connection.execute("CREATE TABLE events AS FROM read_csv(?)", [str(folder / "tire_events.csv")])
        connection.execute(LEAD)
        seconds = time.process_time() - start
        return seconds, list(connection.sql("SELECT count(outcome), sum(date_off - date) FROM stays").fetchall()[0])


def ours(folder: Path, scratch: Path) -> tuple[float, list[int]]:
    from tirecast.tasks.ingest import ingest

    start = time.process_time()
    stays = ingest(folder, scratch).stays
    seconds = time.process_time() - start
    ended = stays[stays["next_state"].notna()]
    return seconds, [int(ended["n"].sum()), int(ended["n"] @ ended["exit"])]


def measure(work: str, folder: Path) -> tuple[float, float, list[int]]:
    """CPU seconds, peak memory in GB, and the answer."""
    printed = subprocess.run([sys.executable, __file__, work, folder], check=True, stdout=subprocess.PIPE).stdout
    return tuple(json.loads(printed.splitlines()[-1]))


def main() -> None:
    with TemporaryDirectory() as scratch:
        large, small = Path(scratch) / "large", Path(scratch) / "small"
        for folder, events in ((large, EVENTS), (small, EVENTS // 10)):
            subprocess.run([sys.executable, __file__, "write", folder, str(events)], check=True)
        peer_seconds, _, expected = measure("bare", large)
        seconds, memory, answer = measure("ours", large)
        small_seconds, small_memory, _ = measure("ours", small)
    if answer != expected:
        raise SystemExit(f"The ended stays and their days differ: {answer} against DuckDB's {expected}")
    ratio, slower, larger = seconds / peer_seconds, seconds / small_seconds, memory / small_memory
    measured = f"{ratio:.1f} times a bare load and lead ({seconds:.1f} s to {peer_seconds:.1f} s), {memory:.2f} GB"
    show("Ingest of 10 million events into stays", measured, "within 3 times, in 2 GB", ratio <= 3 and memory <= 2)
    measured = f"{slower:.1f} times the time, {larger:.1f} times the memory"
    show("Ten times the events", measured, "at most 12 and 10 times", slower <= 12 and larger <= 10)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["write", folder, events]:
            write_input(Path(folder), int(events))
        case [work, folder]:
            with TemporaryDirectory() as scratch:
                seconds, answer = {"bare": bare, "ours": ours}[work](Path(folder), Path(scratch))
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
            print(json.dumps([seconds, peak / 1e9, answer]))
        case _:
            main()
