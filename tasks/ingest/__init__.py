"""From an input folder to checked tables."""

import datetime
import hashlib
from pathlib import Path

import duckdb
import pandas as pd

from ..errors import InputError
from ..results import Results
from ..settings.load import load_settings
from .inputs import Inputs

__all__ = ["Inputs", "ingest", "read_stays"]

COLUMNS = {
    "registrations": "year region vehicle_class new_registrations in_use",
    "vehicle_classes": "vehicle_class tire_group steer_tires drive_tires trailer_tires mean_life_years life_shape annual_km km_decline",
    "tire_sales": "year region tire_group product channel tires",
    "activity": "year region vehicle_class index",
    "tire_events": "tire_id date event axle tire_group retreads odometer_km vehicle_id",
}
STAYS = """
WITH e AS (SELECT *, date::DATE AS day, coalesce(retreads, count(*) FILTER (event = 'retread') OVER (w ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING))::INT AS k,
    lead(event) OVER w AS e2, lead(date::DATE) OVER w AS d2, lead(axle) OVER w AS a2, lead(odometer_km) OVER w AS o2
  FROM tire_events WHERE event <> 'inspect' AND date::DATE <= $end WINDOW w AS (PARTITION BY tire_id ORDER BY date, event <> 'fit', event)),
s AS (SELECT *, CASE WHEN event = 'retread' THEN 'retreading' WHEN k > 0 THEN 'retread_' || axle ELSE axle END AS state,
    CASE WHEN e2 = 'scrap' THEN 'disposed' WHEN e2 = 'retread' THEN 'retreading' WHEN e2 = 'fit' AND event = 'retread' THEN 'retread_' || a2 END AS next_state
  FROM e WHERE event IN ('fit', 'retread') AND coalesce(d2, $end) >= $start)
SELECT tire_group, state, retreads, unit, entry::DOUBLE AS entry, exit::DOUBLE AS exit, next_state, count(*) AS n FROM (
SELECT tire_group, state, k AS retreads, 'days' AS unit, greatest($start - 1 - day, 0) AS entry, coalesce(d2, $end) - day AS exit, next_state FROM s
UNION ALL SELECT s.tire_group, state, k, 'km', coalesce(a.odometer_km - s.odometer_km, 0), coalesce(o2, b.odometer_km) - s.odometer_km, next_state FROM s
 LEFT JOIN tire_events a ON a.tire_id = s.tire_id AND a.event = 'inspect' AND a.date::DATE = $start AND day < $start
 LEFT JOIN tire_events b ON b.tire_id = s.tire_id AND b.event = 'inspect' AND b.date::DATE = $end WHERE s.event = 'fit'
) WHERE exit > entry GROUP BY ALL ORDER BY ALL
"""


def ingest(folder: Path, scratch: Path) -> Inputs:
    settings = load_settings(folder)
    frames, files = {}, []
    for table, columns in COLUMNS.items():
        found = sorted(folder.glob(f"{table}.*"))
        if not found and table in ("registrations", "vehicle_classes"):
            raise InputError(f"{folder} has no {table}.csv.")
        frame = pd.read_csv(found[0], dtype={"tire_id": str}) if found else pd.DataFrame()
        if found:
            files.append((table, found[0].name, hashlib.sha256(found[0].read_bytes()).hexdigest(), "CSV.", len(frame), len(frame), 0, 0))
        frame = frame.reindex(columns=columns.split())
        for name in frame:
            text = name in "region vehicle_class tire_group product channel tire_id date event axle vehicle_id".split()
            frame[name] = frame[name].astype("str" if text else int if name == "year" else float)
        frames[table] = frame if table in ("tire_sales", "activity") else frame.fillna({"region": "all", "tire_group": "default"})
    database = scratch / "inputs.duckdb"
    with duckdb.connect(database) as connection:
        for table, frame in frames.items():
            connection.from_df(frame).create(table)
    accounts = pd.DataFrame(files, columns="table_name file sha256 how_read rows_read rows_used rows_repeated rows_rejected".split())
    del frames["tire_events"]
    rejected = pd.DataFrame(columns=["file", "line", "reason", "raw"])
    return Inputs(settings, **frames, database=database, results=Results({"input_files": accounts, "rejected_rows": rejected}))


def read_stays(inputs: Inputs, until: datetime.date | None = None) -> pd.DataFrame:
    follow_up = inputs.settings.follow_up
    with duckdb.connect(inputs.database, read_only=True) as connection:
        last = connection.sql("SELECT max(date::DATE) FROM tire_events").fetchall()[0][0]
        if last is None:
            return pd.DataFrame(columns="tire_group state retreads unit entry exit next_state n".split())
        end = min(follow_up.end or last, until or datetime.date.max)
        return connection.execute(STAYS, {"start": follow_up.start or datetime.date(1900, 1, 1), "end": end}).df()
