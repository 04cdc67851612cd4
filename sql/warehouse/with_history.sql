-- One row per row of a history file, and then of some newer runs.
FROM read_parquet({file}, hive_partitioning = false) UNION ALL BY NAME {rows}
