"""An input folder, read and checked."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ..results import Results
from ..settings import Settings


@dataclass(frozen=True)
class Inputs:
    """The small tables as frames with every column, NaN where a number is not given, and empty when left out."""

    settings: Settings
    registrations: pd.DataFrame  # year, region, vehicle_class, new_registrations, in_use
    vehicle_classes: (
        pd.DataFrame
    )  # vehicle_class, tire_group, <axle>_tires, mean_life_years, life_shape, annual_km, ...
    tire_sales: pd.DataFrame  # year, region, tire_group, product, channel, tires; a null name is the sum over all
    activity: pd.DataFrame  # year, region, vehicle_class, index; a null name stands for each one
    database: Path  # a closed DuckDB file with the ingested tables, the follow-up and its stays among them
    results: Results  # input_files, rejected_rows and the warnings of reading
