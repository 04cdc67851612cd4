"""How many rows of each input file were used, repeated or rejected."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from ..common.results import Results
from ..reading.sheet import Sheet


class RowCounts(NamedTuple):
    sheet: Sheet
    used: int
    repeated: int = 0
    rejected: int = 0


def input_files(accounts: Sequence[RowCounts]) -> Results:
    """Return the table input_files, with a row for each sheet read, and the alerts raised in reading them."""
    rows = [
        (sheet.source.table, sheet.grid.name, sheet.source.sha256, sheet.how_read(), sum(counts), *counts)
        for sheet, *counts in accounts
    ]
    columns = ["table_name", "file", "sha256", "how_read", "rows_read", "rows_used", "rows_repeated", "rows_rejected"]
    alerts = tuple(alert for account in accounts for alert in account.sheet.alerts)
    return Results({"input_files": pd.DataFrame(rows, columns=columns)}, alerts)
