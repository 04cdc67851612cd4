"""An input folder, read and checked."""

import datetime
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ..common.results import Results
from ..settings import Settings


@dataclass(frozen=True)
class Inputs:
    """The small tables as frames with every column of sql/ingest/tables, and no rows when left out."""

    settings: Settings
    registrations: pd.DataFrame
    vehicle_classes: pd.DataFrame
    tire_sales: pd.DataFrame  # a null name is the sum over all
    activity: pd.DataFrame  # a null name stands for each one
    database: Path  # a closed DuckDB file with the ingested tables, the follow-up and its stays among them
    results: Results  # input_files, rejected_rows and the warnings of reading
    follow_up_end: datetime.date | None = None  # None without dated events
