"""The track record as it will be once a staged run is published, for that run's alerts and report."""

from pathlib import Path

import pandas as pd

from ...sql import statement
from .database import connect, set_threads
from .history import load_history
from .runs import StoredRun

MONTHS_SHOWN = 36  # of data, each with the last run made from it. More would make every run slower than the last.


def recent_record(out: Path, staged: StoredRun) -> pd.DataFrame:
    """Return the view track_record for the recent runs, with the staged run's sales. Nothing is written.

    Each row also has its errors by region and size, from the view track_record_by_size.
    """
    with connect() as connection:
        set_threads(connection, staged)
        load_history(connection, out, "past_period_forecasts")
        connection.execute(statement("warehouse/recent_forecasts"), {"months": MONTHS_SHOWN})
        if not connection.table("past_period_forecasts").limit(1).fetchall():
            return pd.DataFrame()
        load_history(connection, out, "past_sales", staged)
        connection.execute(statement("views/track_record") + statement("views/track_record_by_size"))
        return connection.execute(statement("warehouse/recent_record")).df()
