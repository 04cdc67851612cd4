"""Simulates the tables of the starting folder for a fleet from a seed: python -m tirecast.data.make_fleet"""

from pathlib import Path

from .fleet import Operator, play_fleet

SEED = 2026
OPERATOR = Operator(vehicles=60, recorded_years=3, later_years=3)

if __name__ == "__main__":
    for name, table in play_fleet(OPERATOR, SEED).tables.items():
        packed = {"method": "gzip", "mtime": 0} if name == "tire_events" else None
        file = Path(__file__).parent / "starters" / "fleet" / f"{name}.csv{'.gz' if packed else ''}"
        table.to_csv(file, index=False, lineterminator="\n", compression=packed)
