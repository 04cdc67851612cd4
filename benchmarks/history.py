"""A run and a query with 1,000 stored runs, against the same with one.

The stored runs are copies of one run of the bundled example as of a past year's end. Each has its own id, an as-of day
one later than the last, and every figure moved a little, so that the warehouse cannot pack them tighter than real ones.
So the track record has rows of them all. Both timed runs reuse their backtest, so the history weighs the most.
"""

import json
import shutil
import sys
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from timing import command_time, show

RUNS = 1000
MOST = 1.5
AS_OF = date(2022, 12, 31)  # 1,000 days on, the example still has sales to come
RUN = "run", "--direct", "--draws", "0"
WORK = {
    "A run of the example without intervals": (5, *RUN),
    "tirecast sql on the newest forecast": (5, "sql", "FROM forecast_by_year"),
    "tirecast sql on the newest demand": (5, "sql", "SELECT region, sum(tires) FROM latest_demand GROUP BY ALL"),
}


def tirecast(out: Path, *arguments: str) -> tuple[float, float]:
    return command_time([sys.executable, "-m", "tirecast.flows", *arguments, "--out", out])


def add_earlier_runs(out: Path, run: Path, count: int) -> None:
    manifest = json.loads((run / "manifest.json").read_text(encoding="utf-8"))
    tables = {file.name: pq.read_table(file) for file in run.glob("*.parquet")}
    for days in range(1, count + 1):
        run_id = f"{date.today() - timedelta(days=days + 1):%Y%m%d}-060000-000"
        (folder := out / "runs" / run_id).mkdir()
        dated = {"run_id": run_id, "as_of": str(AS_OF + timedelta(days=count - days))}
        (folder / "manifest.json").write_text(json.dumps(manifest | dated), encoding="utf-8")
        for name, table in tables.items():
            moved = [pc.multiply(column, 1 + days / 7e4) if column.type == pa.float64() else column for column in table]
            moved[0] = pa.array([run_id] * len(table), pa.string())
            pq.write_table(pa.Table.from_arrays(moved, schema=table.schema), folder / name, compression="zstd")


def main() -> None:
    with TemporaryDirectory() as scratch:
        past, first, one, many = (Path(scratch, name) for name in ("past", "first", "one", "many"))
        tirecast(past, *RUN, "--as-of", str(AS_OF))
        tirecast(first, *RUN)
        add_earlier_runs(shutil.copytree(first, many), past / "latest", RUNS - 1)
        tirecast(many, "sql", "SELECT 1")  # loads them all, once
        with duckdb.connect(many / "warehouse.duckdb", read_only=True) as connection:
            assert connection.sql("SELECT count(DISTINCT run_id) FROM track_record").fetchall() == [(RUNS - 1,)]
        size = (many / "warehouse.duckdb").stat().st_size
        for work, (repeats, *arguments) in WORK.items():
            times = {one: [], many: []}
            for _ in range(repeats):
                shutil.rmtree(one, ignore_errors=True)
                shutil.copytree(first, one)
                for out, taken in times.items():
                    taken.append(tirecast(out, *arguments))
            (cpu_one, clock_one), (cpu, clock) = (map(min, zip(*taken, strict=True)) for taken in times.values())
            measured = (
                f"{cpu / cpu_one:.2f} times the CPU time with one ({cpu:.2f} s against {cpu_one:.2f} s), "
                f"{clock / clock_one:.2f} times on the clock"
            )
            met = max(cpu / cpu_one, clock / clock_one) <= MOST
            show(f"{work}, with {RUNS:,} stored runs ({size / 1e6:.0f} MB)", measured, f"{MOST} times", met)


if __name__ == "__main__":
    main()
