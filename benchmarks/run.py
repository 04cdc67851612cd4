"""Each speed target against its peer, as a table: run.py [NAME ...]"""

import os
import subprocess
import sys

from timing import HERE

NAMES = ["weibull", "renewal", "occupancy", "demand", "ingest", "nation", "large_fleet", "history", "real_markets"]
NAMES += ["many_series", "explorer", "what_if", "monthly_round"]

if __name__ == "__main__":
    print("| Work | Measured | Target | |\n|---|---|---|---|", flush=True)
    for name in sys.argv[1:] or NAMES:
        subprocess.run([sys.executable, HERE / f"{name}.py"], check=True, env=os.environ | {"OMP_NUM_THREADS": "1"})
