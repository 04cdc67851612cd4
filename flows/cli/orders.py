"""What a run of one fleet prints first."""

import pandas as pd

from ...tasks.publish.results import read_frame
from ...tasks.publish.runs import StoredRun
from ...tasks.report import fleet_opening
from .terminal import say, show_table


def show_orders(run: StoredRun) -> None:
    """Prints nothing for a market."""
    if pd.read_parquet(run.tables["orders"], columns=["month"]).empty:
        return
    tables = {name: read_frame(file) for name, file in run.tables.items()}
    headline, table, findings = fleet_opening(tables, run.manifest)
    say(f"{headline}\n")
    rows = ([column.text(row) for column in table.shown] for row in table.rows)
    show_table([column.heading for column in table.shown], rows, range(1, len(table.shown)))
    say("\n".join(["", *findings, ""]))
